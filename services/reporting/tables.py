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
    func,
    text,
)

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
    Index("reports_sent", "sender", "incident", "sequence"),
    Index("reports_received", "receiver", "incident", "sequence"),
)

# A body that has no row here follows its incident.
automatic = Table(
    "automatic",
    metadata,
    Column("area", Text, primary_key=True),
    Column("incident", Text, primary_key=True),
    Column("enabled", Boolean, nullable=False),
)
