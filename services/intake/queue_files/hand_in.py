"""Stores a queue file's entries as those of the body and the IDs that typed them, whoever hands it in."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from uuid import UUID, uuid4

import msgspec
from msgspec.structs import replace

from services.intake import api, store
from services.intake.entries import vouchers
from services.intake.entries.form_arrays import apply_closure_rules
from services.intake.entries.queued_entries import Queued, submission_of
from services.intake.entries.sealed_entries import Seal, Sealed
from services.intake.entries.vouchers import Writer
from services.intake.queue_files.held_back import entries_to_hold_back
from services.intake.queue_files.reader import QueueFile
from services.intake.submissions import Submission
from shared.audit import audit_context
from shared.messages.events import NO_INCIDENT, Area, Noted
from shared.messages.questions import FindWorkingAccounts, WorkingAccount
from shared.problems import Problem, forbidden
from shared.records.facts import Record
from shared.roles import Account
from shared.runtime.service import Service
from shared.translations.phrases import _

_ENTRIES_AT_A_TIME = 200
# As much as the line takes for one entry.
_LARGEST_BOX = 1024 * 1024
# The audit action of the note that the entries' own body gets.
_HANDED_IN_FOR_US = "queue_file_handed_in"


@dataclass
class Counts:
    """All that the carrier is told."""

    stored: int = 0
    already_stored: int = 0
    refused: int = 0


async def _working_accounts(service: Service, users: set[str], body: str) -> dict[str, WorkingAccount]:
    """Only the registry knows of an ID that was stopped days ago, or that no longer acts for this body."""
    found = await service.bus.ask("registry", FindWorkingAccounts(users=users, body=body)) if users else {}
    return {user: working for user, working in found.items() if working.account.org == body}


async def _check_writer(service: Service, writer: Writer) -> WorkingAccount:
    if not await vouchers.is_genuine(service, writer):
        raise forbidden(_("This server's entry page did not write the file. Nothing was stored."))
    if vouchers.has_expired(writer):
        raise forbidden(
            _(
                "The terminal that wrote the file had had no line for over {days} days. Connect that terminal itself.",
                days=vouchers.WRITER_LIFETIME.days,
            )
        )
    found = (await _working_accounts(service, {writer.user}, writer.org)).get(writer.user)
    if not found or (found.generation, found.body_generation) != (writer.generation, writer.body_generation):
        raise forbidden(
            _(
                "The ID that wrote the file has since been stopped, or its password changed. Nothing was stored. "
                "The entries are still on their terminal, and a working ID of that body can send them from there."
            )
        )
    return found


async def _note_for_both_bodies(service: Service, carrier: Account, working: WorkingAccount, count: int) -> None:
    """A body reads only its own notes, so each gets one that names the other's ID."""
    audit, writer = audit_context(), working.account
    audit.about, audit.more_entries = f"{writer.user} {writer.org}", count
    async with service.change() as change:
        if note := audit.note(audit.status):
            about = f"{carrier.user} {carrier.org}"
            who = {"user": writer.user, "org": writer.org, "role": writer.role, "acting_from": working.acting_from}
            theirs = replace(note, id=uuid4(), action=_HANDED_IN_FOR_US, about=about, **who)
            await change.send(Noted(incident=NO_INCIDENT, area=NO_INCIDENT, notes=[theirs]))


async def _open_boxes(service: Service, writer: Writer, boxes: Sequence[msgspec.Raw]) -> list[Queued]:
    """Leaves out each that the entry page of the writer's body and incident did not make."""
    opened = []
    for box in boxes:
        await asyncio.sleep(0)  # A long file must not hold up other requests.
        if len(box) > _LARGEST_BOX:
            continue
        with suppress(Problem, msgspec.DecodeError, UnicodeError, RecursionError):
            content = await service.part(Seal).open(msgspec.json.decode(box, type=Sealed))
            queued = msgspec.json.decode(content, type=Queued)
            is_the_writers = (queued.incident, queued.org) == (writer.incident, writer.org)
            if is_the_writers and await vouchers.is_vouched_for(service, queued):
                opened.append(queued)
    return opened


def _read_in_order(
    entries: list[Queued], typists: dict[str, WorkingAccount], earlier: dict[UUID, Record]
) -> list[Submission]:
    """Leaves out each that has to be mended. A correction may follow an entry of the same list."""
    submissions = []
    for queued in entries:
        if typist := typists.get(queued.user):
            with suppress(Problem):
                submission = submission_of(
                    queued, typist.account, earlier.get(queued.follows) if queued.follows else None
                )
                earlier.setdefault(submission.record.id, submission.record)
                submissions.append(submission)
    return submissions


async def _store_some(
    service: Service,
    writer: Writer,
    entries: list[Queued],
    typists: dict[str, WorkingAccount],
    held_back: set[UUID],
    counts: Counts,
) -> None:
    async with service.engine.connect() as connection:
        earlier = await store.records(connection, writer.incident, [each.follows for each in entries if each.follows])
    submissions = await asyncio.to_thread(_read_in_order, entries, typists, earlier)
    async with service.engine.connect() as connection:
        digests = await store.digests(connection, writer.incident, [each.record.id for each in submissions])
    new = []
    for submission in submissions:
        if submission.record.id not in digests:
            if submission.record.id in held_back:
                continue
            with suppress(Problem):
                new += apply_closure_rules(service, [submission])
                digests[submission.record.id] = submission.digest
        elif digests[submission.record.id] == submission.digest:
            counts.already_stored += 1
    # The audit trail names one typist for each commit.
    for _typist, theirs in groupby(new, key=lambda each: each.record.entered_by):
        await api.store_a_few(service, Area(writer.incident, writer.org), "en", list(theirs))
    counts.stored += len(new)


async def hand_in(service: Service, carrier: Account, file: QueueFile) -> Counts:
    """If it fails midway, handing the file in again stores the rest."""
    writer = await _check_writer(service, file.writer)
    await _note_for_both_bodies(service, carrier, writer, len(file.boxes))
    entries = await _open_boxes(service, file.writer, file.boxes)
    typists = await _working_accounts(service, {queued.user for queued in entries}, file.writer.org)
    held_back = await asyncio.to_thread(entries_to_hold_back, entries, typists)
    counts = Counts()
    for start in range(0, len(entries), _ENTRIES_AT_A_TIME):
        await _store_some(service, file.writer, entries[start : start + _ENTRIES_AT_A_TIME], typists, held_back, counts)
    counts.refused = len(file.boxes) - counts.stored - counts.already_stored
    return counts
