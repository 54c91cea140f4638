"""Compares reported figures with the safety records, which are only a hint: they count just those who were entered."""

import asyncio

from msgspec import Struct

from services.situation.damage.figures import Figures
from shared.bodies import is_at_or_above
from shared.messages.questions import CountPeople
from shared.problems import Problem
from shared.roles import Account
from shared.runtime.service import Service


class Comparison(Struct):
    """`evacuees` are the living who have not departed, in hospital or not. The dead include `related_deaths`."""

    item: str
    recorded: int
    reported: int | float | None
    disagrees: bool
    related_deaths: int = 0


async def compare_with_records(
    service: Service, incident: str, viewer: Account, body: str, figures: Figures
) -> list[Comparison] | None:
    """From the viewer's own area. None if it cannot be counted just now."""
    try:
        people = await asyncio.wait_for(service.bus.ask("consolidation", CountPeople.seen_by(incident, viewer)), 3)
    except (Problem, TimeoutError):
        return None
    counts = [each for each in people.by_body if is_at_or_above(body, each.body)]
    recorded = {
        "dead": sum(each.deceased for each in counts),
        "injured": sum(each.injured for each in counts),
        "evacuees": sum(max(0, each.people - each.deceased - each.departed) for each in counts),
    }
    found = []
    for key, count in recorded.items():
        reported = figures[key].value if key in figures else None
        related_deaths = sum(each.related_deaths for each in counts) if key == "dead" else 0
        found.append(Comparison(key, count, reported, bool(counts) and count != (reported or 0), related_deaths))
    return found
