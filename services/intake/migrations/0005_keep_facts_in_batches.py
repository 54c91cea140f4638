"""Keep facts in batches"""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

# The old tables are only set aside here. `services.intake.format_1` converts them, a few rows at a time.
_SET_ASIDE = [
    "DROP INDEX entries_by_clerk",
    "ALTER TABLE entries DROP CONSTRAINT entries_pkey, ALTER sequence DROP IDENTITY",
    "ALTER TABLE entries RENAME TO entries_of_format_1",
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
        "entries",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("sequence", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("entered_by", sa.Text(), nullable=False),
        sa.Column("digest", sa.LargeBinary(), nullable=False),
        sa.Column("number", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("id", "incident"),
    )
    op.create_index("entries_by_clerk", "entries", ["entered_by", "incident", "sequence"], unique=False)
    op.execute("SELECT setval('entries_sequence_seq', max(sequence) + 1) FROM entries_of_format_1")
