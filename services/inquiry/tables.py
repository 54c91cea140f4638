from sqlalchemy import BigInteger, Column, Identity, Index, LargeBinary, MetaData, Table, Text, Uuid

from shared.runtime.outbox import outbox_table
from shared.runtime.replicas import incidents_table

metadata = MetaData()
outbox_table(metadata)
incidents_table(metadata)

inquiries = Table(
    "inquiries",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("sequence", BigInteger, Identity(), nullable=False),
    Column("incident", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("data", LargeBinary, nullable=False),
    Index("inquiries_in_order", "body", "incident", "sequence"),
)
