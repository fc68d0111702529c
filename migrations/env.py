"""Alembic's entry point. `castplan.store.schema` calls it with an open connection."""

from alembic import context

from castplan.store.tables.base import Base

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=Base.metadata,
    render_as_batch=True,
)
with context.begin_transaction():
    context.run_migrations()
