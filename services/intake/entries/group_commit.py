"""Entries that arrive at the same moment share one commit, and so one wait for the disk."""

from collections.abc import Iterable
from typing import NamedTuple

from services.intake import store, tables
from services.intake.submissions import Submission
from shared.audit import Note, audit_context
from shared.japanese.dates import now
from shared.messages.events import NO_INCIDENT, Noted
from shared.problems import Problem
from shared.records.identity import derived_id
from shared.roles import Account, acting_from
from shared.runtime.call_batcher import CallBatcher
from shared.runtime.replicas import areas_holding
from shared.runtime.service import Service, Transaction

_MOST_ENTRIES_IN_A_COMMIT = 1000
_GATHERING_SECONDS = 0.05


class Sender(NamedTuple):
    """`typist` is given if a terminal sends what another ID left in its queue."""

    account: Account
    zone: str
    address: str
    action: str
    status: int
    incident: str
    typist: str


def sender_of(submission: Submission) -> Sender | None:
    """Reads the sender from the current request."""
    request = audit_context()
    if not request.caller:
        return None
    typist = submission.record.entered_by
    if typist == request.caller.user:
        typist = ""
    return Sender(
        request.caller, request.zone, request.address, request.action, request.status, submission.incident, typist
    )


def _note(sender: Sender, minute: str) -> Note:
    """Every process gives it the same id, and the trail takes an id once."""
    account = sender.account
    who = f"{account.user} {account.org}" if acting_from(account) else account.user
    return Note(
        id=derived_id("entries", minute, who, sender.address, sender.incident, sender.typist),
        at=now(),
        user=account.user,
        org=account.org,
        role=account.role,
        zone=sender.zone,
        address=sender.address,
        kind="entry",
        action=sender.action,
        status=sender.status,
        incident=sender.incident,
        about=sender.typist,
        acting_from=acting_from(account),
    )


class EntryNotes:
    """The audit trail has a line for each ID and minute, which commits with that minute's first entry."""

    def __init__(self, _: Service) -> None:
        self._minute = ""
        self._noted: set[Sender] = set()

    async def add(self, transaction: Transaction, senders: Iterable[Sender | None]) -> None:
        minute = now().isoformat(timespec="minutes")
        if minute != self._minute:
            self._minute = minute
            self._noted = set()
        noted = self._noted
        if new := {sender for sender in senders if sender and sender not in noted}:
            notes = [_note(sender, minute) for sender in new]
            await transaction.send(Noted(incident=NO_INCIDENT, area=NO_INCIDENT, notes=notes))
            transaction.after_commit.append(lambda: noted.update(new))


class _Request(NamedTuple):
    submissions: list[Submission]
    sender: Sender | None


class GroupCommit:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._batcher: CallBatcher[_Request, bool] = CallBatcher(
            self._commit,
            service.spawn,
            _MOST_ENTRIES_IN_A_COMMIT,
            size_of=lambda request: len(request.submissions),
            gathering=_GATHERING_SECONDS,
        )

    async def store(self, submissions: list[Submission]) -> bool:
        """Returns once all of them are committed, with whether their area is holding its entries back."""
        return await self._batcher.submit(_Request(submissions, sender_of(submissions[0])))

    async def _commit(self, group: list[_Request]) -> list[bool | Exception]:
        try:
            async with self._service.transaction() as transaction:
                await store.store_entries(transaction, [each for request in group for each in request.submissions])
                await self._service.part(EntryNotes).add(transaction, (request.sender for request in group))
                holding = await areas_holding(transaction.connection, tables.holds, "entries")
        except Exception as error:
            if isinstance(error, Problem) and len(group) > 1:  # One sender's fault is not the others'.
                return [(await self._commit([request]))[0] for request in group]
            return [error] * len(group)
        first_submissions = (request.submissions[0] for request in group)
        return [(first.incident, first.record.body) in holding for first in first_submissions]
