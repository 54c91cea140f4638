"""What intake stored in format 1."""

from sqlalchemy.ext.asyncio import AsyncConnection

from services.intake.tables import batches, entries, entries_of_format_1
from shared.records.transport import without_terms
from shared.runtime.conversions import Conversion, OldRows
from shared.runtime.database import insert_rows


async def _convert_entries(connection: AsyncConnection, incident: str, old: OldRows) -> None:
    numbers = await batches.add(connection, incident, [without_terms(row.data) for row in old])
    rows = [
        {
            "id": row.id,
            "incident": row.incident,
            "sequence": row.sequence,
            "entered_by": row.entered_by,
            "digest": row.digest,
            "number": number,
        }
        for row, number in zip(old, numbers, strict=True)
    ]
    await connection.execute(insert_rows(entries, rows))


CONVERSIONS = [Conversion(entries_of_format_1, _convert_entries, pages_at_a_time=400)]
