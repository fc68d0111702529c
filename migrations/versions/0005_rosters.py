"""Rosters."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    workspace = sa.ForeignKey("workspaces.id", ondelete="CASCADE")
    op.create_table(
        "rosters",
        sa.Column("id", sa.String(24), primary_key=True),
        sa.Column("workspace_id", sa.String(24), workspace, nullable=False, index=True),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("series", sa.String(24), nullable=False, unique=True),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
    )
