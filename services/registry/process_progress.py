"""How far each process has followed the registry's state, so that a change is acknowledged only once all apply it."""

import asyncio
import time
from typing import NamedTuple

from shared.messages.signals import RegistryChangesApplied
from shared.runtime.logs import log
from shared.runtime.service import Service

# A process that has been silent for this long is taken to be down or cut off.
_LONGEST_WAIT = 10
# Long enough for every process to be heard once.
_A_ROUND_OF_SIGNALS = 1.5
_PAUSE = 0.02


class _ProcessStatus(NamedTuple):
    revision: int
    heard_at: float


class ProcessProgress:
    def __init__(self, service: Service) -> None:
        self._registry_state = service.registry_state
        self._by_process: dict[str, _ProcessStatus] = {}
        self._listening_since = time.monotonic()

    def note(self, signal: RegistryChangesApplied) -> None:
        self._forget_the_silent()
        if not self._by_process:  # This process has just started, or has been cut off.
            self._listening_since = time.monotonic()
        self._by_process[signal.process] = _ProcessStatus(signal.revision, time.monotonic())

    async def wait_until_all_applied(self) -> None:
        """Returns once every process that can be heard has all the changes that this one has now."""
        revision = self._registry_state.revision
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


def note_signal(service: Service, signal: RegistryChangesApplied) -> None:
    service.part(ProcessProgress).note(signal)
