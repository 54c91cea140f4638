"""Which processes follow the rulings, and how far each has come. So a ruling is answered only once it is obeyed."""

import asyncio
import time
from typing import NamedTuple

from shared.messages.signals import RulingsObeyed
from shared.runtime.logs import log
from shared.runtime.service import Service

# A process that has been silent for this long is taken to be down or cut off.
_LONGEST_WAIT = 10
# Long enough for every process to be heard once.
_A_ROUND_OF_SIGNALS = 1.5
_PAUSE = 0.02


class _Follower(NamedTuple):
    revision: int
    heard_at: float


class Followers:
    def __init__(self, service: Service) -> None:
        self._rulings = service.rulings
        self._by_process: dict[str, _Follower] = {}
        self._listening_since = time.monotonic()

    def note(self, signal: RulingsObeyed) -> None:
        self._forget_the_silent()
        if not self._by_process:  # This process has just started, or has been cut off.
            self._listening_since = time.monotonic()
        self._by_process[signal.process] = _Follower(signal.revision, time.monotonic())

    async def wait_until_all_obey(self) -> None:
        """Returns once every process that can be heard has all the rulings that this one has now."""
        revision = self._rulings.revision
        deadline = time.monotonic() + _LONGEST_WAIT
        await asyncio.sleep(max(0, self._listening_since + _A_ROUND_OF_SIGNALS - time.monotonic()))
        while behind := self._count_behind(revision):
            if time.monotonic() > deadline:
                log.warning("a ruling is not confirmed", processes=behind)
                return
            await asyncio.sleep(_PAUSE)

    def _count_behind(self, revision: int) -> int:
        self._forget_the_silent()
        return sum(follower.revision < revision for follower in self._by_process.values())

    def _forget_the_silent(self) -> None:
        since = time.monotonic() - _LONGEST_WAIT
        self._by_process = {name: follower for name, follower in self._by_process.items() if follower.heard_at > since}


def note_signal(service: Service, signal: RulingsObeyed) -> None:
    service.part(Followers).note(signal)
