"""Many terminals at once. It speaks just enough HTTP, since it shares the machine with what it measures."""

import asyncio
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Self

import msgspec

from anpi.failure import Failure


class Call(NamedTuple):
    """`check` is given the decoded answer, and says whether it is right."""

    request: bytes
    check: Callable[[Any], object]


def post(path: str, body: object, token: str = "") -> bytes:
    content = msgspec.json.encode(body)
    bearer = f"Authorization: Bearer {token}\r\n" if token else ""
    head = f"POST {path} HTTP/1.1\r\nHost: bench\r\n{bearer}Content-Type: application/json\r\n"
    return f"{head}Content-Length: {len(content)}\r\n\r\n".encode() + content


def get(path: str) -> bytes:
    return f"GET {path} HTTP/1.1\r\nHost: bench\r\n\r\n".encode()


class Terminal:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer

    @classmethod
    async def connect(cls, port: int) -> Self:
        return cls(*await asyncio.open_connection("127.0.0.1", port))

    def close(self) -> None:
        self._writer.close()

    async def ask(self, request: bytes) -> Any:
        self._writer.write(request)
        head = (await self._reader.readuntil(b"\r\n\r\n")).lower()
        body = await self._reader.readexactly(int(head.partition(b"content-length:")[2].partition(b"\r")[0]))
        if head[9:10] != b"2":
            raise Failure(f"{request.split()[1].decode()} answered {head[9:12].decode()}: {body[:300].decode()}")
        return msgspec.json.decode(body)


class Run(NamedTuple):
    answered: int
    seconds: float

    @property
    def rate(self) -> float:
        return self.answered / self.seconds


async def drive(port: int, terminals: int, calls: Iterator[Call], seconds: float) -> Run:
    """Each terminal sends its next call when the last is answered, until the time or the calls run out."""
    connected = [await Terminal.connect(port) for _ in range(terminals)]
    answered = 0
    began = time.monotonic()

    async def work(terminal: Terminal) -> None:
        nonlocal answered
        while (not answered or time.monotonic() - began < seconds) and (call := next(calls, None)):
            answer = await terminal.ask(call.request)
            if not call.check(answer):
                asked = call.request.partition(b"\r\n\r\n")[2].decode()
                raise Failure(f"A wrong answer to {asked}: {str(answer)[:500]}")
            answered += 1

    try:
        await asyncio.gather(*map(work, connected))
    finally:
        for terminal in connected:
            terminal.close()
    return Run(answered, time.monotonic() - began)
