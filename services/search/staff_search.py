"""A staff search, in the shared area or in the caller's own."""

from collections.abc import AsyncIterator, Mapping
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from services.search import store
from services.search.engines import shared_area
from services.search.people import for_a_counter, for_the_red_cross
from services.search.readers import reader_of
from shared.matching import near
from shared.messages.questions import SearchArea
from shared.records.consent import consent_to_pass_on
from shared.records.terms import Query
from shared.records.views import EntryPage, PublishedPerson, ShownEntry
from shared.roles import FOREIGN_NATIONALS_ONLY, Account
from shared.runtime.service import Service
from shared.translations.languages import Language
from shared.web.downloads import check_size

_CANDIDATES = 300
_EXPORTED_AT_A_TIME = 1000


class NearMatch(Struct):
    entry: ShownEntry
    reasons: list[str]


def _for_export(person: PublishedPerson) -> ShownEntry:
    return replace(person.entry, consent=consent_to_pass_on(person.allowances, person.entry.status == "deceased"))


class StaffSearch(NamedTuple):
    service: Service
    incident: str
    caller: Account
    own: bool
    is_for_near_matches: bool = False

    async def page(self, query: Query, after: int, limit: int, for_export: bool = False) -> EntryPage:
        if self.own:
            question = SearchArea(
                incident=self.incident,
                area=self.caller.org,
                query=query,
                after=after,
                limit=limit,
                for_export=for_export,
            )
            return await self.service.bus.ask("consolidation", question)
        red_cross = self.caller.role in FOREIGN_NATIONALS_ONLY
        reader = await reader_of(self.service, self.incident, self.caller.org)
        search = store.Search(self.incident, reader.within_reach(query), after, limit + 1, red_cross)
        total, found = await shared_area.find(self.service, search, by_staff=not self.is_for_near_matches)
        page = found[:limit]
        people = [reader.as_shown(hit.person) for hit in page]
        items = [_for_export(person) if for_export else for_a_counter(person) for person in people]
        if red_cross:
            items = [for_the_red_cross(item) for item in items]
        return EntryPage(total, items, str(page[-1].sequence) if len(found) > len(page) else None)

    async def near_matches(self, criteria: Mapping[str, str], whole: bool, language: Language) -> list[NearMatch]:
        async def find(query: Query) -> list[ShownEntry]:
            return (await self._replace(is_for_near_matches=True).page(query, 0, _CANDIDATES)).items

        found = await near.nearest(criteria, whole, find)
        matches = []
        for entry, reasons in found:
            matches.append(NearMatch(entry, [reason.say(language) for reason in reasons]))
        return matches

    async def every_page(self, query: Query) -> AsyncIterator[list[ShownEntry]]:
        after: str | None = "0"
        while after:
            page = await self.page(query, int(after), _EXPORTED_AT_A_TIME, for_export=True)
            check_size(page.total)
            yield page.items
            after = page.next
