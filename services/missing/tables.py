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
    UniqueConstraint,
    Uuid,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY

from shared.runtime.rate_limit import counts_table
from shared.runtime.tables import service_metadata

metadata = service_metadata()

# `data` is a `Report`. Joined reports have one `lead`, and its `state`.
reports = Table(
    "reports",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("incident", Text, primary_key=True),
    Column("sequence", BigInteger, Identity(), nullable=False),
    Column("body", Text, nullable=False),
    Column("taken_by", Text, nullable=False),
    Column("municipality", Text, nullable=False),
    Column("lead", Uuid, nullable=False, index=True),
    Column("state", Text, nullable=False),
    Column("cleared", Boolean),
    Column("awaits_a_call", Boolean, nullable=False),
    # See `shared.records.term_keys`.
    Column("names", ARRAY(Integer), nullable=False),
    # Numbered from 1 in each incident as they are compared. NULL until then, and again after an amendment.
    Column("compared_as", Integer),
    Column("digest", LargeBinary, nullable=False),
    Column("data", LargeBinary, nullable=False),
    Index("reports_in_order", "incident", "sequence"),
    Index("reports_compared", "incident", "compared_as"),
    Index("reports_to_compare", "incident", postgresql_where=text("compared_as IS NULL")),
    Index("reports_by_name", "names", postgresql_using="gin"),
)

# It grows with every change that may take a name off the public list.
heads = Table(
    "heads",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("revision", BigInteger, nullable=False),
)

# The people of any area whom a report may be about. What an organiser may see of them is decided on reading.
candidates = Table(
    "candidates",
    metadata,
    Column("report", Uuid, primary_key=True),
    Column("incident", Text, primary_key=True),
    Column("person", Uuid, primary_key=True),
    Column("score", Integer, nullable=False),
    # A `NameMatch`, and the `Likeness` of the entry that matched best.
    Column("name_match", Integer, nullable=False, server_default=text("0")),
    Column("likeness", LargeBinary),
    Column("dismissed", Boolean, nullable=False),
    Column("dismissed_while_hidden", Boolean, nullable=False, server_default=text("false")),
)

# Two reports that may be of one person. Each pair has a row from either side.
alike_reports = Table(
    "alike_reports",
    metadata,
    Column("report", Uuid, primary_key=True),
    Column("incident", Text, primary_key=True),
    Column("other", Uuid, primary_key=True),
    Column("dismissed", Boolean, nullable=False),
)

# A request to the body that collected a hidden person, to say whether a report is about them.
confirmations = Table(
    "confirmations",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("report", Uuid, nullable=False, index=True),
    Column("person", Uuid, nullable=False),
    Column("body", Text, nullable=False),
    Column("asked_by", Text, nullable=False),
    Column("asked_at", DateTime(timezone=True), nullable=False),
    Column("is_the_same", Boolean),
)

# How far consolidation's profiles have been indexed. Only an incident that has a row is followed.
progress = Table(
    "progress",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("generation", BigInteger, nullable=False),
    Column("through", Integer, nullable=False),
    Column("reports_compared", Integer, nullable=False, server_default=text("0")),
)

# The blocks of the profiles through a number, since the row before. See `shared.storage.blocks`.
entry_runs = Table(
    "entry_runs",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("through", Integer, primary_key=True),
    Column("for_reports", LargeBinary, nullable=False),
    Column("for_lists", LargeBinary, nullable=False),
)

# A prefecture's `Policy`.
policies = Table(
    "policies",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("body", Text, primary_key=True),
    Column("data", LargeBinary, nullable=False),
)

editions = Table(
    "editions",
    metadata,
    Column("incident", Text, primary_key=True),
    Column("body", Text, primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("summary", LargeBinary, nullable=False),
    Column("data", LargeBinary, nullable=False),
)

tips = Table(
    "tips",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("sequence", BigInteger, Identity(), nullable=False),
    Column("names", ARRAY(Integer), nullable=False),
    # By anyone, and for the reports of these municipalities.
    Column("is_handled", Boolean, nullable=False),
    Column("handled_for", ARRAY(Text), nullable=False),
    Column("data", LargeBinary, nullable=False),
    Index("tips_in_order", "incident", "is_handled", "sequence"),
)
tip_counts = counts_table(metadata, "tip_counts")

# `data` is a `ReferenceList`. The other columns say how far it has been compared.
reference_lists = Table(
    "reference_lists",
    metadata,
    Column("number", Integer, Identity(), primary_key=True),
    Column("id", Uuid, nullable=False),
    Column("incident", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("digest", LargeBinary, nullable=False),
    Column("data", LargeBinary, nullable=False),
    Column("generation", BigInteger, nullable=False, server_default=text("0")),
    Column("through", Integer, nullable=False, server_default=text("0")),
    Column("area_cursor", LargeBinary),
    Column("shared_cursor", LargeBinary),
    UniqueConstraint("id"),
)

# `data` is a `ListedPerson`. `key` is their identity key, if the list gives all four items.
listed_people = Table(
    "listed_people",
    metadata,
    Column("list", Integer, primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("key", Uuid),
    Column("district", Text, nullable=False),
    # This list says so, and this or a 避難行動要支援者名簿 of the same body says so.
    Column("has_needs", Boolean, nullable=False),
    Column("needs_help", Boolean, nullable=False),
    Column("standing", Text, nullable=False),
    Column("data", LargeBinary, nullable=False),
    Index("listed_people_in_order", "list", text("needs_help DESC"), "district", "number"),
)

list_runs = Table(
    "list_runs",
    metadata,
    Column("list", Integer, primary_key=True),
    Column("through", Integer, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("data", LargeBinary, nullable=False),
)

# Someone who was entered, in any area, and who is or may be a listed person. The list's body may not see them all.
links = Table(
    "links",
    metadata,
    Column("list", Integer, primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("person", Uuid, primary_key=True, index=True),
    Column("incident", Text, nullable=False),
    Column("is_the_same", Boolean, nullable=False),
    Column("is_visible", Boolean, nullable=False),
    # An organiser's word on whether they are the same. It counts before the keys.
    Column("decision", Boolean),
)

# `data` is a `Statement` that a 支援措置 list has sent. One that has left its list has a `lift` waiting to be sent.
protections = Table(
    "protections",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("list", Integer, index=True),
    Column("data", LargeBinary, nullable=False),
    Column("lift", LargeBinary),
)
