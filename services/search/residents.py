"""Lists a municipality's residents, from one slot of the index."""

from datetime import date, timedelta
from typing import get_args

from sqlalchemy import select

from services.search import store
from services.search.freshness import Freshness
from services.search.people import AWAY, DEAD, DEPARTED, HOME, MOVED, RESIDENCE, WRITTEN, for_a_counter
from services.search.readers import reader_of
from services.search.shown_people import read_shown
from services.search.tables import people
from shared.japanese.dates import now
from shared.messages.shelter_questions import ListResidents, Resident, ResidentFilter, ResidentPage
from shared.records.terms import Test
from shared.runtime.bus import as_many_as_fit
from shared.runtime.database import among
from shared.runtime.service import Service
from shared.storage.fact_sets import Numbers, first_after


def _days_since(first: date, prefix: str) -> list[str]:
    """Through tomorrow, since a terminal's clock may be ahead."""
    return [f"{prefix}{first + timedelta(days=n)}" for n in range((now().date() - first).days + 2)]


def _moved_on(terms: str) -> date | None:
    days = [term.removeprefix(MOVED) for term in terms.split("\n") if term.startswith(MOVED)]
    return date.fromisoformat(days[0]) if days else None


async def list_residents(service: Service, question: ListResidents) -> ResidentPage:
    service.part(Freshness).refuse_unless_fresh(question.incident)
    reader = await reader_of(service, question.incident, question.municipality)
    async with service.snapshot() as connection:

        async def with_one_of(terms: list[str], among_these: Numbers | None) -> Numbers:
            query = reader.within_reach([[Test(RESIDENCE, term, True) for term in terms]])
            return await service.part(store.index_of).find(connection, question.incident, query, among_these)

        everyone = await with_one_of([HOME + question.municipality], None)
        fresh = await with_one_of(_days_since(question.fresh_since, WRITTEN), everyone)
        fresh -= await with_one_of([DEPARTED], everyone)
        lists = {
            "all": everyone,
            "moved": await with_one_of(_days_since(question.moved_since, MOVED), everyone),
            "stale": everyone - fresh - await with_one_of([DEAD], everyone),
            "away": await with_one_of([AWAY], everyone),
        }
        wanted = lists[question.only or "all"]
        page = select(people.c.sequence, people.c.person, people.c.data).where(
            people.c.incident == question.incident,
            among(people.c.sequence, first_after(wanted, question.after, question.limit)),
            people.c.data.is_not(None),
        )
        rows = (await connection.execute(page.order_by(people.c.sequence))).all()
    residents = []
    for number, key, data in rows:
        shown = read_shown(data)
        filters = [name for name in get_args(ResidentFilter) if number in lists[name]]
        entry = for_a_counter(reader.as_shown(shown.person()))
        residents.append(Resident(key, entry, _moved_on(shown.terms()[RESIDENCE]), filters))
    residents = as_many_as_fit(residents)
    last = rows[len(residents) - 1].sequence if residents else None
    counts = {name: len(numbers) for name, numbers in lists.items()}
    return ResidentPage(counts, residents, last if last and last < wanted.max() else None)
