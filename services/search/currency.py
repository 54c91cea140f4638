"""Whether the shared area is current. Cut off from JetStream it would miss refusals, so it then answers nobody."""

import asyncio
import math
import time

from shared.messages import Area
from shared.runtime import hops
from shared.runtime.service import Service

# Long enough for JetStream to elect a new leader.
_LONGEST_SILENCE = 15
_EVERYWHERE = Area("*", "*")


class Currency:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._heard_at = -math.inf

    @property
    def is_current(self) -> bool:
        return self._service.bus.connected and time.monotonic() - self._heard_at < _LONGEST_SILENCE

    async def watch(self) -> None:
        while True:
            if not self._service.bus.connected:
                await asyncio.sleep(0.05)
                continue
            await self._service.bus.stream()
            if not self.is_current:  # The refusals that waited come first. A sender that is down is not waited for.
                waiting = [hops.of_urgent_restrictions(sender, _EVERYWHERE) for sender in ("intake", "consolidation")]
                await asyncio.gather(*(self._service.catch_up(each, seconds=10) for each in waiting))
            self._heard_at = time.monotonic()
            await asyncio.sleep(1)


async def watch(service: Service) -> None:
    await service.part(Currency).watch()


def is_current(service: Service) -> bool:
    return service.part(Currency).is_current
