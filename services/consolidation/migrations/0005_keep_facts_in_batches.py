"""Keep facts in batches"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0005"
down_revision = "0004"

# The old tables are only set aside here. `services.consolidation.format_1` converts them, a few rows at a time.
_SET_ASIDE = [
    "DELETE FROM tallies WHERE EXISTS (SELECT FROM facts WHERE facts.incident = tallies.incident)",
    "TRUNCATE hiders, covered",
    "DROP TABLE unmatched, profiles",
    "ALTER TABLE facts DROP id, DROP grams, DROP terms",
    "ALTER TABLE facts RENAME TO facts_of_format_1",
    "ALTER TABLE placements DROP CONSTRAINT placements_pkey, DROP sequence, DROP person",
    "ALTER TABLE placements DROP namesakes, DROP status, DROP origin, DROP entered_by, DROP reading",
    "ALTER TABLE placements DROP written_at, DROP state, DROP departed_on, DROP hidden",
    "ALTER TABLE placements DROP unreviewed, DROP lead, DROP distinct_from",
    "ALTER TABLE placements DROP counted, DROP repeated",
    "ALTER TABLE placements RENAME TO placements_of_format_1",
    "ALTER TABLE waiting DROP CONSTRAINT waiting_pkey, DROP sequence, DROP person",
    "ALTER TABLE waiting RENAME TO waiting_of_format_1",
]


def upgrade() -> None:
    for statement in _SET_ASIDE:
        op.execute(statement)
    op.create_table(
        "batches",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table(
        "fact_sets",
        sa.Column("area", sa.Text(), nullable=False),
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("chunk", sa.BigInteger(), nullable=False),
        sa.Column("numbers", sa.LargeBinary(), nullable=False),
        sa.Column("since", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False),
        sa.PrimaryKeyConstraint("area", "incident", "name", "chunk"),
    )
    op.create_index(op.f("ix_fact_sets_chunk"), "fact_sets", ["chunk"], unique=False)
    op.create_table(
        "facts",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("number", sa.BigInteger(), nullable=False),
        sa.Column("person", sa.Uuid(), nullable=False),
        sa.Column("namesakes", sa.BigInteger(), nullable=True),
        sa.Column("born", sa.Date(), nullable=True),
        sa.Column("keys", postgresql.ARRAY(sa.Integer()), nullable=False),
        sa.PrimaryKeyConstraint("id", "incident"),
    )
    op.create_index(
        "facts_by_key",
        "facts",
        ["keys"],
        unique=False,
        postgresql_using="gin",
        postgresql_with={"gin_pending_list_limit": 256},
    )
    op.create_index(
        "facts_by_namesakes", "facts", ["namesakes"], unique=False, postgresql_where=sa.text("namesakes IS NOT NULL")
    )
    op.create_index(op.f("ix_facts_person"), "facts", ["person"], unique=False)
    op.create_table(
        "placements",
        sa.Column("number", sa.BigInteger(), nullable=False),
        sa.Column("area", sa.Text(), nullable=False),
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("sequence", sa.BigInteger(), sa.Identity(always=False, start=2), nullable=False),
        sa.Column("fact", sa.Uuid(), nullable=False),
        sa.Column("person", sa.Uuid(), nullable=False),
        sa.Column("status", sa.Text(), nullable=True),
        sa.Column("origin", sa.Text(), nullable=True),
        sa.Column("entered_by", sa.Text(), nullable=True),
        sa.Column("state", sa.Text(), nullable=True),
        sa.Column("departed_on", sa.Date(), nullable=True),
        sa.Column("hidden", sa.Boolean(), nullable=False),
        sa.Column("unreviewed", sa.Boolean(), nullable=False),
        sa.Column("lead", sa.Uuid(), nullable=False),
        sa.Column("distinct_from", postgresql.ARRAY(sa.Uuid()), nullable=False),
        sa.Column("counted", sa.Boolean(), nullable=False),
        sa.Column("repeated", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("number", "area"),
    )
    op.create_index(
        "placements_by_clerk",
        "placements",
        ["entered_by"],
        unique=False,
        postgresql_where=sa.text("entered_by IS NOT NULL"),
    )
    op.create_index(
        "placements_hidden", "placements", ["area", "incident"], unique=False, postgresql_where=sa.text("hidden")
    )
    op.create_index(
        "placements_in_conflict",
        "placements",
        ["area", "incident"],
        unique=False,
        postgresql_where=sa.text("state = 'conflict'"),
    )
    op.create_index("placements_of_a_lead", "placements", ["lead", "area"], unique=False)
    op.create_index("placements_of_a_person", "placements", ["person", "area"], unique=False)
    op.create_index(
        "placements_unreviewed",
        "placements",
        ["area", "incident"],
        unique=False,
        postgresql_where=sa.text("unreviewed"),
    )
    op.create_table(
        "segment_columns",
        sa.Column("segment", sa.BigInteger(), nullable=False),
        sa.Column("slot", sa.Text(), nullable=False),
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("segment", "slot"),
    )
    op.create_table(
        "segments",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("position", sa.BigInteger(), nullable=True),
        sa.Column("size", sa.BigInteger(), nullable=False),
        sa.Column("numbers", sa.LargeBinary(), nullable=False),
        sa.Column("slots", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("forgets", sa.LargeBinary(), nullable=True),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index(op.f("ix_segments_incident"), "segments", ["incident"], unique=False)
    op.create_table(
        "to_rework",
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("person", sa.Uuid(), nullable=False),
        sa.Column("not_before", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("incident", "person"),
    )
    op.create_table(
        "unmatched",
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("sequence", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("numbers", sa.LargeBinary(), nullable=False),
        sa.Column("size", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("incident", "sequence"),
    )
    op.create_table(
        "profiles",
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("incident", "number"),
    )
    op.create_table(
        "block_runs",
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("through", sa.Integer(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("incident", "id"),
    )
