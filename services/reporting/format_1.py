"""What reporting stored in format 1."""

from collections import defaultdict
from uuid import UUID

from sqlalchemy import bindparam, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.reporting import store, tables
from services.reporting.tables import HELD, NEVER_SENT, REPORTED, reports
from shared.messages.events import Area
from shared.records.transport import received
from shared.runtime.conversions import Conversion, OldRows
from shared.runtime.database import among, insert_rows
from shared.storage.fact_sets import FactSets, Numbers, as_stored

# It stood in `report` for a change that no report needs to carry.
_NO_REPORT = UUID(int=0)
_UNCHANGED_COLUMNS = ("area", "incident", "sequence", "kind", "entry", "person", "arrived_at")


async def _convert_facts(connection: AsyncConnection, incident: str, old: OldRows) -> None:
    await tables.kept.keep(connection, incident, [received(row.data) for row in old], store.columns_of)


async def _add_to_reports(connection: AsyncConnection, carried: dict[UUID, Numbers]) -> None:
    found = await connection.execute(select(reports.c.id, reports.c.numbers).where(among(reports.c.id, carried)))
    changes = [
        {"report": id, "numbers": as_stored(carried[id] | Numbers.deserialize(so_far) if so_far else carried[id])}
        for id, so_far in found
    ]
    if changes:
        await connection.execute(reports.update().where(reports.c.id == bindparam("report")), changes)


async def _convert_changes(connection: AsyncConnection, incident: str, old: OldRows) -> None:
    numbers = await tables.kept.numbers_of(connection, incident, {row.fact for row in old})
    members: dict[tuple[Area, str], Numbers] = defaultdict(Numbers)
    carried: dict[UUID, Numbers] = defaultdict(Numbers)
    waiting = []
    for row in old:
        if row.fact not in numbers:
            continue
        area = Area(incident, row.area)
        number = numbers[row.fact]
        members[area, HELD].add(number)
        if row.report is None:
            waiting.append({name: getattr(row, name) for name in _UNCHANGED_COLUMNS} | {"number": number})
        else:
            members[area, NEVER_SENT if row.report == _NO_REPORT else REPORTED].add(number)
            carried[row.report].add(number)
    sets = await FactSets(connection, tables.fact_sets, (area for area, _ in members)).read(numbers.values())
    for (area, name), theirs in members.items():
        sets.add(area, name, theirs)
    await sets.write()
    await _add_to_reports(connection, carried)
    if waiting:
        await connection.execute(insert_rows(tables.unreported, waiting))


CONVERSIONS = [
    Conversion(tables.facts_of_format_1, _convert_facts, pages_at_a_time=400),
    Conversion(tables.changes_of_format_1, _convert_changes, pages_at_a_time=100),
]
