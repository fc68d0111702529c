"""A member signs in with a password, or as a subject at an OpenID Connect provider."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    with op.batch_alter_table("users") as users:
        users.add_column(sa.Column("issuer", sa.String(500)))
        users.add_column(sa.Column("subject", sa.String(255)))
        users.alter_column("password_hash", existing_type=sa.String(200), nullable=True)
        users.create_unique_constraint("uq_users_issuer_subject", ["issuer", "subject"])
        users.create_check_constraint("whole_identity", "(issuer IS NULL) = (subject IS NULL)")
        users.create_check_constraint("one_way_in", "(password_hash IS NULL) <> (subject IS NULL)")
