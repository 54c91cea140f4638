"""Act for a body, expire IDs and list counters"""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "actings",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("user", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("acting_from", sa.Text(), nullable=False),
        sa.Column("org", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("began_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("until", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ended_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("ended_by", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index(op.f("ix_actings_acting_from"), "actings", ["acting_from"], unique=False)
    op.create_index(op.f("ix_actings_org"), "actings", ["org"], unique=False)
    op.create_index(op.f("ix_actings_user"), "actings", ["user"], unique=False)
    op.create_table(
        "contacts",
        sa.Column("org", sa.Text(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("org"),
    )
    op.add_column("accounts", sa.Column("expires_at", sa.DateTime(timezone=True), nullable=True))
    op.add_column("accounts", sa.Column("acting", sa.Uuid(), nullable=True))
    op.add_column("audit_trail", sa.Column("acting_from", sa.Text(), server_default="", nullable=False))
