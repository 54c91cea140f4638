"""Add birth dates for hiding, and the shutting after a restore"""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "shut_after_restore",
        sa.Column("backup_taken_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("backup_taken_at"),
    )
    op.add_column("hiders", sa.Column("born", sa.Date(), nullable=True))
    op.add_column("outbox", sa.Column("origin", sa.Text(), server_default="", nullable=False))
    op.add_column("people", sa.Column("born", sa.Date(), nullable=True))
    op.add_column("facts", sa.Column("repeated", sa.Boolean(), server_default=sa.text("false"), nullable=False))
