"""Answers to the questions behind the home pages, the map and the headquarters sheet."""

from collections import Counter

from sqlalchemy import Integer, func, select

from services.consolidation import protection_alerts
from services.consolidation.areas import figures
from services.consolidation.areas.stay_tally import HIDDEN, PEOPLE
from services.consolidation.decisions import review
from services.consolidation.tables import stay_tallies
from shared.messages.events import Area
from shared.messages.headquarters_questions import CountOccupants, CountWork
from shared.messages.shelter_questions import Places
from shared.roles import ORGANISING
from shared.runtime.database import among
from shared.runtime.service import Service


async def count_work(service: Service, question: CountWork) -> dict[str, int]:
    if question.caller.role not in ORGANISING:
        return {}
    area = Area(question.incident, question.caller.org)
    async with service.engine.connect() as connection:
        return {
            "review": await review.count_items(connection, area),
            "alerts": await protection_alerts.count_open(connection, area),
            "kin_not_told": sum(
                count
                for origin, count in (await figures.dead_with_kin_not_told(connection, area)).items()
                if service.registry_state.requiring_kin_first(area.incident, origin)
            ),
        }


async def count_occupants(service: Service, question: CountOccupants) -> list[tuple[int, int]]:
    rows = stay_tallies.c
    kinds = (rows.area, rows.place, rows.away, rows.counted)
    sums = select(*kinds, func.sum(rows.people).cast(Integer)).where(
        rows.incident == question.incident,
        among(rows.area, {places.body for places in question.shelters}),
        among(rows.place, {key for places in question.shelters for key in places.keys}),
        rows.counted.in_([PEOPLE, HIDDEN]),
    )
    tallies: Counter[tuple[str, ...]] = Counter()
    async with service.engine.connect() as connection:
        for body, place, away, counted, people in await connection.execute(sums.group_by(*kinds)):
            tallies[body, place, away, counted] = people

    def total(places: Places, counted: str) -> int:
        return sum(tallies[places.body, key, away, counted] for key in places.keys for away in {"", places.away})

    return [(total(places, PEOPLE), total(places, HIDDEN)) for places in question.shelters]
