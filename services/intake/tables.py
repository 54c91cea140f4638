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
    false,
)
from sqlalchemy.dialects.postgresql import JSONB

from shared.runtime.replicas import holds_table
from shared.runtime.tables import service_metadata
from shared.storage.batches import Batches

metadata = service_metadata()
holds = holds_table(metadata)
batches = Batches(metadata)

entries = Table(
    "entries",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("incident", Text, primary_key=True),
    Column("sequence", BigInteger, Identity(), nullable=False),
    Column("entered_by", Text, nullable=False),
    # A digest of what was typed, to tell a retry from another entry under the same id.
    Column("digest", LargeBinary, nullable=False),
    Column("number", BigInteger, nullable=False),
    Index("entries_by_clerk", "entered_by", "incident", "sequence"),
)

# Empty once it has been converted.
entries_of_format_1 = Table(
    "entries_of_format_1",
    metadata,
    Column("id", Uuid, nullable=False),
    Column("incident", Text, nullable=False),
    Column("sequence", BigInteger, nullable=False),
    Column("entered_by", Text, nullable=False),
    Column("digest", LargeBinary, nullable=False),
    Column("data", LargeBinary, nullable=False),
)

imports = Table(
    "imports",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("entered_by", Text, nullable=False),
    Column("sha256", Text, nullable=False),
    Column("received_at", DateTime(timezone=True), nullable=False),
    Column("rows", Integer, nullable=False),
    Column("rows_done", Integer, nullable=False),
    # False for an import of format 1 that has yet to be given its place in `lists`.
    Column("listed", Boolean, nullable=False, server_default=false()),
    Index("imports_by_clerk", "entered_by", "incident", "received_at"),
)

# A list as its latest copy left it, under the id of that import. See `imports.stored_lists`.
lists = Table(
    "lists",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("names", LargeBinary, nullable=False),
    Index("lists_of_a_body", "body", "incident"),
)

list_parts = Table(
    "list_parts",
    metadata,
    Column("list", Uuid, primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("rows", LargeBinary, nullable=False),
)

saved_mappings = Table(
    "saved_mappings", metadata, Column("account", Text, primary_key=True), Column("fields", JSONB, nullable=False)
)

# Terminals seal what they queue with the public half. One row, made once: without it, what is queued cannot be read.
sealing_key = Table(
    "sealing_key", metadata, Column("id", Integer, primary_key=True), Column("secret", LargeBinary, nullable=False)
)

# When a body last cleared its area. A row that was exported before then brings its entry back.
clearings = Table(
    "clearings",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("area", Text, primary_key=True),
    Column("at", DateTime(timezone=True), nullable=False),
)
