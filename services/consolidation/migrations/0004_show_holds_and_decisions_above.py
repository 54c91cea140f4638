"""Show holds and decisions from above"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_WAITING = """
    UPDATE waiting SET
        person = CAST(fact_data ->> 'person' AS uuid),
        since = CAST(coalesce(fact_data ->> 'received_at', fact_data ->> 'at') AS timestamptz)
    FROM facts, LATERAL (SELECT CAST(convert_from(facts.data, 'UTF8') AS jsonb) AS fact_data) AS decoded
    WHERE (facts.id, facts.incident) = (waiting.fact, waiting.incident)
"""


def upgrade() -> None:
    op.create_table(
        "decisions_above",
        sa.Column("area", sa.Text(), nullable=False),
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("entry", sa.Uuid(), nullable=False),
        sa.Column("mark", sa.Uuid(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("acknowledged_by", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("area", "incident", "entry", "mark"),
    )
    op.add_column("waiting", sa.Column("person", sa.Uuid()))
    op.add_column(
        "waiting", sa.Column("since", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False)
    )
    op.execute(_WAITING)
    op.alter_column("waiting", "person", nullable=False)
    op.create_index(op.f("ix_waiting_person"), "waiting", ["person"], unique=False)
    op.drop_index("placements_by_entered_by", table_name="placements")
    op.create_index(
        "placements_by_clerk",
        "placements",
        ["area", "incident", "entered_by", "sequence"],
        postgresql_where=sa.text("entered_by IS NOT NULL AND state <> 'withdrawn'"),
    )
