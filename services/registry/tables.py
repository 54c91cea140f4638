from sqlalchemy import Column, DateTime, Table, Text, func

from shared.runtime.tables import service_metadata

metadata = service_metadata()
incidents = metadata.tables["incidents"]

accounts = Table(
    "accounts",
    metadata,
    Column("user", Text, primary_key=True),
    Column("org", Text, nullable=False, index=True),
    Column("role", Text, nullable=False),
    Column("password_hash", Text, nullable=False),
    Column("created_at", DateTime(timezone=True), nullable=False, server_default=func.now()),
)
