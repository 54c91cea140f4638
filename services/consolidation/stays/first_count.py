"""Tallies the stays of the areas that were filled before there were such tallies."""

from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.areas.stay_tally import StayTally
from services.consolidation.tables import LIVE_ENTRIES, placements, uncounted_areas
from shared.messages.events import Area
from shared.runtime.conversions import Conversion, OldRows
from shared.storage.fact_sets import some_at_a_time

_AT_A_TIME = 5000


async def _count(connection: AsyncConnection, incident: str, rows: OldRows) -> None:
    for row in rows:
        area = Area(incident, row.area)
        live = await store.numbers_in(connection, area, LIVE_ENTRIES)
        live -= await store.placed_numbers(connection, area, ~placements.c.counted)
        for numbers in some_at_a_time(live, _AT_A_TIME):
            tally = StayTally()
            for _, record, entry in await store.read_entries(connection, area, numbers):
                if not entry.departed_on:
                    tally.add(area, record, entry.hidden, people=1)
            await tally.save(connection)


CONVERSION = Conversion(uncounted_areas, _count, pages_at_a_time=1)
