"""The tables that every service has."""

from sqlalchemy import Column, LargeBinary, MetaData, Table, Text

from shared.runtime.erasure import erasures_table
from shared.runtime.outbox import outbox_table
from shared.runtime.parked_events import parked_table
from shared.runtime.registry_state import registry_state_table
from shared.runtime.sent_forms import sent_forms_table


def service_metadata() -> MetaData:
    metadata = MetaData()
    outbox_table(metadata)
    parked_table(metadata)
    registry_state_table(metadata)
    erasures_table(metadata)
    sent_forms_table(metadata)
    Table("incidents", metadata, Column("id", Text, primary_key=True), Column("data", LargeBinary, nullable=False))
    return metadata
