"""A municipality's residents: those whom the shared area shows, and the hidden ones in its own area."""

from collections.abc import AsyncIterator
from datetime import date, timedelta
from typing import Annotated, Any

from msgspec import Meta, Struct
from msgspec.structs import asdict, replace

from shared.bodies import bodies
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.messages.missing_questions import FindPeople
from shared.messages.shelter_questions import (
    ListHiddenResidents,
    ListResidents,
    ReadCircumstances,
    Resident,
    ResidentFilter,
    ResidentPage,
)
from shared.problems import forbidden
from shared.records.views import ShownEntry
from shared.runtime import hops
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web.parameters import Limit

# The hidden come first. A cursor is "h" and a place among them, or else a number in the shared area.
_HIDDEN = "h"
_EXPORTED_AT_A_TIME = 1000
Days = Annotated[int, Meta(ge=0, le=60)]


class ResidentFilters(Struct, forbid_unknown_fields=True):
    """`moved` is since `moved_days` days ago. `stale` is older than `stale_days` days, or has a departure."""

    only: ResidentFilter | None = None
    moved_days: Days = 1
    stale_days: Days = 7


class ResidentQuery(ResidentFilters, forbid_unknown_fields=True):
    after: Annotated[str, Meta(pattern=r"^h?[0-9]{1,9}$(?!\n)", description="The `next` of the page before")] = "h0"
    limit: Limit = 100


class ShownResident(ShownEntry, frozen=True, kw_only=True, omit_defaults=True):
    moved_on: date | None = None
    stale: bool = False
    away: bool = False


class Residents(Struct):
    """`counts` has "all", "moved", "stale" and "away", whatever the filter."""

    total: int
    items: list[ShownResident]
    next: str | None
    counts: dict[str, int]


def _shown(resident: Resident) -> ShownResident:
    stale, away = "stale" in resident.filters, "away" in resident.filters
    return ShownResident(**asdict(resident.entry), moved_on=resident.moved_on, stale=stale, away=away)


async def _with_circumstances(service: Service, area: Area, residents: list[Resident]) -> list[ShownResident]:
    """The shared area does not have these fields."""
    if not residents:
        return []
    question = ReadCircumstances(incident=area.incident, area=area.body, entries=[each.entry.id for each in residents])
    found = await service.bus.ask("consolidation", question)
    shown = map(_shown, residents)
    return [replace(each, **found[each.id]._asdict()) if each.id in found else each for each in shown]


def _since(filters: ResidentFilters) -> dict[str, Any]:
    today = now().date()
    return {
        "moved_since": today - timedelta(days=filters.moved_days),
        "fresh_since": today - timedelta(days=filters.stale_days),
    }


async def _hidden(service: Service, area: Area, filters: ResidentFilters) -> list[Resident]:
    """Someone who has since allowed it, at another body's desk, is in the shared area and not among these."""
    if bodies()[area.body].tier != "municipality":
        raise forbidden(_("Only a municipality has a list of residents."))
    await service.catch_up(hops.into_area(area) + hops.into_shared_area(Area(area.incident, "*")), seconds=2)
    question = ListHiddenResidents(incident=area.incident, municipality=area.body, **_since(filters))
    hidden: list[Resident] = []
    while True:
        page = await service.bus.ask("consolidation", question)
        keys = {each.key for each in page.residents}
        shown = await service.bus.ask("search", FindPeople(incident=area.incident, area=area.body, people=keys))
        hidden += [each for each in page.residents if each.key not in shown]
        if not page.more:
            return hidden
        question.after = page.residents[-1].key


async def _published(service: Service, area: Area, filters: ResidentFilters, after: int, limit: int) -> ResidentPage:
    question = ListResidents(
        incident=area.incident, municipality=area.body, only=filters.only, after=after, limit=limit, **_since(filters)
    )
    return await service.bus.ask("search", question)


def _passing(residents: list[Resident], only: str | None) -> list[Resident]:
    return [each for each in residents if only in (None, "all", *each.filters)]


async def list_page(service: Service, area: Area, query: ResidentQuery) -> Residents:
    hidden = await _hidden(service, area, query)
    wanted = _passing(hidden, query.only)
    after = int(query.after.removeprefix(_HIDDEN))
    start, after = (after, 0) if query.after.startswith(_HIDDEN) else (len(wanted), after)
    first = wanted[start : start + query.limit]
    room = query.limit - len(first)
    published = await _published(service, area, query, after, room)
    following = None if published.next is None else str(published.next)
    if start + query.limit < len(wanted):
        following = f"{_HIDDEN}{start + query.limit}"
    elif not room and published.counts[query.only or "all"]:
        following = "0"
    items = [*map(_shown, first), *await _with_circumstances(service, area, published.residents)]
    counts = {name: count + len(_passing(hidden, name)) for name, count in published.counts.items()}
    return Residents(counts[query.only or "all"], items, following, counts)


async def every_page(service: Service, area: Area, filters: ResidentFilters) -> AsyncIterator[list[ShownResident]]:
    yield [*map(_shown, _passing(await _hidden(service, area, filters), filters.only))]
    after: int | None = 0
    while after is not None:
        page = await _published(service, area, filters, after, _EXPORTED_AT_A_TIME)
        yield await _with_circumstances(service, area, page.residents)
        after = page.next
