"""A service's notes for the audit trail. Those of the same moment share one commit to the outbox."""

from collections.abc import Awaitable, Callable

from shared.audit import Note
from shared.messages.events import NO_INCIDENT, Noted
from shared.runtime.bus import as_many_as_fit
from shared.runtime.call_batcher import CallBatcher, Spawn


class AuditWriter:
    def __init__(self, send: Callable[..., Awaitable[None]], spawn: Spawn) -> None:
        self._send = send
        self._batcher: CallBatcher[Note, None] = CallBatcher(self._write, spawn, 500)

    async def note(self, note: Note) -> None:
        """Returns once it is on disk, so that nothing is shown that the trail would not know of."""
        await self._batcher.submit(note)

    async def _write(self, notes: list[Note]) -> list[None]:
        events = []
        left = notes
        while some := as_many_as_fit(left, 800_000):
            events.append(Noted(incident=NO_INCIDENT, area=NO_INCIDENT, notes=some))
            left = left[len(some) :]
        await self._send(*events)
        return [None] * len(notes)
