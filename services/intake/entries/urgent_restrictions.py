"""Puts an urgent restriction in force in the shared area before it is acknowledged, or says that it is not yet.

The outbox carries it in any case.
"""

import asyncio
from collections.abc import Sequence
from contextlib import suppress

from services.intake.submissions import Submission, urgent_restrictions
from shared.messages.events import Area
from shared.messages.questions import ApplyRestrictions
from shared.problems import Problem
from shared.records.transport import as_sent
from shared.runtime import hops
from shared.runtime.service import Service
from shared.translations.phrases import _

_LONGEST_WAIT = 2
# Any more, and search would do a long job twice.
_MOST_HANDED_OVER = 50
NOT_YET_IN_FORCE = _(
    "It is stored, but the refusal or protection is not yet in force for searches and inquiries. "
    "It will be once they can be reached. If it cannot wait, tell the organiser."
)
ONLY_THE_RESTRICTION = _(
    "This incident is closed, so only the refusal, limit or protection takes effect. "
    "The rest is not reported, and cannot be found, until the incident is reopened."
)


async def wait_for_outbox(service: Service, area: Area) -> bool:
    return await service.catch_up(hops.of_urgent_restrictions("intake", area), seconds=_LONGEST_WAIT)


async def put_in_force(service: Service, area: Area, submissions: Sequence[Submission]) -> bool | None:
    """Whether it is in force. None if there is nothing urgent."""
    restrictions = [restriction for each in submissions for restriction in urgent_restrictions(each)]
    if not restrictions:
        return None
    if len(restrictions) > _MOST_HANDED_OVER:
        return await wait_for_outbox(service, area)
    question = ApplyRestrictions(incident=area.incident, facts=as_sent(restrictions))
    with suppress(TimeoutError):
        async with asyncio.timeout(_LONGEST_WAIT):
            while True:
                with suppress(Problem):  # It may have gone to a node that has just died.
                    return await service.bus.ask("search", question, _LONGEST_WAIT / 2, quietly=True)
                await asyncio.sleep(0.2)
    return False
