"""Put events in own incidents"""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "own_events",
        sa.Column("event", sa.Uuid(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("belongs_to", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("event", "body"),
    )
    op.create_index(op.f("ix_own_events_belongs_to"), "own_events", ["belongs_to"], unique=False)
    op.add_column("events", sa.Column("proposed", sa.Text(), nullable=True))
    op.execute("UPDATE events SET proposed = belongs_to")
    op.create_index(op.f("ix_events_proposed"), "events", ["proposed"], unique=False)
