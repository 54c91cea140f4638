"""An area's live entries as a page lists them: filtered, sorted, and a screenful at a time.

Each filter gives a set of numbers, and the list is what they have in common.
"""

from typing import Annotated, Literal, NamedTuple
from uuid import UUID

from msgspec import Meta, Struct
from sqlalchemy import exists, select, text
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.areas import fact_store
from services.consolidation.tables import HELD, LIVE_ENTRIES, PLAIN, covered, facts, placements, segments
from shared.messages.events import Area
from shared.records.criteria import Criterion, query_for, read_criteria
from shared.records.supersession import LIVE
from shared.records.terms import IDENTIFYING, Query, Test
from shared.records.views import EntryPage, ShownEntry
from shared.runtime.bus import as_many_as_fit
from shared.runtime.count_limit import MOST_COUNTED
from shared.runtime.database import among, among_those
from shared.runtime.service import Service
from shared.storage.fact_sets import Numbers, first_after
from shared.storage.index import Index, Place

PAGE = 50
# For each order: the slot to sort by ahead of the number, and whether the largest comes first.
_ORDERS = {
    "newest": (None, True),
    "oldest": (None, False),
    "reading": (fact_store.READING, False),
    "written": (fact_store.WRITTEN, True),
}


class Filter(Struct):
    name: Criterion = None
    location: Criterion = None
    status: Literal["uninjured", "injured", "deceased", "unstated"] | None = None
    origin: Annotated[str, Meta(max_length=6)] | None = None
    only: Literal["conflict", "hidden", "not_hidden", "kin_not_told"] | None = None
    order: Literal["newest", "oldest", "reading", "written"] = "newest"
    after: UUID | None = None


class EntryListPage(NamedTuple):
    total: int
    # A filter leaves more than `total`, which is more than anyone will page through.
    at_least: bool
    entries: list[ShownEntry]
    next: UUID | None
    # See `store.last_change`.
    seen: int


def index_of(service: Service) -> Index:
    return Index(service, segments)


class EntryLister:
    """Its connection must read from one snapshot."""

    def __init__(self, service: Service, connection: AsyncConnection, area: Area) -> None:
        self._index, self._connection, self._area = service.part(index_of), connection, area

    async def _set(self, name: str) -> Numbers:
        return await store.numbers_in(self._connection, self._area, name)

    async def _entries_matching(self, query: Query, numbers: Numbers) -> Numbers:
        return await self._index.find(self._connection, self._area.incident, query, among=numbers)

    async def people_matching(self, query: Query, numbers: Numbers) -> Numbers:
        """A reading or an alias that only an earlier entry gives still finds the person."""
        if not all(test.slot in IDENTIFYING for tests in query for test in tests):
            return await self._entries_matching(query, numbers)
        with_rows = await self._set(HELD) - await self._set(PLAIN)
        found = await self._entries_matching(query, numbers | with_rows)
        if found.intersect(with_rows):
            leads = select(placements.c.lead).where(
                placements.c.area == self._area.body,
                among(placements.c.number, found & with_rows),
                placements.c.state != "withdrawn",
            )
            found |= await store.placed_numbers(self._connection, self._area, among_those(placements.c.lead, leads))
        return found & numbers

    async def own_entries(self, user: str | None) -> Numbers:
        """The body's own entries, withdrawn ones too: those of one ID, or of all."""
        query = [[Test(fact_store.ORIGIN, self._area.body, True)]]
        if user:
            query.append([Test(fact_store.CLERK, user, True)])
        return await self._entries_matching(query, await self._set(HELD))

    async def _last_entered_by(self, clerk: str) -> Numbers:
        """A clerk finds everyone whom they entered, by their own last entry, whoever has updated the person since."""
        other = placements.alias("other")
        later = select(other.c.fact).where(
            other.c.lead == placements.c.lead,
            other.c.area == placements.c.area,
            other.c.entered_by == clerk,
            other.c.state != "withdrawn",
            other.c.state.in_(LIVE) | (other.c.number > placements.c.number),
        )
        is_the_last = (placements.c.state == "superseded") & ~exists(later.correlate_except(other))
        outdated = await store.placed_numbers(
            self._connection, self._area, placements.c.entered_by == clerk, is_the_last
        )
        return (await self.own_entries(clerk) & await self._set(LIVE_ENTRIES)) | outdated

    async def _hidden_entries(self) -> Numbers:
        connection, area = self._connection, self._area
        namesakes = select(covered.c.person).where(store.within(area, covered))
        hidden = await store.placed_numbers(connection, area, placements.c.hidden)
        hidden |= await store.placed_numbers(connection, area, among_those(placements.c.lead, namesakes))
        return hidden | Numbers(
            await connection.scalars(select(facts.c.number).where(among_those(facts.c.person, namesakes)))
        )

    async def _apply_filter(self, wanted: Filter, entered_by: str | None) -> Numbers:
        criteria = read_criteria({"name": wanted.name, "location": wanted.location})
        queries = [query_for({field: value}, whole=False) for field, value in criteria.items()]
        numbers = await (self._last_entered_by(entered_by) if entered_by else self._set(LIVE_ENTRIES))
        if wanted.only == "conflict":
            numbers &= await store.placed_numbers(self._connection, self._area, text("state = 'conflict'"))
        elif wanted.only == "hidden":
            numbers &= await self._hidden_entries()
        elif wanted.only == "not_hidden":
            numbers -= await self._hidden_entries()
        elif wanted.only == "kin_not_told":
            numbers = await self._entries_matching([[Test(fact_store.LISTED_STATUS, "deceased", True)]], numbers)
            numbers -= await store.placed_numbers(self._connection, self._area, text("kin_told"))
        for slot, value in ((fact_store.ORIGIN, wanted.origin), (fact_store.LISTED_STATUS, wanted.status)):
            if value:
                numbers = await self._entries_matching([[Test(slot, value, True)]], numbers)
        for query in queries:  # A clerk finds only what their own entries say.
            if entered_by:
                numbers = await self._entries_matching(query, numbers)
            else:
                numbers = await self.people_matching(query, numbers)
        return numbers

    async def _find_entry(self, id: UUID) -> store.NumberedEntry | None:
        placed = await store.find_placements(self._connection, self._area, facts.c.id == id)
        entries = await store.read_entries(self._connection, self._area, [each.number for each in placed])
        return entries[0] if entries else None

    async def _page_numbers(self, numbers: Numbers, wanted: Filter) -> list[int]:
        slot, descending = _ORDERS[wanted.order]
        last = await self._find_entry(wanted.after) if wanted.after else None
        if slot:
            after = Place(fact_store.index_terms(last.record)[slot], last.number) if last else None
            return await self._index.in_order(
                self._connection, self._area.incident, numbers, slot, descending, after, PAGE + 1
            )
        if not descending:
            return [*first_after(numbers, last.number if last else 0, PAGE + 1)]
        end = numbers.rank(last.number - 1) if last else len(numbers)
        return [*numbers[max(0, end - PAGE - 1) : end]][::-1]

    async def browse(self, wanted: Filter, entered_by: str | None) -> EntryListPage:
        connection, area = self._connection, self._area
        numbers = await self._apply_filter(wanted, entered_by)
        first = await self._page_numbers(numbers, wanted)
        entries = [each.shown for each in await store.read_entries(connection, area, first[:PAGE])]
        if not entered_by:
            entries = await store.with_notes(connection, area, entries)
        seen = await store.last_change(connection, area, (entry.id for entry in entries))
        at_least = len(numbers) > MOST_COUNTED and any((wanted.name, wanted.location, wanted.only, entered_by))
        return EntryListPage(
            total=MOST_COUNTED if at_least else len(numbers),
            at_least=at_least,
            entries=entries,
            next=entries[-1].id if len(first) > PAGE else None,
            seen=seen,
        )

    async def live_entries(self, query: Query, after: int, limit: int) -> EntryPage:
        numbers = await self._set(LIVE_ENTRIES)
        if query:
            numbers = await self.people_matching(query, numbers)
        first = first_after(numbers, after, limit + 1)
        items = as_many_as_fit(
            each.shown for each in await store.read_entries(self._connection, self._area, first[:limit])
        )
        next = str(first[len(items) - 1]) if len(first) > len(items) else None
        return EntryPage(len(numbers), await store.with_notes(self._connection, self._area, items), next)
