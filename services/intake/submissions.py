"""An entry that is to be stored, and the facts and events that come of it. Pure functions."""

from collections import defaultdict
from datetime import date
from hashlib import blake2b
from typing import NamedTuple

import msgspec
from msgspec.structs import asdict

from services.intake.listed_rows import Earlier
from shared.forms.form import Form
from shared.messages.events import Area, EntriesStored, RestrictionsStated
from shared.records.consent import refuses_someone_close, restricts
from shared.records.facts import Departure, Fact, Merge, MergeAhead, Record, Restriction
from shared.records.identity import derived_id
from shared.records.transport import Carried, carried, without_terms
from shared.runtime.outbox_rows import OutboxRow, outbox_rows
from shared.storage.batch_format import as_batches


class Submission(NamedTuple):
    incident: str
    record: Record
    digest: bytes
    departed_on: date | None = None
    # An earlier entry about the same person, and the day on which this one's move ended that stay.
    same_as: Earlier | None = None
    earlier_stay_ended_on: date | None = None
    is_renamed: bool = False
    # Earlier entries that may be about the same person.
    may_be: tuple[Earlier, ...] = ()


class EncodedEntries(NamedTuple):
    """Some rows of one roster, as the database is to hold them."""

    area: Area
    entered_by: str
    digest: bytes
    ids: list[str]
    batches: list[bytes]
    events: list[OutboxRow]


def digest_of(form: Form, body: str) -> bytes:
    return blake2b(msgspec.json.encode([body, form]), digest_size=16).digest()


def _departure(record: Record, stay: Earlier, on: date) -> Departure:
    """The stay is the record's own, or the one that it moves the person from."""
    return Departure(
        id=derived_id(str(record.id), "departure" if stay.entry == record.id else "move"),
        entry=stay.entry,
        person=stay.person,
        body=record.body,
        by=record.entered_by,
        at=record.received_at,
        correlation_id=record.correlation_id,
        on=on,
    )


def marks_of(submission: Submission) -> list[Fact]:
    record, earlier = submission.record, submission.same_as
    facts: list[Fact] = []
    if submission.departed_on:
        facts.append(_departure(record, Earlier(record.id, record.person), submission.departed_on))
    if earlier:
        facts += [
            Merge(**asdict(mark), renames=submission.is_renamed and mark.entry == earlier.entry)
            for mark in _merges_ahead(record, earlier)
        ]
        if submission.earlier_stay_ended_on and not record.after_closure:
            facts.append(_departure(record, earlier, submission.earlier_stay_ended_on))
    return facts


def _merges_ahead(record: Record, earlier: Earlier) -> list[MergeAhead]:
    """Whether or not the two are merged, what either withholds is withheld of both."""
    later = Earlier(record.id, record.person)
    if later.person == earlier.person:
        return []
    return [
        MergeAhead(
            id=derived_id(str(a.entry), str(b.entry)),
            entry=a.entry,
            person=a.person,
            other=b.person,
            other_entry=b.entry,
            body=record.body,
            by=record.entered_by,
            at=record.received_at,
        )
        for a, b in ((later, earlier), (earlier, later))
    ]


def _all_merges_ahead(submission: Submission) -> list[MergeAhead]:
    others = filter(None, (submission.same_as, *submission.may_be))
    return [mark for earlier in others for mark in _merges_ahead(submission.record, earlier)]


def urgent_restrictions(submission: Submission) -> list[Restriction]:
    if not refuses_someone_close(submission.record):
        return []
    return [submission.record.statement(), *_all_merges_ahead(submission)]


def events_about(submissions: list[tuple[Submission, Carried]]) -> list[OutboxRow]:
    stored: dict[tuple[str, str], list[Fact | Carried]] = defaultdict(list)
    restrictions: dict[tuple[str, str, bool], list[Restriction]] = defaultdict(list)
    for each, encoded in submissions:
        incident, record = each.incident, each.record
        stored[incident, record.body] += [encoded, *marks_of(each)]
        if merges := _all_merges_ahead(each):
            restrictions[incident, record.body, True] += merges
        if restricts(record):
            restrictions[incident, record.body, refuses_someone_close(record)].append(record.statement())
    rows = []
    for (incident, area, urgent), statements in restrictions.items():
        rows += outbox_rows(RestrictionsStated(incident=incident, area=area, facts=statements), urgent)
    for (incident, area), facts in stored.items():
        rows += outbox_rows(EntriesStored(incident=incident, area=area, facts=facts), urgent=False)
    return rows


def encoded_entries(submissions: list[Submission]) -> EncodedEntries:
    """Encodes one or more submissions from the same roster."""
    first = submissions[0]
    records = [carried(each.record) for each in submissions]
    return EncodedEntries(
        Area(first.incident, first.record.body),
        first.record.entered_by,
        first.digest,
        [str(each.record.id) for each in submissions],
        as_batches([without_terms(each.json) for each in records]),
        events_about(list(zip(submissions, records, strict=True))),
    )
