"""The audit trail: a chain in which each note is sealed together with the seal before it."""

import hmac
from collections.abc import Sequence
from datetime import UTC
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import asdict
from sqlalchemy import Row, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.registry.audit import alerts
from services.registry.keys import key_for
from services.registry.tables import audit_trail
from shared.audit import Note
from shared.runtime.database import among, insert_rows, lock
from shared.runtime.settings import Settings

_AT_A_TIME = 5000


class Head(NamedTuple):
    """The last note's number and seal. A copy kept elsewhere proves later that no note up to it has been removed."""

    sequence: int = 0
    seal: bytes = b""

    def __str__(self) -> str:
        return f"{self.sequence}:{self.seal.hex()}"


class BrokenTrail(Exception):
    """The message says where."""


def note_in(row: Row[Any]) -> Note:
    return Note(*(row._mapping[field] for field in Note.__struct_fields__))


def _next_head(head: Head, note: Note, key: bytes) -> Head:
    # Trails are stored sealed this way. A new field may join only for notes that have it.
    at = note.at.astimezone(UTC).isoformat(timespec="microseconds")
    who = (note.user, note.org, note.role, note.zone, note.address)
    what = (note.kind, note.action, note.status, note.incident, note.about, note.count, note.entries.hex())
    acting = [note.acting_from] if note.acting_from else []
    content = msgspec.json.encode([head.sequence + 1, str(note.id), at, *who, *what, *acting])
    return Head(head.sequence + 1, hmac.digest(key, head.seal + content, "sha256"))


async def head_of(connection: AsyncConnection) -> Head:
    last = select(audit_trail.c.sequence, audit_trail.c.seal).order_by(audit_trail.c.sequence.desc()).limit(1)
    row = (await connection.execute(last)).first()
    return Head(row.sequence, row.seal) if row else Head()


async def append(connection: AsyncConnection, settings: Settings, notes: Sequence[Note]) -> None:
    await lock(connection, ("audit trail",))
    new = {note.id: note for note in sorted(notes, key=lambda note: note.at)}
    for id in await connection.scalars(select(audit_trail.c.id).where(among(audit_trail.c.id, new))):
        del new[id]
    head = await head_of(connection)
    key = key_for(settings, "audit trail")
    rows = []
    for note in [*new.values(), *await alerts.alerts_for(connection, settings, [*new.values()])]:
        head = _next_head(head, note, key)
        rows.append(asdict(note) | head._asdict())
    if rows:
        await connection.execute(insert_rows(audit_trail, rows))


async def is_sealed_with(connection: AsyncConnection, settings: Settings) -> bool:
    """Judging by the last note alone."""
    rows = (await connection.execute(select(audit_trail).order_by(audit_trail.c.sequence.desc()).limit(2))).all()
    if not rows:
        return True
    before = Head(rows[1].sequence, rows[1].seal) if len(rows) == 2 else Head()
    return hmac.compare_digest(
        _next_head(before, note_in(rows[0]), key_for(settings, "audit trail")).seal, rows[0].seal
    )


async def verify(connection: AsyncConnection, settings: Settings, expected: Head | None) -> Head:
    head = Head()
    key = key_for(settings, "audit trail")
    onward = select(audit_trail).order_by(audit_trail.c.sequence).limit(_AT_A_TIME)
    while rows := (
        await connection.execute(onward.where(audit_trail.c.sequence > head.sequence) if head.sequence else onward)
    ).all():
        for row in rows:
            head = _next_head(head, note_in(row), key)
            if row.sequence != head.sequence:
                raise BrokenTrail(f"Note {head.sequence} is missing.")
            if row.seal != head.seal:
                raise BrokenTrail(
                    f"Note {head.sequence} has been changed, or was sealed with another ANPI_REGISTRY_SECRET."
                )
            if expected and expected.sequence == head.sequence and expected != head:
                raise BrokenTrail(f"The trail up to note {head.sequence} is not the one expected.")
    if expected and expected.sequence > head.sequence:
        raise BrokenTrail(f"The trail ends at note {head.sequence}, and once went on to {expected.sequence}.")
    return head
