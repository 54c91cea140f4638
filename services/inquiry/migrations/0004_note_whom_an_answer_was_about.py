"""Note whom an answer was about, and what a watch has found since when"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("inquiries", sa.Column("person", sa.Uuid(), nullable=True))
    op.add_column("inquiries", sa.Column("revision", sa.BigInteger(), nullable=True))
    op.add_column("watches", sa.Column("near", sa.Boolean(), server_default=sa.text("false"), nullable=False))
    op.add_column("watches", sa.Column("quiet_at", sa.BigInteger(), server_default=sa.text("0"), nullable=False))
