"""Loading a reference list, in place of an earlier copy or beside it, and erasing one."""

import asyncio
from collections.abc import AsyncIterator
from functools import partial
from typing import Annotated
from uuid import UUID, uuid4

import msgspec
from msgspec import Meta, Struct
from sqlalchemy import func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.missing import files
from services.missing.files import FileResult, ListUpload
from services.missing.references import lists, protections, store
from services.missing.references.comparer import ListComparer
from services.missing.references.lists import KINDS, ListBatch, ReferenceKind, ReferenceList
from services.missing.store import follow_entries
from services.missing.subjects import is_a_municipality
from services.missing.tables import list_runs, listed_people, reference_lists
from shared import revisions
from shared.audit import audit_context
from shared.incidents import Incident
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.problems import Invalid, closed, invalid, not_applicable
from shared.roles import Account
from shared.rosters.files.formats import fingerprint_of
from shared.rosters.summary import Rejection
from shared.runtime.database import allow_long_work, insert_rows, lock
from shared.runtime.service import Service
from shared.translations.languages import Language
from shared.translations.phrases import _
from shared.web.parameters import Reason
from shared.web.validation import read_parameters

_MOST_LISTS = 200
_MOST_PEOPLE = 1_100_000
_MOST_PROTECTED = 20_000
_SECONDS_TO_WAIT_FOR_SEARCH = 20
_SECONDS_TO_WAIT_FOR_COMPARING = 300
UPLOAD_FIELDS = {
    "kind": {"enum": list(KINDS)},
    "title": {"type": "string", "description": "What to call it, such as a hotel's name"},
    "replaces": {"type": "string", "description": "The id of an earlier copy, which is then erased"},
    "reason": {"type": "string", "description": "Why those dropped from a `protected` list are no longer protected"},
    "columns": files.COLUMNS,
}


class _Fields(Struct):
    kind: ReferenceKind
    title: Annotated[str, Meta(max_length=100)] | None = None
    replaces: UUID | None = None
    reason: Reason | None = None


class ListLoaded(FileResult, kw_only=True):
    """`left_out` had moved away or died. For a `protected` list, `in_force` says whether the shared area has it yet,
    and `without_birth_date` counts those who therefore hide their namesakes too.
    """

    id: UUID
    left_out: int = 0
    in_force: bool | None = None
    without_birth_date: int = 0


async def _lock_lists(connection: AsyncConnection, area: Area, kind: ReferenceKind) -> None:
    """A list that protects never waits for a long register."""
    await allow_long_work(connection)
    await lock(connection, ("protected lists" if kind == "protected" else "reference lists", *area))


async def _store_people(
    connection: AsyncConnection, incident: str, number: int, batches: AsyncIterator[ListBatch]
) -> int:
    """Returns how many were left out."""
    left_out = 0
    async for batch in batches:
        left_out += batch.left_out
        if batch.rows:
            await connection.execute(insert_rows(listed_people, [row | {"list": number} for row in batch.rows]))
            through = batch.rows[-1]["number"]
            await connection.execute(
                list_runs.insert().values(list=number, through=through, incident=incident, data=batch.run)
            )
    return left_out


def _would_drop_someone(bad: Rejection) -> Invalid:
    return invalid(
        "file",
        _(
            "Row {row}, {column}: {message} Nothing was replaced, since that person would lose their protection.",
            row=bad.row,
            column=bad.column,
            message=bad.message,
        ),
    )


async def _earlier_copy(connection: AsyncConnection, area: Area, fields: _Fields) -> int | None:
    if fields.replaces is None:
        if (await connection.scalar(select(func.count()).where(store.loaded_by(area))) or 0) >= _MOST_LISTS:
            raise not_applicable(_("A body may have {most} lists. Erase one first.", most=_MOST_LISTS))
        return None
    earlier = await store.find(connection, area, fields.replaces)
    if earlier.about.kind != fields.kind:
        raise invalid("replaces", _("That list is of another kind. Choose an earlier copy of this one."))
    return earlier.number


async def _store(
    service: Service,
    incident: Incident,
    caller: Account,
    fields: _Fields,
    digest: bytes,
    batches: AsyncIterator[ListBatch],
    result: ListLoaded,
) -> int:
    """All of it or none. Returns the list's number."""
    area = Area(incident.id, caller.org)
    async with service.engine.begin() as connection:  # By itself, or a report would wait for the whole list.
        await follow_entries(connection, incident.id)
    async with service.change() as change:
        connection = change.connection
        await _lock_lists(connection, area, fields.kind)
        if same := await store.lists_of(connection, area, reference_lists.c.digest == digest):
            is_another = fields.replaces not in (None, same[0].about.id)
            if is_another and await store.lists_of(connection, area, reference_lists.c.id == fields.replaces):
                raise not_applicable(_("This file is loaded already. Erase the other list instead."))
            result.id, result.left_out = same[0].about.id, sum([batch.left_out async for batch in batches])
            return same[0].number
        earlier = await _earlier_copy(connection, area, fields)
        row = {"id": result.id, "incident": incident.id, "body": area.body, "kind": fields.kind, "digest": digest}
        added = await connection.execute(
            reference_lists.insert().values(row | {"data": b""}).returning(reference_lists.c.number)
        )
        number: int = added.scalar_one()
        result.left_out = await _store_people(connection, incident.id, number, batches)
        people = result.accepted - result.left_out
        if not people and (earlier or not result.rejected):
            raise invalid("file", _("Nobody in this file can be listed, so nothing was changed. Check its rows."))
        if earlier and fields.kind == "protected" and result.rejected:
            raise _would_drop_someone(result.rejected[0])
        about = ReferenceList(
            id=result.id,
            kind=fields.kind,
            title=fields.title,
            people=people,
            left_out=result.left_out,
            loaded_at=now(),
            loaded_by=caller.user,
        )
        its_row = reference_lists.update().where(reference_lists.c.number == number)
        await connection.execute(its_row.values(data=msgspec.json.encode(about)))
        if fields.kind == "protected":
            stored = await connection.scalars(select(listed_people.c.data).where(listed_people.c.list == number))
            protected = [*map(lists.decode_person, stored)]
            result.without_birth_date = sum(not person.birth_date for person in protected)
            await protections.replace(change, incident.id, caller, protected, number, earlier, fields.reason)
        if earlier:
            await store.delete(connection, earlier)
        if fields.kind != "protected":
            await store.update_who_needs_help(connection, area)
        audit_context().about = f"{result.id} {fields.kind} {people}"
    return number


async def load(
    service: Service, incident: Incident, caller: Account, upload: ListUpload, language: Language
) -> ListLoaded:
    """The same file again is the same list. A closed incident takes only a list that protects, and lifts nothing."""
    fields: _Fields = read_parameters(upload.fields, _Fields)
    is_protected = fields.kind == "protected"
    if service.registry_state.state_of(incident.id) != "open" and (fields.replaces or not is_protected):
        raise closed()
    area = Area(incident.id, caller.org)
    fingerprint = await asyncio.to_thread(fingerprint_of, upload.file)
    digest = revisions.digest_of([fingerprint, fields.kind, upload.corrections], area.body)
    result = ListLoaded(id=uuid4())
    convert = partial(lists.listed_person, fields.kind, area.body if is_a_municipality(area.body) else None)
    pack = partial(lists.as_batch, incident.id)
    most = _MOST_PROTECTED if is_protected else _MOST_PEOPLE
    async with files.read_people(service, incident, upload, language, result, convert, pack, most) as batches:
        number = await _store(service, incident, caller, fields, digest, batches, result)
    result.accepted -= result.left_out
    if is_protected:
        result.in_force = await protections.put_in_force(service, area, _SECONDS_TO_WAIT_FOR_SEARCH)
    else:
        await service.part(ListComparer).catch_up(area, number, _SECONDS_TO_WAIT_FOR_COMPARING)
    return result


async def erase(service: Service, incident: str, caller: Account, id: UUID, reason: str | None) -> None:
    area = Area(incident, caller.org)
    async with service.change() as change:
        await _lock_lists(change.connection, area, (await store.find(change.connection, area, id)).about.kind)
        stored = await store.find(change.connection, area, id)
        if stored.about.kind == "protected" and service.registry_state.state_of(incident) != "open":
            raise closed()
        audit_context().about = f"{id} {stored.about.kind} {stored.about.people}"
        await protections.replace(change, incident, caller, [], None, stored.number, reason)
        await store.delete(change.connection, stored.number)
        if stored.about.kind == "support_needed":
            await store.update_who_needs_help(change.connection, area)
    if stored.about.kind == "protected":
        await protections.put_in_force(service, area, _SECONDS_TO_WAIT_FOR_SEARCH)
