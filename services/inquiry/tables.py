from sqlalchemy import BigInteger, Boolean, Column, DateTime, Identity, Index, LargeBinary, Table, Text, Uuid, func
from sqlalchemy.dialects.postgresql import ARRAY

from shared.runtime.tables import service_metadata

metadata = service_metadata()

inquiries = Table(
    "inquiries",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("sequence", BigInteger, Identity(), nullable=False),
    Column("incident", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("answered_at", DateTime(timezone=True), nullable=False, server_default=func.now(), index=True),
    Column("data", LargeBinary, nullable=False),
    Index("inquiries_in_order", "body", "incident", "sequence"),
)

# An inquiry that was `not_held`, and is tried again whenever the shared area has changed.
watches = Table(
    "watches",
    metadata,
    Column("inquiry", Uuid, primary_key=True),
    Column("incident", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("found", Boolean, nullable=False),
    # The entries that might have been the person when the watch began, and so are no news.
    Column("passed_over", ARRAY(Uuid), nullable=False),
    # Of the shared area, when it was last tried.
    Column("revision", BigInteger, nullable=False),
    Index("watches_of_a_body", "body", "incident", "found"),
    Index("watches_to_try", "incident", "revision"),
)
