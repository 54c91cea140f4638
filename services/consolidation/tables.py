from sqlalchemy import BigInteger, Boolean, Column, Date, Identity, Index, Table, Text, Uuid, text

from shared.runtime.fact_table import facts_table
from shared.runtime.replicas import holds_table
from shared.runtime.tables import service_metadata
from shared.runtime.term_index import term_columns

metadata = service_metadata()
holds = holds_table(metadata)
facts = facts_table(metadata, *term_columns("facts"))

# A fact's place in an area. The columns from `state` on are worked out from all of the person's facts there.
placements = Table(
    "placements",
    metadata,
    Column("fact", Uuid, primary_key=True),
    Column("area", Text, primary_key=True),
    Column("incident", Text, primary_key=True),
    Column("sequence", BigInteger, Identity(), nullable=False),
    Column("person", Uuid, nullable=False, index=True),
    # Equal for entries with the same name and birth date (図4-7).
    Column("namesakes", Uuid),
    Column("state", Text),  # NULL for a mark.
    Column("departed_on", Date),
    Column("hidden", Boolean, nullable=False),
    Column("unreviewed", Boolean, nullable=False),
    Index("placements_live", "area", "incident", "sequence", postgresql_where=text("state IN ('current', 'conflict')")),
    Index(
        "placements_to_review", "area", "incident", postgresql_where=text("state = 'conflict' OR hidden OR unreviewed")
    ),
)

waiting = Table(
    "waiting",
    metadata,
    Column("area", Text, primary_key=True),
    Column("incident", Text, primary_key=True),
    Column("source", Text, primary_key=True),
    Column("fact", Uuid, primary_key=True),
    Column("sequence", BigInteger, Identity(), nullable=False),
    Index("waiting_in_order", "area", "incident", "source", "sequence"),
)
