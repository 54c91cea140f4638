from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Identity,
    Index,
    Integer,
    Table,
    Text,
    Uuid,
    false,
    func,
    text,
)

from shared.runtime.erasure import OUTLIVES_ERASURE
from shared.runtime.fact_table import facts_table
from shared.runtime.replicas import holds_table
from shared.runtime.tables import service_metadata

metadata = service_metadata()
holds = holds_table(metadata)
facts = facts_table(metadata)

# A fact that has come into an area, and the report that passed it on.
changes = Table(
    "changes",
    metadata,
    Column("fact", Uuid, primary_key=True),
    Column("area", Text, primary_key=True),
    Column("incident", Text, primary_key=True),
    Column("sequence", BigInteger, Identity(), nullable=False),
    Column("kind", Text, nullable=False),
    Column("entry", Uuid, nullable=False),
    Column("person", Uuid, nullable=False),
    Column("origin", Text, nullable=False),
    Column("urgent", Boolean, nullable=False),
    Column("arrived_at", DateTime(timezone=True), nullable=False, server_default=func.now()),
    Column("report", Uuid, index=True),
    Index("changes_unreported", "area", "incident", "sequence", postgresql_where=text("report IS NULL")),
    Index("changes_withdrawing", "entry", postgresql_where=text("kind = 'withdrawal'")),
)

# How many of `changes` have no report. It changes together with them.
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
    # Set once it has been seen to be so, since finding out means looking at every change.
    Column("passed_on", Boolean, nullable=False, server_default=false()),
    Index("reports_sent", "sender", "incident", "sequence"),
    Index("reports_received", "receiver", "incident", "sequence"),
    info=OUTLIVES_ERASURE,
)

# What a direct report carried that an earlier report had taken to the prefecture.
resent = Table("resent", metadata, Column("report", Uuid, primary_key=True), Column("fact", Uuid, primary_key=True))

# A body that has no row here follows its incident.
automatic = Table(
    "automatic",
    metadata,
    Column("area", Text, primary_key=True),
    Column("incident", Text, primary_key=True),
    Column("enabled", Boolean, nullable=False),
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
