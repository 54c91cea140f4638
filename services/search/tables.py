from sqlalchemy import BigInteger, Boolean, Column, Identity, Index, Integer, LargeBinary, MetaData, Table, Text, Uuid

from shared.runtime.outbox import outbox_table
from shared.runtime.replicas import incidents_table
from shared.runtime.term_index import term_columns

metadata = MetaData()
outbox_table(metadata)
incidents_table(metadata)

# What has been published, and the restrictions that came ahead of it. The other tables are worked out from these.
facts = Table(
    "facts",
    metadata,
    Column("person", Uuid, primary_key=True),
    Column("id", Uuid, primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("data", LargeBinary, nullable=False),
)

# One row for each person with a live entry.
people = Table(
    "people",
    metadata,
    Column("person", Uuid, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("sequence", BigInteger, Identity(), nullable=False),
    Column("foreign", Boolean, nullable=False),
    # NULL for someone hidden, so that no query can show them by leaving out a condition.
    Column("data", LargeBinary),
    *term_columns("people"),
    Index("people_in_order", "incident", "sequence"),
)

# Those who are hiding, published or not, under each of their names.
hiders = Table(
    "hiders",
    metadata,
    Column("name", Integer, primary_key=True),
    Column("person", Uuid, primary_key=True, index=True),
    Column("incident", Text, nullable=False),
    Column("likenesses", LargeBinary, nullable=False),
)
