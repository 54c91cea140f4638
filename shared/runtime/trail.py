"""A service's notes for the audit trail. Those of the same moment share one commit to the outbox."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine

from shared.audit import Note
from shared.messages import NO_INCIDENT, Noted

_ROOM = 500_000


class Trail:
    def __init__(
        self, send: Callable[[Noted], Awaitable[None]], spawn: Callable[[Coroutine[None, None, None]], object]
    ) -> None:
        self._send, self._spawn = send, spawn
        self._waiting: list[tuple[Note, asyncio.Future[None]]] = []
        self._writing = False

    async def note(self, note: Note) -> None:
        """Returns once it is on disk, so that nothing is shown that the trail would not know of."""
        written: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._waiting.append((note, written))
        if not self._writing:
            self._writing = True
            self._spawn(self._write())
        await written

    def _next_group(self) -> list[tuple[Note, asyncio.Future[None]]]:
        size = count = 0
        while count < len(self._waiting) and size < _ROOM:
            size, count = size + 1000 + len(self._waiting[count][0].entries), count + 1
        group, self._waiting = self._waiting[:count], self._waiting[count:]
        return group

    async def _write(self) -> None:
        try:
            while group := self._next_group():
                failure = None
                try:
                    await self._send(Noted(incident=NO_INCIDENT, area=NO_INCIDENT, notes=[note for note, _ in group]))
                except Exception as error:
                    failure = error
                for _, written in group:
                    if not written.done():
                        written.set_exception(failure) if failure else written.set_result(None)
        finally:
            self._writing = False
