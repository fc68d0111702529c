"""Keyed digests of the ids of people who were erased."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    workspace = sa.ForeignKey("workspaces.id", ondelete="CASCADE")
    op.create_table(
        "erased_people",
        sa.Column("id", sa.String(24), primary_key=True),
        sa.Column("workspace_id", sa.String(24), workspace, nullable=False, index=True),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("series", sa.String(24), nullable=False, index=True),
        sa.Column("digest_key", sa.LargeBinary(), nullable=False),
        sa.Column("digest", sa.LargeBinary(), nullable=False),
        sa.Column("is_finished", sa.Boolean(), nullable=False),
    )
