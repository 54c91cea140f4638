"""A municipality's residents: those whom the shared area shows, and the hidden ones in its own area."""

from collections.abc import AsyncIterator
from datetime import date, timedelta
from typing import Annotated

from msgspec import Meta, Struct
from msgspec.structs import asdict, replace

from shared.bodies import bodies
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.messages.shelter_questions import ListResidents, ReadCircumstances, Resident, ResidentFilter
from shared.problems import forbidden
from shared.records.views import ShownEntry
from shared.runtime import hops
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web.parameters import Limit

# The hidden come first. A cursor is "h" and a place among them, or else a number in the shared area.
_HIDDEN = "h"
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
    return ShownResident(
        **asdict(resident.entry), moved_on=resident.moved_on, stale=resident.is_stale, away=resident.is_away
    )


async def _with_circumstances(service: Service, incident: str, residents: list[Resident]) -> list[ShownResident]:
    """The shared area does not have these fields."""
    if not residents:
        return []
    question = ReadCircumstances(incident=incident, entries=[each.entry.id for each in residents])
    found = await service.bus.ask("consolidation", question)
    shown = map(_shown, residents)
    return [replace(each, **found[each.id]._asdict()) if each.id in found else each for each in shown]


async def list_page(service: Service, area: Area, query: ResidentQuery) -> Residents:
    if bodies()[area.body].tier != "municipality":
        raise forbidden(_("Only a municipality has a list of residents."))
    is_among_the_hidden = query.after.startswith(_HIDDEN)
    after = int(query.after.removeprefix(_HIDDEN))
    if is_among_the_hidden and not after:
        arriving = hops.into_area(area) + hops.into_shared_area(Area(area.incident, "*"))
        await service.catch_up(arriving, seconds=2)
    today = now().date()
    question = ListResidents(
        incident=area.incident,
        municipality=area.body,
        moved_since=today - timedelta(days=query.moved_days),
        fresh_since=today - timedelta(days=query.stale_days),
        only=query.only,
        after=after if is_among_the_hidden else 0,
        limit=query.limit if is_among_the_hidden else 0,
    )
    hidden = await service.bus.ask("consolidation", question)
    hidden_go_on = is_among_the_hidden and hidden.next is not None
    room = 0 if hidden_go_on else query.limit - len(hidden.residents)
    shown = await service.bus.ask("search", replace(question, after=0 if is_among_the_hidden else after, limit=room))
    wanted = query.only or "all"
    following = None if shown.next is None else str(shown.next)
    if hidden_go_on:
        following = f"{_HIDDEN}{hidden.next}"
    elif not room and shown.counts[wanted]:
        following = "0"
    items = [*map(_shown, hidden.residents), *await _with_circumstances(service, area.incident, shown.residents)]
    counts = {name: count + hidden.counts[name] for name, count in shown.counts.items()}
    return Residents(counts[wanted], items, following, counts)


async def every_page(service: Service, area: Area, filters: ResidentFilters) -> AsyncIterator[list[ShownResident]]:
    query = ResidentQuery(filters.only, filters.moved_days, filters.stale_days, limit=1000)
    while True:
        page = await list_page(service, area, query)
        yield page.items
        if page.next is None:
            return
        query.after = page.next
