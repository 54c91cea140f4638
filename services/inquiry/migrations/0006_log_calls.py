"""Log calls"""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "calls",
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("logged_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("inquiry", sa.Uuid(), nullable=True),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("incident", "body", "id"),
    )
    op.create_index("calls_in_order", "calls", ["body", "incident", "state", "logged_at"], unique=False)
    op.create_index(op.f("ix_calls_inquiry"), "calls", ["inquiry"], unique=False)
    op.create_index(op.f("ix_calls_logged_at"), "calls", ["logged_at"], unique=False)
