from typing import Literal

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
from shared.runtime.replicas import holds_table
from shared.runtime.tables import service_metadata
from shared.storage.fact_sets import fact_sets_table
from shared.storage.kept_facts import FactStore
from shared.storage.namesakes import key_columns
from shared.storage.recompute_queue import RecomputeQueue
from shared.storage.segments import Segments

metadata = service_metadata()
holds = holds_table(metadata)
segments = Segments(metadata)
recompute_queue = RecomputeQueue(metadata)
kept = FactStore(
    metadata,
    Column("person", Uuid, nullable=False, index=True),
    # Equal for entries with the same name and birth date (図4-7).
    Column("namesakes", BigInteger),
    *key_columns("facts"),
    Index("facts_by_namesakes", "namesakes", postgresql_where=text("namesakes IS NOT NULL")),
)
facts, batches = kept.table, kept.batches

# An area's sets: all that it holds, its live entries, and those of them that need no row in `placements`.
# What waits behind a hold is in the set that is named for its source.
HELD = "held"
LIVE_ENTRIES = "live"
PLAIN = "plain"
Source = Literal["entries", "reports"]
SOURCES: tuple[Source, ...] = ("entries", "reports")
fact_sets = fact_sets_table(metadata)

# A fact's place in an area, unless it is plain: the only fact there about its person, who neither hides nor has set
# a limit in the remarks. The columns from `state` on are worked out from all of the person's facts there.
placements = Table(
    "placements",
    metadata,
    Column("number", BigInteger, primary_key=True),
    Column("area", Text, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("sequence", BigInteger, Identity(start=2), nullable=False),
    Column("fact", Uuid, nullable=False),
    Column("person", Uuid, nullable=False),
    # NULL for a mark, and `entered_by` outside the area where it was entered.
    Column("status", Text),
    Column("origin", Text),
    Column("entered_by", Text),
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
    Column("repeated", Boolean, nullable=False),
    # See `shared.records.care`.
    Column("inherited_care", ARRAY(Text), nullable=False, server_default="{}"),
    # See `shared.records.next_of_kin`.
    Column("kin_told", Boolean, nullable=False, server_default=text("false")),
    *(Index(f"placements_of_a_{column}", column, "area") for column in ("person", "lead")),
    Index("placements_by_clerk", "entered_by", postgresql_where=text("entered_by IS NOT NULL")),
    Index("placements_in_conflict", "area", "incident", postgresql_where=text("state = 'conflict'")),
    Index("placements_hidden", "area", "incident", postgresql_where=text("hidden")),
    Index("placements_kin_told", "area", "incident", postgresql_where=text("kin_told")),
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

# A body's own living people who have not departed, by place. See `shared.records.stays` for `place` and `away`, and
# `areas.stay_tally` for what is `counted`. `stay` and `location`, as typed, are given only where they are needed.
stay_tallies = Table(
    "stay_tallies",
    metadata,
    *(
        Column(name, Text, primary_key=True)
        for name in ("area", "incident", "place", "away", "counted", "stay", "location")
    ),
    Column("people", BigInteger, nullable=False),
)

household_tallies = Table(
    "household_tallies",
    metadata,
    *(Column(name, Text, primary_key=True) for name in ("area", "incident", "place", "away", "household")),
    Column("people", Integer, nullable=False),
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

# The people who are hidden only because they may be one of the `hiders`.
covered = Table(
    "covered",
    metadata,
    Column("area", Text, primary_key=True),
    Column("incident", Text, primary_key=True),
    Column("person", Uuid, primary_key=True),
    Column("hider", Uuid, primary_key=True, index=True),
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
    Column("numbers", LargeBinary, nullable=False),
    Column("size", Integer, nullable=False),
)

# What is compared of each entry, numbered from 1 in each incident.
profiles = Table(
    "profiles",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("data", LargeBinary, nullable=False),
)

# The blocks of the profiles through a number, since the row before. See `shared.storage.blocks`.
block_runs = Table(
    "block_runs",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("id", BigInteger, Identity(), primary_key=True),
    Column("through", Integer, nullable=False),
    Column("data", LargeBinary, nullable=False),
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

# These are empty once they have been converted.
uncounted_areas = Table(
    "uncounted_areas", metadata, Column("area", Text, nullable=False), Column("incident", Text, nullable=False)
)
facts_of_format_1 = Table(
    "facts_of_format_1",
    metadata,
    Column("incident", Text, nullable=False),
    Column("data", LargeBinary, nullable=False),
)
placements_of_format_1 = Table(
    "placements_of_format_1",
    metadata,
    Column("fact", Uuid, nullable=False),
    Column("area", Text, nullable=False),
    Column("incident", Text, nullable=False),
)
waiting_of_format_1 = Table(
    "waiting_of_format_1",
    metadata,
    Column("area", Text, nullable=False),
    Column("incident", Text, nullable=False),
    Column("source", Text, nullable=False),
    Column("fact", Uuid, nullable=False),
    Column("since", DateTime(timezone=True), nullable=False, server_default=func.now()),
)
