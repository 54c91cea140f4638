"""Answers to the questions behind the home pages, the map and the headquarters sheet."""

from sqlalchemy import func, select

from services.missing import store
from services.missing.publication import tips
from services.missing.register import callbacks, confirmations
from services.missing.tables import reports
from shared.messages.events import Area
from shared.messages.headquarters_questions import CountMissing, CountWork, MissingCount
from shared.roles import ANSWERING, ORGANISING
from shared.runtime.service import Service

# In a report's JSON. Typed text cannot hold it, since its quotation marks would be escaped.
_FEARED_DEAD = b'"feared_dead":true'


async def count_work(service: Service, question: CountWork) -> dict[str, int]:
    caller = question.caller
    work = {}
    if caller.role in ANSWERING:
        work["callbacks"] = (await callbacks.list_page(service, question.incident, caller, 0, 0)).total
    if caller.role in ORGANISING:
        area = Area(question.incident, caller.org)
        unchecked = select(func.count()).where(
            store.in_the_territory_of(area),
            reports.c.lead == reports.c.id,
            reports.c.state == "sought",
            reports.c.cleared.is_(None),
        )
        async with service.engine.connect() as connection:
            work["tips"] = await tips.count_waiting(connection, area)
            work["confirmations"] = await confirmations.count_waiting(connection, area)
            work["unchecked"] = await connection.scalar(unchecked) or 0
    return work


async def count_missing(service: Service, question: CountMissing) -> dict[str, MissingCount]:
    """Someone whose joined reports name two municipalities is counted in the lead's."""
    municipality = func.coalesce(
        func.min(reports.c.municipality).filter(reports.c.lead == reports.c.id), func.min(reports.c.municipality)
    )
    is_feared_dead = func.bool_or(reports.c.data.op("LIKE", is_comparison=True)(b"%" + _FEARED_DEAD + b"%"))
    people = (
        select(municipality.label("municipality"), is_feared_dead.label("is_feared_dead"))
        .where(store.in_the_territory_of(Area(question.incident, question.area)), reports.c.state == "sought")
        .group_by(reports.c.lead)
        .subquery()
    )
    counts = select(people.c.municipality, func.count(), func.count().filter(people.c.is_feared_dead))
    async with service.engine.connect() as connection:
        rows = await connection.execute(counts.group_by(people.c.municipality))
    return {code: MissingCount(sought, feared_dead) for code, sought, feared_dead in rows}
