"""Closes a connection whose request has stopped coming. uvicorn would keep it, and its place in a route, for ever."""

import asyncio

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from anpi.buffered_transport import BufferedTransport

# A request's head must come within this time, and after that each kilobyte of its body.
LONGEST_WAIT = 30
_LEAST_PROGRESS = 1024
_TIMED_OUT = b"HTTP/1.1 408 Request Timeout\r\ncontent-length: 0\r\nconnection: close\r\n\r\n"


class RequestTimeoutProtocol(HttpToolsProtocol):
    _timer: asyncio.TimerHandle | None = None
    _is_waiting = False
    _waiting_since = 0.0
    _bytes_since = 0
    _is_unanswered_head = False

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(BufferedTransport(transport))  # type: ignore[arg-type]
        self._begin_waiting()

    def connection_lost(self, exc: Exception | None) -> None:
        if self._timer is not None:
            self._timer.cancel()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        self._begin_waiting()
        super().data_received(data)

    def on_message_begin(self) -> None:
        self._begin_waiting()
        self._is_unanswered_head = True
        super().on_message_begin()

    def on_headers_complete(self) -> None:
        self._is_unanswered_head = False
        self._note_progress()
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._bytes_since += len(body)
        if self._bytes_since >= _LEAST_PROGRESS:
            self._note_progress()
        super().on_body(body)

    def on_message_complete(self) -> None:
        self._is_waiting = False
        super().on_message_complete()
        if self.cycle is not None and self.cycle.response_complete:  # It was answered before its body had come.
            self._begin_waiting()

    def _note_progress(self) -> None:
        self._waiting_since = self.loop.time()
        self._bytes_since = 0

    def _begin_waiting(self) -> None:
        """One timer serves many requests of a connection, since setting one for each is slow."""
        if not self._is_waiting:
            self._is_waiting = True
            self._note_progress()
        if self._timer is None:
            self._timer = self.loop.call_later(LONGEST_WAIT, self._give_up_if_late)

    def _give_up_if_late(self) -> None:
        self._timer = None
        if not self._is_waiting:
            return
        if self.flow.read_paused:  # It is this side that is not reading.
            self._note_progress()
        if (left := self._waiting_since + LONGEST_WAIT - self.loop.time()) > 0:
            self._timer = self.loop.call_later(left, self._give_up_if_late)
            return
        if self._is_unanswered_head or (self.cycle is not None and not self.cycle.response_started):
            self.transport.write(_TIMED_OUT)
        self.transport.close()
