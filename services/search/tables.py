from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Date,
    DateTime,
    Identity,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
    Uuid,
    text,
)
from sqlalchemy.dialects.postgresql import JSONB

from shared.runtime.rate_limit import counts_table
from shared.runtime.tables import service_metadata
from shared.storage.batches import Batches
from shared.storage.namesakes import key_columns
from shared.storage.recompute_queue import RecomputeQueue
from shared.storage.segments import Segments

metadata = service_metadata()
batches = Batches(metadata)
recompute_queue = RecomputeQueue(metadata)
# The index of everyone who is shown, by `people.sequence`.
segments = Segments(metadata)

# What has been published, and the restrictions that came ahead of it. The other tables are worked out from these.
facts = Table(
    "facts",
    metadata,
    Column("person", Uuid, primary_key=True),
    Column("id", Uuid, primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("number", BigInteger, nullable=False),
    # See `shared.records.repeats`.
    Column("repeated", Boolean, nullable=False, server_default=text("false")),
)

# Each incident's latest revision, and its name in OpenSearch.
heads = Table(
    "heads",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("key", Uuid, nullable=False),
    Column("revision", BigInteger, nullable=False),
)

# One row for each person who has been published. `sequence` is the row's first revision.
people = Table(
    "people",
    metadata,
    Column("person", Uuid, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("sequence", BigInteger, nullable=False),
    Column("revision", BigInteger, nullable=False),
    Column("foreign", Boolean, nullable=False),
    # See `shown_people`. NULL for someone hidden or deleted, so that no query can show them by leaving out a condition.
    Column("data", LargeBinary),
    # The list for publication that they may be on, if any, and the body that entered them.
    Column("public_list", Text),
    Column("origin", Text),
    *key_columns("people"),
    Index(
        "people_to_list",
        "incident",
        "public_list",
        "origin",
        "sequence",
        postgresql_where=text("public_list IS NOT NULL"),
    ),
    Index("people_in_order", "incident", "sequence"),
    Index("people_by_revision", "incident", "revision"),
)

# Those who are hiding, published or not, under each of their names.
hiders = Table(
    "hiders",
    metadata,
    Column("name", Integer, primary_key=True),
    Column("person", Uuid, primary_key=True, index=True),
    Column("incident", Text, nullable=False),
    Column("likenesses", LargeBinary, nullable=False),
    Column("born", Date),
    # An incident has one writer, so its rows commit in this order.
    Column("sequence", BigInteger, Identity(), nullable=False),
    Index("hiders_in_order", "incident", "sequence"),
)

# While it has a row, nobody is answered about: restrictions made since that backup may be missing.
shut_after_restore = Table(
    "shut_after_restore", metadata, Column("backup_taken_at", DateTime(timezone=True), primary_key=True)
)

# When each body last exported PFIF under each domain.
pfif_exports = Table(
    "pfif_exports",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("body", Text, primary_key=True),
    Column("domain", Text, primary_key=True),
    Column("at", DateTime(timezone=True), nullable=False),
)

# The PFIF records that have gone out, as in `pfif.SentRecord`. `sent_at` is of the last file that told one.
pfif_records = Table(
    "pfif_records",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("body", Text, primary_key=True),
    Column("domain", Text, primary_key=True),
    Column("sequence", BigInteger, primary_key=True),
    Column("generation", Integer, primary_key=True),
    Column("note_name", Text, nullable=False),
    Column("note_digest", LargeBinary, nullable=False),
    Column("note_date", DateTime(timezone=True), nullable=False),
    Column("sent_at", DateTime(timezone=True), nullable=False),
    Column("recalled", Boolean, nullable=False),
)

lookups = counts_table(metadata, "lookups")

# These are empty once they have been converted.
facts_of_format_1 = Table(
    "facts_of_format_1",
    metadata,
    Column("incident", Text, nullable=False),
    Column("data", LargeBinary, nullable=False),
)
people_of_format_1 = Table(
    "people_of_format_1",
    metadata,
    Column("person", Uuid, nullable=False),
    Column("incident", Text, nullable=False),
    Column("sequence", BigInteger, nullable=False),
    Column("revision", BigInteger, nullable=False),
    Column("foreign", Boolean, nullable=False),
    Column("data", LargeBinary),
    Column("public_list", Text),
    Column("origin", Text),
    Column("born", Date),
    Column("terms", JSONB, nullable=False),
)
