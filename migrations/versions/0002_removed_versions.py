"""The ids of versions that retention has removed."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    workspace = sa.ForeignKey("workspaces.id", ondelete="CASCADE")
    op.create_table(
        "removed_versions",
        sa.Column("id", sa.String(24), primary_key=True),
        sa.Column("workspace_id", sa.String(24), workspace, nullable=False, index=True),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("series", sa.String(24), nullable=False, index=True),
    )
