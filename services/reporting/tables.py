from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    DateTime,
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

from shared.runtime.erasure import OUTLIVES_ERASURE
from shared.runtime.replicas import holds_table
from shared.runtime.tables import service_metadata
from shared.storage.fact_sets import fact_sets_table
from shared.storage.kept_facts import FactStore

metadata = service_metadata()
holds = holds_table(metadata)
# Only the exceptions have these columns filled in: marks, and the entries of the dead and the seriously injured.
kept = FactStore(
    metadata,
    Column("kind", Text),
    Column("entry", Uuid),
    Column("person", Uuid),
    Index("facts_withdrawing", "entry", postgresql_where=text("kind = 'withdrawal'")),
    Index("facts_of_a_kind", "incident", "kind", postgresql_where=text("kind IS NOT NULL")),
)
facts, batches = kept.table, kept.batches

# An area's sets: all that has come into it, what its reports carried, and what no report needs to carry.
HELD = "held"
REPORTED = "reported"
NEVER_SENT = "never_sent"
fact_sets = fact_sets_table(metadata)

# A fact that waits in an area for a report. One that is reported automatically never has a row.
unreported = Table(
    "unreported",
    metadata,
    Column("area", Text, primary_key=True),
    Column("incident", Text, primary_key=True),
    Column("sequence", BigInteger, Identity(), primary_key=True),
    Column("number", BigInteger, nullable=False),
    Column("kind", Text, nullable=False),
    Column("entry", Uuid, nullable=False, index=True),
    Column("person", Uuid, nullable=False),
    Column("arrived_at", DateTime(timezone=True), nullable=False, server_default=func.now()),
)

# How many rows `unreported` has. It changes together with them.
backlog = Table(
    "backlog",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("area", Text, primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("changes", BigInteger, nullable=False),
)

reports = Table(
    "reports",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("sequence", BigInteger, Identity(), nullable=False),
    Column("incident", Text, nullable=False),
    Column("sender", Text, nullable=False),
    Column("receiver", Text, nullable=False),
    Column("sent_by", Text),  # NULL for an automatic report.
    Column("sent_at", DateTime(timezone=True), nullable=False),
    Column("count", Integer, nullable=False),
    # The numbers of the facts that it carried.
    Column("numbers", LargeBinary),
    Index("reports_sent", "sender", "incident", "sequence"),
    Index("reports_received", "receiver", "incident", "sequence"),
    info=OUTLIVES_ERASURE,
)

# A body that has no row here follows its incident.
automatic = Table(
    "automatic",
    metadata,
    Column("area", Text, primary_key=True),
    Column("incident", Text, primary_key=True),
    Column("enabled", Boolean, nullable=False),
)

# The top tier of an incident that has been adopted.
adoptions = Table(
    "adoptions", metadata, Column("incident", Text, primary_key=True), Column("top", Text, nullable=False)
)

# What each body entered and reported in each ten minutes.
activity = Table(
    "activity",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("since", DateTime(timezone=True), primary_key=True),
    Column("area", Text, primary_key=True),
    Column("entries", BigInteger, nullable=False),
    Column("reported", BigInteger, nullable=False),
    info=OUTLIVES_ERASURE,
)

# Each headquarters sheet, as it was issued. `data` is a `Summary`, and `totals` its `Figures` alone.
summaries = Table(
    "summaries",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("body", Text, primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("as_of", DateTime(timezone=True), nullable=False),
    Column("totals", LargeBinary, nullable=False),
    Column("data", LargeBinary, nullable=False),
    info=OUTLIVES_ERASURE,
)

# A municipality's outline, for the maps of the body that loaded it and of those below. `rings` are JSON.
boundaries = Table(
    "boundaries",
    metadata,
    Column("loaded_by", Text, primary_key=True),
    Column("municipality", Text, primary_key=True),
    Column("rings", LargeBinary, nullable=False),
)

# These are empty once they have been converted.
facts_of_format_1 = Table(
    "facts_of_format_1",
    metadata,
    Column("incident", Text, nullable=False),
    Column("data", LargeBinary, nullable=False),
)
changes_of_format_1 = Table(
    "changes_of_format_1",
    metadata,
    Column("fact", Uuid, nullable=False),
    Column("area", Text, nullable=False),
    Column("incident", Text, nullable=False),
    Column("sequence", BigInteger, nullable=False),
    Column("kind", Text, nullable=False),
    Column("entry", Uuid, nullable=False),
    Column("person", Uuid, nullable=False),
    Column("arrived_at", DateTime(timezone=True), nullable=False, server_default=func.now()),
    Column("report", Uuid),
)
