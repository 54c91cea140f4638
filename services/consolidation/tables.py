from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Date,
    DateTime,
    Double,
    Identity,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
    Uuid,
    func,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY

from shared.runtime.erasure import OUTLIVES_ERASURE
from shared.runtime.fact_table import facts_table
from shared.runtime.replicas import holds_table
from shared.runtime.tables import service_metadata
from shared.runtime.term_index import term_columns

_LIVE = "state IN ('current', 'conflict')"
# The same in other words, so that the planner cannot prefer another index to the one made with these.
STILL_STANDS = text("state NOT IN ('superseded', 'withdrawn')")
ENTERED_HERE = "entered_by IS NOT NULL AND state <> 'withdrawn'"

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
    Column("person", Uuid, nullable=False),
    # Equal for entries with the same name and birth date (図4-7).
    Column("namesakes", Uuid),
    # What lists are filtered and sorted by. NULL for a mark, and `entered_by` outside the area where it was entered.
    Column("status", Text),
    Column("origin", Text),
    Column("entered_by", Text),
    Column("reading", Text(collation="C")),
    Column("written_at", DateTime(timezone=True)),
    Column("state", Text),  # NULL for a mark.
    Column("departed_on", Date),
    Column("hidden", Boolean, nullable=False),
    Column("unreviewed", Boolean, nullable=False),
    # The same for everyone who has been merged.
    Column("lead", Uuid, nullable=False),
    Column("distinct_from", ARRAY(Uuid), nullable=False),
    # The one entry of each person that stands for them in the figures.
    Column("counted", Boolean, nullable=False),
    # See `shared.records.repeats`.
    Column("repeated", Boolean, nullable=False, server_default=text("false")),
    *(Index(f"placements_of_a_{column}", column, "area") for column in ("person", "lead")),
    Index("placements_live", "area", "incident", "sequence", postgresql_where=text(_LIVE)),
    *(
        Index(f"placements_by_{column}", "area", "incident", column, "sequence", postgresql_where=text(_LIVE))
        for column in ("status", "origin", "reading", "written_at")
    ),
    Index("placements_by_clerk", "area", "incident", "entered_by", "sequence", postgresql_where=text(ENTERED_HERE)),
    Index("placements_by_namesakes", "area", "incident", "namesakes", postgresql_where=STILL_STANDS),
    # Few rows are in these, so they cost an ordinary entry nothing.
    Index(
        "placements_in_conflict",
        "area",
        "incident",
        "lead",
        postgresql_include=["status", "sequence"],
        postgresql_where=text("state = 'conflict'"),
    ),
    Index("placements_hidden", "area", "incident", "sequence", postgresql_where=text(f"hidden AND {_LIVE}")),
    Index("placements_unreviewed", "area", "incident", postgresql_where=text("unreviewed")),
)

# How many live entries, and how many people, an area has of each kind. It changes together with `placements`.
tallies = Table(
    "tallies",
    metadata,
    Column("area", Text, primary_key=True),
    Column("incident", Text, primary_key=True),
    Column("origin", Text, primary_key=True),
    Column("location", Text, primary_key=True),
    Column("status", Text, primary_key=True),
    Column("departed", Boolean, primary_key=True),
    Column("entries", BigInteger, nullable=False),
    Column("people", BigInteger, nullable=False),
    info=OUTLIVES_ERASURE,
)

# Those who are hiding, under each of their names.
hiders = Table(
    "hiders",
    metadata,
    Column("name", Integer, primary_key=True),
    Column("person", Uuid, primary_key=True, index=True),
    Column("area", Text, primary_key=True),
    Column("incident", Text, nullable=False),
    # Their birth date, if all their entries give the same one.
    Column("born", Date),
)

# Another ID entered the person whom `entry` hides. The area is that of the body that hides them.
protection_alerts = Table(
    "protection_alerts",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("area", Text, nullable=False),
    Column("person", Uuid, nullable=False),
    Column("entry", Uuid, nullable=False),
    Column("body", Text),
    Column("entered_by", Text),
    Column("received_at", DateTime(timezone=True), nullable=False),
    Column("acknowledged_by", Text),
    Index("protection_alerts_open", "area", "incident", postgresql_where=text("acknowledged_by IS NULL")),
)

# Those who are hidden only because they may be one of them.
covered = Table(
    "covered",
    metadata,
    Column("area", Text, primary_key=True),
    Column("incident", Text, primary_key=True),
    Column("person", Uuid, primary_key=True),
    Column("hider", Uuid, primary_key=True, index=True),
)

waiting = Table(
    "waiting",
    metadata,
    Column("area", Text, primary_key=True),
    Column("incident", Text, primary_key=True),
    Column("source", Text, primary_key=True),
    Column("fact", Uuid, primary_key=True),
    Column("sequence", BigInteger, Identity(), nullable=False),
    Column("person", Uuid, nullable=False, index=True),
    Column("since", DateTime(timezone=True), nullable=False, server_default=func.now()),
    Index("waiting_in_order", "area", "incident", "source", "sequence"),
)

# A mark by which a body above has contradicted what this area shows of one of its entries.
decisions_above = Table(
    "decisions_above",
    metadata,
    Column("area", Text, primary_key=True),
    Column("incident", Text, primary_key=True),
    Column("entry", Uuid, primary_key=True),
    Column("mark", Uuid, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("at", DateTime(timezone=True), nullable=False),
    Column("reason", Text),
    Column("acknowledged_by", Text),
)

# Entries that have yet to be compared with the others.
unmatched = Table(
    "unmatched",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("sequence", BigInteger, Identity(), primary_key=True),
    Column("fact", Uuid, nullable=False),
)

profiles = Table(
    "profiles",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("person", Uuid, nullable=False),
    Column("blocks", ARRAY(BigInteger), nullable=False),
    Column("data", LargeBinary, nullable=False),
    # Every batch probes it thousands of times, and each probe would read a list of pending entries.
    Index("profiles_by_block", "blocks", postgresql_using="gin", postgresql_with={"fastupdate": "off"}),
)

# Pairs of identity keys, the lower first.
suspects = Table(
    "suspects",
    metadata,
    Column("a", Uuid, primary_key=True),
    Column("b", Uuid, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("score", Double, nullable=False),
    Column("findings", ARRAY(Text), nullable=False),
    Index("suspects_by_score", "incident", text("score DESC"), "a", "b"),
)
