"""Puts an urgent restriction in force in the shared area before it is acknowledged, or says that it is not yet.

The outbox carries it in any case.
"""

import asyncio
from collections.abc import Sequence
from contextlib import suppress

from services.intake.submissions import Submission, urgent_restrictions
from shared.messages.events import Area
from shared.messages.questions import ApplyRestrictions
from shared.problems import Phrase, Problem
from shared.records.transport import as_sent
from shared.runtime import hops
from shared.runtime.service import Service

_LONGEST_WAIT = 2
# Any more, and search would do a long job twice.
_MOST_HANDED_OVER = 50
NOT_YET_IN_FORCE = Phrase(
    "登録しましたが、回答の拒否・支援措置は、検索と照会にまだ反映されていません。復旧すると自動で反映されます。"
    "急ぐときは整理担当に連絡してください。",
    "It is stored, but the refusal or protection is not yet in force for searches and inquiries. It will be once "
    "they can be reached. If it cannot wait, tell the organiser.",
)
ONLY_THE_RESTRICTION = Phrase(
    "この事案は終了しているため、効力があるのは回答の拒否・限定と支援措置だけです。"
    "ほかの内容は、事案が再開されるまで報告されず、検索にも出ません。",
    "This incident is closed, so only the refusal, limit or protection takes effect. The rest is not reported, "
    "and cannot be found, until the incident is reopened.",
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
