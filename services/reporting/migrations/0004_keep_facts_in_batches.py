"""Keep facts in batches"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

# The old tables are only set aside here. `services.reporting.format_1` converts them, a few rows at a time.
_SET_ASIDE = [
    "ALTER TABLE facts DROP id",
    "ALTER TABLE facts RENAME TO facts_of_format_1",
    "DROP INDEX changes_unreported, changes_withdrawing, ix_changes_report",
    "ALTER TABLE changes DROP CONSTRAINT changes_pkey, DROP origin, DROP urgent, ALTER sequence DROP IDENTITY",
    """
    INSERT INTO changes (fact, area, incident, sequence, kind, entry, person, report)
    SELECT fact, sender, incident, 0, '', fact, fact, report FROM resent JOIN reports ON reports.id = report
    """,
    "DROP TABLE resent",
    "ALTER TABLE changes RENAME TO changes_of_format_1",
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
        sa.Column("kind", sa.Text(), nullable=True),
        sa.Column("entry", sa.Uuid(), nullable=True),
        sa.Column("person", sa.Uuid(), nullable=True),
        sa.PrimaryKeyConstraint("id", "incident"),
    )
    op.create_index(
        "facts_of_a_kind", "facts", ["incident", "kind"], unique=False, postgresql_where=sa.text("kind IS NOT NULL")
    )
    op.create_index(
        "facts_withdrawing", "facts", ["entry"], unique=False, postgresql_where=sa.text("kind = 'withdrawal'")
    )
    op.create_table(
        "unreported",
        sa.Column("area", sa.Text(), nullable=False),
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("sequence", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("number", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("entry", sa.Uuid(), nullable=False),
        sa.Column("person", sa.Uuid(), nullable=False),
        sa.Column("arrived_at", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False),
        sa.PrimaryKeyConstraint("area", "incident", "sequence"),
    )
    op.create_index(op.f("ix_unreported_entry"), "unreported", ["entry"], unique=False)
    op.add_column("reports", sa.Column("numbers", sa.LargeBinary(), nullable=True))
    op.drop_column("reports", "passed_on")
    op.execute("SELECT setval('unreported_sequence_seq', max(sequence) + 1) FROM changes_of_format_1")
