from sqlalchemy import BigInteger, Boolean, Column, DateTime, Identity, Index, LargeBinary, Table, Text, Uuid

from shared.runtime.tables import service_metadata

metadata = service_metadata()

# It grows with every change to an incident's shelters, so that the public list knows when it is out of date.
heads = Table(
    "heads", metadata, Column("incident", Text, primary_key=True), Column("revision", BigInteger, nullable=False)
)

shelters = Table(
    "shelters",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("id", Uuid, primary_key=True),
    Column("body", Text, nullable=False),
    Column("sequence", BigInteger, Identity(), nullable=False),
    Column("data", LargeBinary, nullable=False),
    Index("shelters_of_a_body", "incident", "body"),
)

head_counts = Table(
    "head_counts",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("id", Uuid, primary_key=True),
    Column("shelter", Uuid, nullable=False),
    Column("counted_at", DateTime(timezone=True), nullable=False),
    Column("digest", LargeBinary, nullable=False),
    Column("data", LargeBinary, nullable=False),
    Index("head_counts_of_a_shelter", "shelter", "counted_at"),
)

# The shelter to which each ID is tied. A row counts only for an ID of that body.
ties = Table(
    "ties",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("body", Text, primary_key=True),
    Column("account", Text, primary_key=True),
    Column("shelter", Uuid, nullable=False),
)

# When each person last answered a shelter's roll call.
roll_calls = Table(
    "roll_calls",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("shelter", Uuid, primary_key=True),
    Column("person", Uuid, primary_key=True),
    Column("seen_at", DateTime(timezone=True), nullable=False),
)

transfers = Table(
    "transfers",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("id", Uuid, primary_key=True),
    Column("sequence", BigInteger, Identity(), nullable=False),
    Column("body", Text, nullable=False),
    # NULL while the manifest has nobody on it, so that the receiver learns nothing of someone who is hidden.
    Column("receiver", Text),
    Column("confirmed", Boolean, nullable=False),
    Column("digest", LargeBinary, nullable=False),
    Column("data", LargeBinary, nullable=False),
    Index("transfers_sent", "incident", "body"),
    Index("transfers_received", "incident", "receiver"),
)
