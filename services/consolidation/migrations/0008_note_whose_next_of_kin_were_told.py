"""Note whose next of kin were told"""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("placements", sa.Column("kin_told", sa.Boolean(), server_default=sa.text("false"), nullable=False))
    op.create_index(
        "placements_kin_told", "placements", ["area", "incident"], unique=False, postgresql_where=sa.text("kin_told")
    )
