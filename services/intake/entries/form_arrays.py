"""From the forms of one request to what is stored. An array is stored whole or not at all."""

import asyncio
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple
from uuid import uuid4

import msgspec
from msgspec.structs import replace

from services.intake import store, tables
from services.intake.entries.group_commit import EntryNotes, sender_of
from services.intake.submissions import Submission, digest_of
from shared.forms.form import Form
from shared.forms.parser import make_record, read_typed_forms
from shared.problems import FieldError, Invalid, closed
from shared.records.consent import restricts
from shared.records.entry import Entry
from shared.records.facts import NO_TERMS
from shared.roles import Account
from shared.runtime.logs import CORRELATION_ID
from shared.runtime.replicas import read_holds
from shared.runtime.service import Service

_MOST_ERRORS_LISTED = 100
_BYTES_IN_A_SLICE = 500_000


class CheckedEntry(NamedTuple):
    position: int
    entry: Entry
    digest: bytes


class EntryRequest(NamedTuple):
    incident: str
    clerk: Account
    at: datetime

    def check(self, body: Form | list[Form]) -> list[CheckedEntry]:
        checked: list[CheckedEntry] = []
        errors: list[FieldError] = []
        forms = body if isinstance(body, list) else [body]
        entries = read_typed_forms(forms, [form.id or uuid4() for form in forms], self.at)
        for position, (form, entry) in enumerate(zip(forms, entries, strict=True)):
            if isinstance(entry, Invalid):
                place = f"[{position}]." if isinstance(body, list) else ""
                errors += [FieldError(place + field, phrase) for field, phrase in entry.errors]
            else:
                checked.append(CheckedEntry(position, entry, digest_of(form, self.clerk.org)))
        if errors:
            raise Invalid(errors[:_MOST_ERRORS_LISTED])
        return checked

    def submissions(self, checked: list[CheckedEntry]) -> list[Submission]:
        return [
            Submission(
                self.incident,
                make_record(entry, self.incident, self.clerk, self.at, position, CORRELATION_ID.get()),
                digest,
            )
            for position, entry, digest in checked
        ]


def apply_closure_rules(service: Service, submissions: list[Submission]) -> list[Submission]:
    """A closed incident takes only entries that restrict."""
    if service.registry_state.state_of(submissions[0].incident) != "closed":
        return submissions
    if not all(restricts(each.record) for each in submissions):
        raise closed()
    return [each._replace(record=replace(each.record, after_closure=True)) for each in submissions]


def _in_slices(checked: list[CheckedEntry]) -> Iterator[list[CheckedEntry]]:
    some, size = [], 0
    for each in checked:
        some.append(each)
        size += len(msgspec.json.encode(each.entry))
        if size >= _BYTES_IN_A_SLICE:
            yield some
            some, size = [], 0
    if some:
        yield some


class LongArrays:
    """Stores each long array in a transaction of its own, so that no single entry waits for it.

    On its way to the database an entry grows to ten times its length, so only a slice is on that way at a time.
    """

    def __init__(self, service: Service) -> None:
        self._service = service
        # They must leave connections for the single entries.
        self._turns = asyncio.Semaphore(2)

    async def store(self, entry_request: EntryRequest, forms: list[Form]) -> tuple[list[Submission], bool]:
        """Returns what was stored, without its search terms, and whether the area is holding its entries back."""
        checked = await asyncio.to_thread(entry_request.check, forms)
        stored: list[Submission] = []
        async with self._turns, self._service.transaction() as transaction:
            for some in _in_slices(checked):
                submissions = await asyncio.to_thread(entry_request.submissions, some)
                submissions = apply_closure_rules(self._service, submissions)
                await store.store_entries(transaction, submissions)
                stored += [each._replace(record=replace(each.record, terms=NO_TERMS)) for each in submissions]
            await self._service.part(EntryNotes).add(transaction, [sender_of(stored[0])])
            holds = await read_holds(
                transaction.connection, tables.holds, entry_request.incident, entry_request.clerk.org
            )
        return stored, holds.entries
