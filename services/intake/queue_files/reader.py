"""Opens a queue file, or says what is wrong with it. static/entry/queue-file.js writes it."""

import asyncio
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from services.intake.entries.sealed_entries import Seal, Sealed
from services.intake.entries.vouchers import Writer
from shared.problems import Problem, invalid
from shared.runtime.service import Service
from shared.translations.phrases import _

MOST_ENTRIES = 10_000
LARGEST_FILE = 32 * 1024 * 1024
_START = b'{"format":"anpi-queue"'
_VERSION = 1


class _Version(Struct):
    version: int


class _File(Struct):
    """Only `sealed` is trusted. The other two tell a file that has come to the wrong place from a damaged one."""

    incident: Annotated[str, Meta(max_length=100)]
    key: bytes
    sealed: Sealed


class QueueFile(Struct):
    """Each box is as it waits in the queue, oldest first. It is read by itself, so that a bad one spoils no other."""

    writer: Writer
    boxes: list[msgspec.Raw]


def too_large() -> Problem:
    return invalid(
        "file",
        _(
            "A file holds up to {entries:,} entries and {size} MB. Write it again on its terminal.",
            entries=MOST_ENTRIES,
            size=LARGEST_FILE // 1024**2,
        ),
    )


def _damaged() -> Problem:
    return invalid("file", _("The file is damaged. Write it again on its terminal, which still has every entry."))


def _read_envelope(content: bytes) -> _File:
    if not content.startswith(_START) and not _START.startswith(content):
        raise invalid("file", _("This is not a file of waiting entries. Choose the one whose name starts with anpi-."))
    if not content.rstrip().endswith(b"}}"):
        raise invalid("file", _("The file is cut short. Copy it again, or write it again on its terminal."))
    try:
        if msgspec.json.decode(content, type=_Version).version != _VERSION:
            raise invalid("file", _("A later release of anpi wrote this file. Tell the operator."))
        return msgspec.json.decode(content, type=_File)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        raise _damaged() from None


async def read_queue_file(service: Service, incident: str, content: bytes) -> QueueFile:
    seal = service.part(Seal)
    file = await asyncio.to_thread(_read_envelope, content)
    try:
        queue = msgspec.json.decode(await seal.open(file.sealed), type=QueueFile)
    except (Problem, msgspec.DecodeError, UnicodeError, RecursionError):
        if file.key != await seal.public_key():
            raise invalid(
                "file", _("The file was encrypted for another server. Hand it in to the one that its terminal uses.")
            ) from None
        raise _damaged() from None
    if queue.writer.incident != incident:
        raise invalid(
            "file",
            _("The file is of another incident ({id}). Hand it in on that incident's page.", id=file.incident),
        )
    if len(queue.boxes) > MOST_ENTRIES:
        raise too_large()
    return queue
