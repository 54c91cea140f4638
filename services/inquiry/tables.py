from sqlalchemy import BigInteger, Column, Identity, Index, LargeBinary, Table, Text, Uuid

from shared.runtime.tables import service_metadata

metadata = service_metadata()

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
