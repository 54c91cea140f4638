from sqlalchemy import BigInteger, Boolean, Column, Date, DateTime, Index, Integer, LargeBinary, Table, Text, Uuid, text

from shared.runtime.tables import service_metadata
from shared.runtime.term_index import term_columns

metadata = service_metadata()

# What has been published, and the restrictions that came ahead of it. The other tables are worked out from these.
facts = Table(
    "facts",
    metadata,
    Column("person", Uuid, primary_key=True),
    Column("id", Uuid, primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("data", LargeBinary, nullable=False),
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
    # NULL for someone hidden or deleted, so that no query can show them by leaving out a condition.
    Column("data", LargeBinary),
    # The list for publication that they may be on, if any, and the body that entered them.
    Column("public_list", Text),
    Column("origin", Text),
    # If all their entries give the same birth date, only a hider with that date, or with none, can cover them.
    Column("born", Date),
    *term_columns("people"),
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

# The forms of each shown person's name once more. Counting everyone with 田 reads a twentieth as much here.
spellings = Table(
    "spellings",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("sequence", BigInteger, primary_key=True),
    Column("foreign", Boolean, nullable=False),
    Column("spelled", Text, nullable=False),
    Index(
        "spellings_by_character",
        text("string_to_array(spelled, NULL::text)"),
        postgresql_using="gin",
        postgresql_with={"gin_pending_list_limit": 512},
    ),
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

# Public lookups in each minute, by a digest of where they came from.
lookups = Table(
    "lookups",
    metadata,
    Column("minute", BigInteger, primary_key=True),
    Column("source", BigInteger, primary_key=True),
    Column("count", Integer, nullable=False),
)
