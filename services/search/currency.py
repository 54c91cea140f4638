"""Whether the shared area is current. Cut off from JetStream it would miss refusals, so it then answers nobody."""

import asyncio
import math
import time

from shared.messages import Area, RestrictionsStated
from shared.runtime import hops
from shared.runtime.service import Service

# Long enough for JetStream to elect a new leader.
_LONGEST_SILENCE = 15
# Enough to move to another node, and less than intake spends trying to hand over a refusal.
_LONGEST_RECONNECTION = 1
# A sender may be slower to reconnect than search was. One that stays silent this long is taken to be down.
_LONGEST_WAIT_FOR_SENDERS = 20
_EVERYWHERE = Area("*", "*")


class Currency:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._heard_at = -math.inf

    @property
    def is_current(self) -> bool:
        return self._service.bus.connected and time.monotonic() - self._heard_at < _LONGEST_SILENCE

    async def notice_outages(self) -> None:
        connected_at = time.monotonic()
        while True:
            if self._service.bus.connected:
                connected_at = time.monotonic()
            elif time.monotonic() - connected_at > _LONGEST_RECONNECTION:
                self._heard_at = -math.inf
            await asyncio.sleep(0.1)

    async def watch(self) -> None:
        bus = self._service.bus
        while True:
            if not bus.connected:
                await asyncio.sleep(0.05)
                continue
            await bus.stream()
            if not self.is_current:
                await asyncio.gather(*map(self._take_waiting_refusals, RestrictionsStated.senders))
            self._heard_at = time.monotonic()
            await asyncio.sleep(1)

    async def _take_waiting_refusals(self, sender: str) -> None:
        deadline = time.monotonic() + _LONGEST_WAIT_FOR_SENDERS
        while (left := deadline - time.monotonic()) > 0:
            if await self._service.catch_up(hops.of_urgent_restrictions(sender, _EVERYWHERE), seconds=left):
                return
            await asyncio.sleep(0.1)


async def watch(service: Service) -> None:
    await service.part(Currency).watch()


async def notice_outages(service: Service) -> None:
    await service.part(Currency).notice_outages()


def is_current(service: Service) -> bool:
    return service.part(Currency).is_current
