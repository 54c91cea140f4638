"""Note the origin of outbox events"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("outbox", sa.Column("origin", sa.Text(), server_default="", nullable=False))
