from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Identity,
    Index,
    LargeBinary,
    Table,
    Text,
    Uuid,
    func,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY

from shared.runtime.tables import service_metadata

metadata = service_metadata()

inquiries = Table(
    "inquiries",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("sequence", BigInteger, Identity(), nullable=False),
    Column("incident", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("answered_at", DateTime(timezone=True), nullable=False, server_default=func.now(), index=True),
    Column("data", LargeBinary, nullable=False),
    # The key of the person answered about, and the shared area's revision then. Release 0.1 kept neither.
    Column("person", Uuid),
    Column("revision", BigInteger),
    # The body's own area's `AreaRevision` then, if the inquiry drew on it.
    Column("own_revision", ARRAY(BigInteger)),
    Index("inquiries_in_order", "body", "incident", "sequence"),
)

# An inquiry in which nobody was identified, and is tried again whenever an area that it draws on has changed.
watches = Table(
    "watches",
    metadata,
    Column("inquiry", Uuid, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("found", Boolean, nullable=False),
    # Whoever was found only nearly matches, or matches on too little to be answered about at once.
    Column("near", Boolean, nullable=False, server_default=text("false")),
    # The candidates at the time of the inquiry, who are no news. See `Candidate.identity_digest`.
    Column("passed_over", ARRAY(Uuid), nullable=False),
    # Of the shared area, when it was last tried.
    Column("revision", BigInteger, nullable=False),
    # The last revision at which it had no news. Only whoever has changed since is looked at.
    Column("quiet_at", BigInteger, nullable=False, server_default=text("0")),
    # The same two, of the body's own area. They are NULL for an inquiry that does not draw on it.
    Column("own_revision", ARRAY(BigInteger)),
    Column("own_quiet_at", ARRAY(BigInteger)),
    Column("tried_at", DateTime(timezone=True)),
    Index("watches_of_a_body", "body", "incident", "found"),
    Index("watches_to_try", "incident", "revision"),
)

calls = Table(
    "calls",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("body", Text, primary_key=True),
    Column("id", Uuid, primary_key=True),
    Column("logged_at", DateTime(timezone=True), nullable=False, index=True),
    Column("state", Text, nullable=False),
    # The latest that was made from it.
    Column("inquiry", Uuid, index=True),
    Column("data", LargeBinary, nullable=False),
    Index("calls_in_order", "body", "incident", "state", "logged_at"),
)
