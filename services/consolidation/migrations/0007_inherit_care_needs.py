"""Inherit care needs"""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("placements", sa.Column("inherited_care", sa.ARRAY(sa.Text()), nullable=False, server_default="{}"))
