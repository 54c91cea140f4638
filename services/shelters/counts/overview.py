"""The shelters of a body and of those below it. Each is counted from its own body's entries, reported or not."""

import asyncio
from collections import defaultdict
from collections.abc import Sequence
from typing import Annotated, Literal
from uuid import UUID

from msgspec import Meta, Struct

from services.shelters import store
from services.shelters.counts import figures
from services.shelters.counts.figures import Elsewhere, ShownShelter, Totals
from services.shelters.directory.spellings import places_of
from services.shelters.rights import Visit
from services.shelters.shelter import Shelter
from shared.bodies import FDMA, bodies, is_at_or_above, tier_above
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.messages.shelter_questions import CountEveryone, CountStays, StayCount
from shared.problems import invalid
from shared.records.stays import territory_away_from
from shared.runtime import hops
from shared.runtime.bus import as_many_as_fit
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web.parameters import Paging

# So that both a question and its answer fit in a message.
_SHELTERS_AT_A_TIME, _ROOM_FOR_PLACES = 500, 600_000


class ShelterQuery(Paging, forbid_unknown_fields=True):
    """`body` narrows everything to one below one's own. `only` narrows the items, and alone lists the hamlets."""

    body: Annotated[str, Meta(max_length=6)] | None = None
    only: Literal["open", "closed", "over_capacity", "silent", "needs", "hamlets"] | None = None


class Overview(Struct):
    """`by_body` has the shelters' totals for each body directly below, and for the body's own."""

    total: int
    items: list[ShownShelter]
    next: str | None
    totals: Totals
    hamlets: Totals
    elsewhere: Elsewhere
    by_body: dict[str, Totals]


async def count_at_shelters(service: Service, incident: str, shelters: Sequence[Shelter]) -> dict[UUID, StayCount]:
    """`shelters` must have all those of each body among them."""
    places = places_of(shelters)
    counts: dict[UUID, StayCount] = {}
    waiting = [*places]
    while waiting:
        some = as_many_as_fit((places[id] for id in waiting[:_SHELTERS_AT_A_TIME]), _ROOM_FOR_PLACES)
        answer = await service.bus.ask("consolidation", CountStays(incident=incident, shelters=some))
        counts |= zip(waiting, answer, strict=False)
        del waiting[: len(some)]
    return counts


async def describe_one(service: Service, visit: Visit) -> ShownShelter:
    await service.catch_up(hops.into_area(visit.area), seconds=2)
    [stays] = await service.bus.ask("consolidation", CountStays(incident=visit.incident, shelters=[visit.places]))
    return figures.describe(visit.shelter, stays, now())


def _is_wanted(shelter: ShownShelter, only: str | None) -> bool:
    match only:
        case "open":
            return shelter.state != "closed" or shelter.people > 0
        case "closed":
            return shelter.state == "closed"
        case "over_capacity":
            return shelter.over_capacity
        case "silent":
            return shelter.silent
        case "needs":
            return shelter.state != "closed" and bool(shelter.last_count and shelter.last_count.needs)
    return True


def _totals_by_body(top: str, shelters: list[ShownShelter]) -> dict[str, Totals]:
    groups: dict[str, list[ShownShelter]] = defaultdict(list)
    for shelter in shelters:
        body = bodies()[shelter.body]
        is_two_tiers_down = top == FDMA and body.tier == "municipality"
        groups[tier_above(body.code) if is_two_tiers_down else body.code].append(shelter)
    return {body: figures.totals_of(theirs) for body, theirs in groups.items()}


async def read(service: Service, own: Area, query: ShelterQuery) -> Overview:
    top = query.body or own.body
    if top not in bodies() or not is_at_or_above(own.body, top):
        raise invalid("body", _("Give the code of your own body, or of one below it."))
    await service.catch_up(hops.into_area(own), seconds=2)
    async with service.engine.connect() as connection:
        stored = await store.at_or_below(connection, Area(own.incident, top))
    below = [code for code in bodies() if is_at_or_above(top, code)]
    territories = {(each.body, territory_away_from(each.body, each.address)) for each in stored}
    question = CountEveryone(incident=own.incident, territories=sorted(territories | {(code, "") for code in below}))
    stays, everyone = await asyncio.gather(
        count_at_shelters(service, own.incident, stored), service.bus.ask("consolidation", question)
    )
    moment = now()
    shown = [figures.describe(shelter, stays[shelter.id], moment) for shelter in stored]
    shelters = [each for each in shown if each.kind != "hamlet"]
    hamlets = [each for each in shown if each.kind == "hamlet"]
    wanted = hamlets if query.only == "hamlets" else [each for each in shelters if _is_wanted(each, query.only)]
    start = int(query.after or 0)
    end = start + query.limit
    return Overview(
        total=len(wanted),
        items=wanted[start:end],
        next=str(end) if end < len(wanted) else None,
        totals=figures.totals_of(shelters),
        hamlets=figures.totals_of(hamlets),
        elsewhere=figures.elsewhere(everyone, [*stays.values()]),
        by_body=_totals_by_body(top, shelters),
    )
