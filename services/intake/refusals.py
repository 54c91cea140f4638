"""A refusal is in force in the shared area before it is acknowledged, unless search cannot be reached.

The outbox carries it in any case.
"""

import asyncio
from collections.abc import Sequence
from contextlib import suppress

from services.intake.store import refuses_someone_close
from shared.messages import ApplyRestrictions, Area
from shared.problems import Problem
from shared.records.facts import Record, Restriction
from shared.runtime import hops
from shared.runtime.bus import as_many_as_fit
from shared.runtime.service import Service

_LONGEST_WAIT = 2


async def wait_for_outbox(service: Service, area: Area) -> None:
    await service.catch_up(hops.of_urgent_restrictions("intake", area), seconds=_LONGEST_WAIT)


async def put_in_force(service: Service, area: Area, records: Sequence[Record]) -> None:
    statements: list[Restriction] = [record.statement() for record in records if refuses_someone_close(record)]
    if len(as_many_as_fit(statements)) < len(statements):
        await wait_for_outbox(service, area)
        return
    question = ApplyRestrictions(incident=area.incident, facts=statements)
    with suppress(TimeoutError):
        async with asyncio.timeout(_LONGEST_WAIT):
            while statements:
                with suppress(Problem, TimeoutError):  # It may have gone to a node that has just died.
                    await asyncio.wait_for(service.bus.ask("search", question), _LONGEST_WAIT / 2)
                    return
                await asyncio.sleep(0.2)
