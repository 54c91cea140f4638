"""Add protection alerts and hiders' birth dates"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "protection_alerts",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("area", sa.Text(), nullable=False),
        sa.Column("person", sa.Uuid(), nullable=False),
        sa.Column("entry", sa.Uuid(), nullable=False),
        sa.Column("body", sa.Text(), nullable=True),
        sa.Column("entered_by", sa.Text(), nullable=True),
        sa.Column("received_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("acknowledged_by", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index(
        "protection_alerts_open",
        "protection_alerts",
        ["area", "incident"],
        unique=False,
        postgresql_where=sa.text("acknowledged_by IS NULL"),
    )
    op.add_column("hiders", sa.Column("born", sa.Date(), nullable=True))
    op.add_column("outbox", sa.Column("origin", sa.Text(), server_default="", nullable=False))
    op.add_column("placements", sa.Column("repeated", sa.Boolean(), server_default=sa.text("false"), nullable=False))
