"""Which processes poll for rulings, and how far each has come. So a ruling is answered only once it is obeyed."""

import asyncio
import time
from typing import NamedTuple

from shared.messages import RulingsSince
from shared.runtime.logs import log
from shared.runtime.service import Service

# A process that has not polled for this long is taken to be down or cut off.
_LONGEST_WAIT = 10
# Long enough for every process to poll once.
_A_ROUND_OF_POLLS = 1.5
_PAUSE = 0.02


class _Poll(NamedTuple):
    revision: int
    heard_at: float


class Followers:
    def __init__(self, service: Service) -> None:
        self._rulings = service.rulings
        self._last_polls: dict[str, _Poll] = {}
        self._listening_since = time.monotonic()

    def note(self, poll: RulingsSince) -> None:
        self._forget_the_silent()
        if not self._last_polls:  # This process has just started, or has been cut off.
            self._listening_since = time.monotonic()
        if poll.process:
            self._last_polls[poll.process] = _Poll(poll.revision, time.monotonic())

    async def wait_until_all_obey(self) -> None:
        """Returns once every process that polls has all the rulings that this one has now."""
        revision = self._rulings.revision
        deadline = time.monotonic() + _LONGEST_WAIT
        await asyncio.sleep(max(0, self._listening_since + _A_ROUND_OF_POLLS - time.monotonic()))
        while behind := self._count_behind(revision):
            if time.monotonic() > deadline:
                log.warning("a ruling is not confirmed", processes=behind)
                return
            await asyncio.sleep(_PAUSE)

    def _count_behind(self, revision: int) -> int:
        self._forget_the_silent()
        return sum(poll.revision < revision for poll in self._last_polls.values())

    def _forget_the_silent(self) -> None:
        since = time.monotonic() - _LONGEST_WAIT
        self._last_polls = {process: poll for process, poll in self._last_polls.items() if poll.heard_at > since}


def note_poll(service: Service, poll: RulingsSince) -> None:
    service.part(Followers).note(poll)
