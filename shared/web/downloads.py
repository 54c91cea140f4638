"""Answers that are files. One is made whole before it is sent, so that a failure is never a short file."""

import asyncio
from collections.abc import AsyncIterable, AsyncIterator, Awaitable, Callable, Iterator, Sequence
from contextlib import ExitStack
from io import BytesIO
from tempfile import TemporaryFile
from typing import IO, TypeVar

from starlette.responses import StreamingResponse

from shared.audit import audit_context
from shared.problems import Problem
from shared.sheets.writers import MEDIA_TYPES, MOST_ROWS, WRITERS, Format, Layout
from shared.translations.phrases import _

MOST_ON_PAPER = 5000

T = TypeVar("T")


class Download(StreamingResponse):
    def __init__(self, file: IO[bytes], name: str, media_type: str) -> None:
        """Takes over the file. The name is ours, never a user's."""

        def blocks() -> Iterator[bytes]:
            with file:
                file.seek(0)
                while block := file.read(1 << 18):
                    yield block

        headers = {"Content-Disposition": f'attachment; filename="{name}"', "Content-Length": str(file.seek(0, 2))}
        super().__init__(blocks(), headers=headers | {"Cache-Control": "no-store"}, media_type=media_type)


def check_size(total: int) -> None:
    if total > MOST_ROWS:
        raise Problem(
            422,
            "too_many",
            _(
                "An export may have {most_rows:,} rows at most. Narrow it with a search, and export that.",
                most_rows=MOST_ROWS,
            ),
        )


async def download(name: str, media_type: str, write: Callable[[IO[bytes]], Awaitable[None]]) -> Download:
    with ExitStack() as stack:
        file = stack.enter_context(TemporaryFile())
        await write(file)
        stack.pop_all()
    return Download(file, name, media_type)


async def _nothing() -> AsyncIterator[Sequence[T]]:
    yield []


async def sheet(
    name: str,
    format: Format,
    layout: Layout,
    pages: AsyncIterable[Sequence[T]] | None = None,
    row: Callable[[T], Sequence[str]] = lambda _: [],
) -> Download:
    async def write(file: IO[bytes]) -> None:
        writer = WRITERS[format](file, layout)
        try:
            async for page in pages or _nothing():
                audit_context().add_entries_in(page)
                await asyncio.to_thread(writer.write, map(row, page))
        finally:
            await asyncio.to_thread(writer.close)

    return await download(f"{name}.{format}", MEDIA_TYPES[format], write)


async def pdf(name: str, draw: Callable[[], bytes]) -> Download:
    return Download(BytesIO(await asyncio.to_thread(draw)), f"{name}.pdf", "application/pdf")
