"""Keep facts in batches"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0006"
down_revision = "0005"

# The old tables are only set aside here. `services.search.format_1` converts them, a few rows at a time.
_SET_ASIDE = [
    "DROP TABLE spellings",
    "ALTER TABLE facts DROP person, DROP id, DROP kind, DROP repeated",
    "ALTER TABLE facts RENAME TO facts_of_format_1",
    "DROP INDEX people_by_revision, people_in_order, people_to_list",
    "ALTER TABLE people DROP CONSTRAINT people_pkey, DROP grams",
    "ALTER TABLE people RENAME TO people_of_format_1",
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
        "facts",
        sa.Column("person", sa.Uuid(), nullable=False),
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("number", sa.BigInteger(), nullable=False),
        sa.Column("repeated", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.PrimaryKeyConstraint("person", "id", "kind"),
    )
    op.create_table(
        "people",
        sa.Column("person", sa.Uuid(), nullable=False),
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("sequence", sa.BigInteger(), nullable=False),
        sa.Column("revision", sa.BigInteger(), nullable=False),
        sa.Column("foreign", sa.Boolean(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=True),
        sa.Column("public_list", sa.Text(), nullable=True),
        sa.Column("origin", sa.Text(), nullable=True),
        sa.Column("born", sa.Date(), nullable=True),
        sa.Column("keys", postgresql.ARRAY(sa.Integer()), nullable=False),
        sa.PrimaryKeyConstraint("person"),
    )
    op.create_index(
        "people_by_key",
        "people",
        ["keys"],
        unique=False,
        postgresql_using="gin",
        postgresql_with={"gin_pending_list_limit": 256},
    )
    op.create_index("people_by_revision", "people", ["incident", "revision"], unique=False)
    op.create_index("people_in_order", "people", ["incident", "sequence"], unique=False)
    op.create_index(
        "people_to_list",
        "people",
        ["incident", "public_list", "origin", "sequence"],
        unique=False,
        postgresql_where=sa.text("public_list IS NOT NULL"),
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
