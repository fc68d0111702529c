"""An erasure that is cut short knows whose ids it has still to clear."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("erased_people", sa.Column("still_to_erase", sa.LargeBinary()))
