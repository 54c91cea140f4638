"""How many of a body's own people are staying at each place. It changes together with `placements`."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sqlalchemy import Table
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation.tables import household_tallies, stay_tallies
from shared.japanese.nationalities import nationality_key
from shared.messages.events import Area
from shared.records.entry import CareNeed
from shared.records.facts import Record
from shared.records.stays import LONGEST_PLACE, OUTSIDE_SHELTERS, place_key, territory_away_from
from shared.runtime.database import add_to_rows, among

# What a row of `stay_tallies` counts. The last two are followed by a need, and by a nationality's key.
PEOPLE, HIDDEN, HOUSEHOLDS, CARE, NATIONALITY = "people", "hidden", "households", "care:", "nationality:"
# People in cars are counted at no place, but the place that they give may need linking.
CARS = "cars"
_LONGEST_NATIONALITY = 50


class _StayKey(NamedTuple):
    area: str
    incident: str
    place: str
    away: str
    counted: str
    stay: str = ""
    location: str = ""


class _HouseholdKey(NamedTuple):
    area: str
    incident: str
    place: str
    away: str
    household: str


async def _delete_empty_rows(connection: AsyncConnection, table: Table, keys: list[_StayKey | _HouseholdKey]) -> None:
    for area, incident in {(key.area, key.incident) for key in keys}:
        here = (table.c.area == area) & (table.c.incident == incident) & among(table.c.place, {k.place for k in keys})
        await connection.execute(table.delete().where(here, table.c.people == 0))


class StayTally:
    def __init__(self) -> None:
        self._stays: Counter[_StayKey] = Counter()
        self._members: Counter[_HouseholdKey] = Counter()

    def add(
        self, area: Area, record: Record, hidden: bool, people: int, inherited_care: Sequence[CareNeed] = ()
    ) -> None:
        """The entry stands for its person, who has not departed. `people` is negative once that is no longer so."""
        if record.body != area.body or record.deceased:
            return
        entry = record.entry
        is_outside = entry.stay in OUTSIDE_SHELTERS
        location = "" if is_outside else entry.location or ""
        where = (area.body, area.incident, place_key(location), territory_away_from(area.body, entry.location_address))
        self._stays[_StayKey(*where, PEOPLE, entry.stay or "", location[:LONGEST_PLACE])] += people
        if entry.stay == "car" and entry.location:
            parked = (area.body, area.incident, place_key(entry.location), where[-1])
            self._stays[_StayKey(*parked, CARS, location=entry.location[:LONGEST_PLACE])] += people
        if hidden:
            self._stays[_StayKey(*where, HIDDEN)] += people
        for need in entry.care or inherited_care:
            self._stays[_StayKey(*where, CARE + need)] += people
        if entry.nationality and (nationality := nationality_key(entry.nationality)) not in ("", "JP"):
            self._stays[_StayKey(*where, NATIONALITY + nationality[:_LONGEST_NATIONALITY])] += people
        if entry.household and location:
            self._members[_HouseholdKey(*where, entry.household)] += people

    def add_plain(self, area: Area, records: Iterable[Record]) -> None:
        """Most entries of a long roster differ in nothing that is counted here, and are added together."""
        alike: dict[object, list[Record]] = {}
        for record in records:
            if record.body == area.body:
                entry = record.entry
                place = (entry.location, entry.location_address, entry.stay)
                alike.setdefault((place, entry.status, entry.care, entry.nationality, entry.household), []).append(
                    record
                )
        for group in alike.values():
            self.add(area, group[0], hidden=False, people=len(group))

    async def _save_households(self, connection: AsyncConnection) -> None:
        """A household counts at a place from when its first member comes until its last one leaves."""
        rows = [key._asdict() | {"people": people} for key, people in self._members.items() if people]
        if not rows:
            return
        emptied: list[_StayKey | _HouseholdKey] = []
        for row in await connection.execute(add_to_rows(household_tallies, rows).returning(household_tallies)):
            key, members = _HouseholdKey(row.area, row.incident, row.place, row.away, row.household), row.people
            counted = _StayKey(key.area, key.incident, key.place, key.away, HOUSEHOLDS)
            if members == 0:
                self._stays[counted] -= 1
                emptied.append(key)
            elif members == self._members[key]:
                self._stays[counted] += 1
        await _delete_empty_rows(connection, household_tallies, emptied)

    async def save(self, connection: AsyncConnection) -> None:
        await self._save_households(connection)
        if rows := [key._asdict() | {"people": people} for key, people in self._stays.items() if people]:
            await connection.execute(add_to_rows(stay_tallies, rows))
            await _delete_empty_rows(connection, stay_tallies, [key for key, n in self._stays.items() if n < 0])
