from sqlalchemy import Column, DateTime, MetaData, Table, Text, func

from shared.runtime.outbox import outbox_table
from shared.runtime.replicas import incidents_table

metadata = MetaData()
outbox_table(metadata)
incidents = incidents_table(metadata)

accounts = Table(
    "accounts",
    metadata,
    Column("user", Text, primary_key=True),
    Column("org", Text, nullable=False, index=True),
    Column("role", Text, nullable=False),
    Column("password_hash", Text, nullable=False),
    Column("created_at", DateTime(timezone=True), nullable=False, server_default=func.now()),
)
