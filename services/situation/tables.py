from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Double,
    Identity,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
    UniqueConstraint,
    Uuid,
    text,
)

from shared.runtime.erasure import OUTLIVES_ERASURE
from shared.runtime.tables import service_metadata

metadata = service_metadata()

# FDMA's are every prefecture's, until it sets its own.
thresholds = Table(
    "thresholds", metadata, Column("body", Text, primary_key=True), Column("data", LargeBinary, nullable=False)
)

telegrams = Table(
    "telegrams",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("event", Uuid, nullable=False, index=True),
    Column("received_at", DateTime(timezone=True), nullable=False),
    Column("data", LargeBinary, nullable=False),
)

# One earthquake or advisory, as its telegrams now stand.
events = Table(
    "events",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("sequence", BigInteger, Identity(), nullable=False, index=True),
    Column("received_at", DateTime(timezone=True), nullable=False),
    Column("drill", Boolean, nullable=False),
    Column("proposing", Boolean, nullable=False),
    # The incident in which it starts duties. Until FDMA names another, the id that it proposes.
    Column("belongs_to", Text, nullable=False, index=True),
    # The id that it proposes. It also starts duties in a body's own incident that is named after it.
    Column("proposed", Text, index=True),
    Column("data", LargeBinary, nullable=False),
    Index("events_proposing", "received_at", postgresql_where=text("proposing")),
)

# The incident of its own in which a prefecture or a municipality has put an event.
own_events = Table(
    "own_events",
    metadata,
    Column("event", Uuid, primary_key=True),
    Column("body", Text, primary_key=True),
    Column("belongs_to", Text, nullable=False, index=True),
)

reports = Table(
    "reports",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("number", Integer, nullable=False),
    Column("form", Text, nullable=False),
    Column("reported_at", DateTime(timezone=True), nullable=False),
    # Sent straight there, or carried by a report of the prefecture.
    Column("at_fdma", Boolean, nullable=False),
    Column("data", LargeBinary, nullable=False),
    UniqueConstraint("incident", "body", "number"),
    Index("reports_final", "body", postgresql_where=text("form = 'final'")),
    info=OUTLIVES_ERASURE,
)

# A report's free text. It should name nobody, but might, and so does not outlive erasure.
narratives = Table(
    "narratives",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("digest", LargeBinary, nullable=False),
    Column("data", LargeBinary, nullable=False),
)

responses = Table(
    "responses",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("body", Text, primary_key=True),
    Column("noticed_at", DateTime(timezone=True)),
    Column("ended_at", DateTime(timezone=True)),
    info=OUTLIVES_ERASURE,
)

cards = Table(
    "cards",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("sequence", BigInteger, Identity(), nullable=False),
    Column("incident", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("number", Integer, nullable=False),
    Column("kind", Text, nullable=False),
    Column("district", Text, nullable=False),
    Column("importance", Text),
    Column("state", Text, nullable=False, server_default="open"),
    Column("digest", LargeBinary, nullable=False),
    Column("data", LargeBinary, nullable=False),
    UniqueConstraint("incident", "body", "number"),
    Index("cards_in_order", "incident", "sequence"),
)

notices = Table(
    "notices",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("sequence", BigInteger, Identity(), nullable=False),
    Column("incident", Text),  # A telegram or a J-ALERT comes before any incident is opened.
    Column("sender", Text, nullable=False),
    Column("digest", LargeBinary, nullable=False),
    Column("data", LargeBinary, nullable=False),
    Index("notices_sent", "sender", "sequence"),
)

receipts = Table(
    "receipts",
    metadata,
    Column("notice", Uuid, primary_key=True),
    Column("body", Text, primary_key=True),
    Column("sequence", BigInteger, nullable=False),  # The notice's.
    Column("incident", Text),
    Column("state", Text, nullable=False),
    Column("data", LargeBinary, nullable=False),
    Index("receipts_of_a_body", "body", "sequence"),
    Index("receipts_awaited", "body", postgresql_where=text("state = 'sent'")),
)

# One team's search of one structure. A structure is numbered by its first search.
searches = Table(
    "searches",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("sequence", BigInteger, Identity(), nullable=False),
    Column("incident", Text, nullable=False),
    Column("structure", Integer, nullable=False),
    Column("latest", Boolean, nullable=False),
    Column("municipality", Text, nullable=False),
    Column("address_key", Text),
    Column("latitude", Double),
    Column("longitude", Double),
    Column("state", Text, nullable=False),
    Column("digest", LargeBinary, nullable=False),
    Column("data", LargeBinary, nullable=False),
    Index("searches_of_a_structure", "incident", "structure"),
    Index("searches_by_address", "incident", "address_key"),
    Index("searches_by_latitude", "incident", "latitude"),
)
