"""An organiser's decisions about one entry, each recorded as marks."""

from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from datetime import date, datetime, timedelta
from itertools import permutations
from typing import TypedDict
from uuid import UUID, uuid4

from sqlalchemy import text

from services.consolidation import store
from services.consolidation.areas import higher_decisions, placement
from services.consolidation.decisions.history import History, history_of
from services.consolidation.decisions.pairs import Pair, Step
from services.consolidation.decisions.restrictions import only_restrict, restrictions_among
from shared.audit import audit_context
from shared.japanese.dates import JAPAN, in_era, now
from shared.messages.events import Area, RestrictionsStated
from shared.problems import Problem, closed, forbidden, invalid, not_applicable, not_found
from shared.records.entry import Consent
from shared.records.facts import (
    AnyMark,
    Clearing,
    Departure,
    Fact,
    KinNotice,
    Mark,
    ProtectionLift,
    Record,
    Reinstatement,
    RemarksReview,
    Reopening,
    Settlement,
    Statement,
    Withdrawal,
    kind_of,
)
from shared.records.persons import people_of
from shared.records.supersession import cleared, settlements_in_force
from shared.records.views import ShownEntry
from shared.roles import ORGANISING, Account
from shared.runtime import hops
from shared.runtime.logs import CORRELATION_ID
from shared.runtime.service import Service, Transaction
from shared.translations.phrases import Bilingual, _


class _Signature(TypedDict):
    id: UUID
    entry: UUID
    person: UUID
    body: str
    by: str
    at: datetime
    correlation_id: str


def _no_such_entry() -> Problem:
    return not_found(_("Your area has no such entry. Check the id."))


class Case:
    """An entry, with everything else that the area holds about the same person."""

    def __init__(
        self, transaction: Transaction, area: Area, caller: Account, record: Record, facts: list[Fact]
    ) -> None:
        self.record = record
        self.marks: list[AnyMark] = []
        self.in_force: bool | None = None
        self._transaction = transaction
        self._area = area
        self._caller = caller
        self.facts = facts
        # Later than any mark that it must outweigh, even if another machine's clock is ahead.
        self._at = max([now(), *(fact.at + timedelta.resolution for fact in facts if isinstance(fact, Mark))])
        self.person = people_of(facts)[record.person]
        self._standing = self.person.standing

    def _signature_on(self, entry: Record | Statement) -> _Signature:
        return _Signature(
            id=uuid4(),
            entry=entry.id,
            person=entry.person,
            body=self._caller.org,
            by=self._caller.user,
            at=self._at,
            correlation_id=CORRELATION_ID.get(),
        )

    def history(self) -> History:
        return history_of(people_of([*self.facts, *self.marks])[self.record.person], self.in_force)

    def trail(self) -> list[tuple[str, Mark]]:
        """Every decision about the person with its kind, the latest first. A pair's two marks are one decision."""
        marks = {(kind_of(fact), fact.at): fact for fact in self.person.facts if isinstance(fact, Mark)}
        return [(kind, marks[kind, at]) for kind, at in sorted(marks, key=lambda key: key[1], reverse=True)]

    def withdraw(self, reason: str | None, retracts_refusals: bool) -> None:
        if retracts_refusals and self.record.body != self._caller.org:
            raise forbidden(_("Only the body that made the entry can retract its refusals."))
        if retracts_refusals or self._standing.states[self.record.id] != "withdrawn":
            self.marks.append(
                Withdrawal(**self._signature_on(self.record), reason=reason, retracts_refusals=retracts_refusals)
            )

    def disown(self, reason: str) -> None:
        """Withdraws a forged entry, whose refusals and protection are as false as the rest."""
        self.withdraw(reason, retracts_refusals=True)
        if self.record.entry.protected:
            self.marks.append(ProtectionLift(**self._signature_on(self.record), reason=reason))

    def clear(self, reason: str, superseded: bool) -> None:
        self.marks.append(Clearing(**self._signature_on(self.record), reason=reason, superseded=superseded))

    def reinstate(self) -> None:
        if self.record.id not in cleared(self.person.facts) or self.record.body != self._caller.org:
            raise not_applicable(_("This is no entry that your body has cleared."))
        self.marks.append(Reinstatement(**self._signature_on(self.record)))

    async def delete_person(self, reason: str | None) -> None:
        """Also withdraws the entries that wait behind a hold, which would otherwise bring the person back."""
        known = await store.facts_about(
            self._transaction.connection, self._area, self.person.keys, with_the_waiting=True
        )
        standing = people_of(known)[self.record.person].standing
        entries = {record.id: record for record in (*self._standing.history, *standing.history)}
        self.marks += [Withdrawal(**self._signature_on(record), reason=reason) for record in entries.values()]

    async def refuse_if_changed(self, seen: int, others: Sequence[UUID] = ()) -> None:
        """`seen` is the `store.last_change` of the page that the user decided on, or 0 if there was none."""
        if seen and await store.last_change(self._transaction.connection, self._area, [self.record.id, *others]) > seen:
            raise Problem(
                409,
                "stale",
                _(
                    "This person's record has changed since the page was opened, so nothing was saved. "
                    "Check how it stands now, and try again."
                ),
            )

    def check_own(self) -> None:
        if self._caller.role not in ORGANISING and self.record.entered_by != self._caller.user:
            raise _no_such_entry()

    def _is_at_the_same_place(self, record: Record) -> bool:
        own = self.record
        return not record.deceased and record.body == own.body and record.entry.location == own.entry.location

    def check_departure(self, on: date | None) -> None:
        self.check_own()
        if self.record.deceased:
            raise not_applicable(_("An entry of a death has no departure."))
        # A clerk must not learn of anyone else's entry from a refusal.
        arrival = min(
            record.entry.written_at.astimezone(JAPAN).date()
            for record in (self.record, *self._standing.history)
            if self._is_at_the_same_place(record)
            and (self._caller.role in ORGANISING or record.entered_by == self._caller.user)
            and (record is self.record or record.id not in self._standing.departures)
        )
        if on and on < min(arrival, now().date()):
            day = Bilingual(in_era(arrival), arrival.isoformat())
            raise invalid(
                "on", _("This is before the person was entered, on {day}. Give that day or a later one.", day=day)
            )

    def depart(self, on: date | None) -> None:
        self.check_departure(on)
        self.mark_departure(on)

    def mark_departure(self, on: date | None) -> None:
        """If a colleague has updated the person at the same place, it is the same stay that ends."""
        stays = [self.record]
        if self._standing.states[self.record.id] == "superseded":
            stays += filter(self._is_at_the_same_place, self._standing.live)
        self.marks += [Departure(**self._signature_on(stay), on=on) for stay in stays]

    def settle(self, reason: str | None) -> None:
        if self._standing.states[self.record.id] != "conflict":
            raise not_applicable(_("This entry is not in a conflict."))
        losers = [record for record in self._standing.live if record.id != self.record.id]
        self.marks += [
            Settlement(**self._signature_on(record), kept=self.record.id, reason=reason) for record in losers
        ]

    def reopen(self, reason: str | None) -> None:
        """Undoes the settlements that kept this entry."""
        losers = {mark.entry for mark in settlements_in_force(self.person.facts) if mark.kept == self.record.id}
        records = [record for record in self._standing.history if record.id in losers]
        if not records:
            raise not_applicable(_("No conflict is settled in favour of this entry."))
        self.marks += [Reopening(**self._signature_on(record), reason=reason) for record in records]

    async def decisions_above(self) -> list[higher_decisions.DecisionAbove]:
        ids = [fact.id for fact in self.person.facts]
        return higher_decisions.distinct_decisions(
            await higher_decisions.decisions_about(self._transaction.connection, self._area, ids), ids
        )

    async def acknowledge_decisions_above(self) -> None:
        if not await self.decisions_above():
            raise not_applicable(_("No body above has decided otherwise about this person."))
        await self._transaction.note_request()
        ids = (fact.id for fact in self.person.facts)
        await higher_decisions.acknowledge(self._transaction.connection, self._area, ids, self._caller.user)

    async def last_change(self) -> int:
        return await store.last_change(self._transaction.connection, self._area, [self.record.id])

    async def with_notes(self, entries: list[ShownEntry]) -> list[ShownEntry]:
        return await store.with_notes(self._transaction.connection, self._area, entries)

    def review_remarks(self, limits: Consent) -> None:
        self.marks.append(RemarksReview(**self._signature_on(self.record), limits=limits))

    def lift_protection(self, reason: str) -> None:
        protecting = self.person.wishes.protecting
        if not protecting:
            raise not_applicable(_("This person is not protected."))
        own = [statement for statement in protecting if statement.body == self._caller.org]
        if not own:
            raise forbidden(_("Only the body that set a protection can lift it."))
        self.marks += [ProtectionLift(**self._signature_on(statement), reason=reason) for statement in own]

    def note_kin(self, told: bool, reason: str | None) -> None:
        """Each death gets a mark, since an area above may lack some of them."""
        deaths = [record for record in self._standing.history if record.deceased]
        if not any(record.deceased for record in self._standing.live):
            raise not_applicable(_("This person is not recorded as dead."))
        if told and self._standing.death_in_conflict:
            raise not_applicable(_("This person is also recorded as living. Settle that conflict first."))
        self.marks += [
            KinNotice(**self._signature_on(record), reason=reason, told=told, never_restricts=True) for record in deaths
        ]

    async def decide(self, decision: Callable[[Pair], list[Step]], other_id: UUID, reason: str | None) -> None:
        other = await store.find_entry(self._transaction.connection, self._area, other_id)
        if other is None:
            raise _no_such_entry()
        audit_context().add(other.id)
        more = await store.facts_about(self._transaction.connection, self._area, [other.person])
        self.facts = list({fact.id: fact for fact in [*self.facts, *more]}.values())
        for kind, sides in decision(Pair(self.facts, self.record, other)):
            for a, b in permutations(sides):
                signature = self._signature_on(self.record) | {"entry": a.entry, "person": a.person}
                self.marks.append(kind(**signature, other=b.person, other_entry=b.entry, reason=reason))


async def _load_case(transaction: Transaction, area: Area, caller: Account, entry: UUID) -> Case:
    record = await store.find_entry(transaction.connection, area, entry)
    if record is None:
        raise _no_such_entry()
    return Case(
        transaction, area, caller, record, await store.facts_about(transaction.connection, area, [record.person])
    )


@asynccontextmanager
async def read_case(service: Service, incident: str, caller: Account, entry: UUID) -> AsyncIterator[Case]:
    """It takes no lock, and can store nothing."""
    area = Area(incident, caller.org)
    await service.catch_up(hops.into_area(area), seconds=2)
    async with service.transaction() as transaction:
        await transaction.connection.execute(text("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"))
        yield await _load_case(transaction, area, caller, entry)


@asynccontextmanager
async def open_case(service: Service, incident: str, caller: Account, entry: UUID) -> AsyncIterator[Case]:
    """The marks made inside the block are stored when it ends. They pass any hold, which exists for their sake."""
    area = Area(incident, caller.org)
    await service.catch_up(hops.into_area(area), seconds=2)
    async with service.transaction() as transaction:
        await placement.lock_areas(transaction.connection, area)
        case = await _load_case(transaction, area, caller, entry)
        yield case
        if service.registry_state.state_of(incident) == "closed" and not only_restrict(case.marks, case.facts):
            raise closed()
        if case.marks:
            if caller.role in ORGANISING:  # The answer shows them.
                audit_context().add_entries_in(case.history())
            await transaction.note_request()
            await placement.add_marks(transaction, area, case.marks)
            await higher_decisions.tell_the_areas_below(transaction.connection, area, case.marks)
        direct = restrictions_among(case.marks, case.facts, case.record)
        await transaction.send(RestrictionsStated(incident=incident, area=area.body, facts=direct), urgent=True)
    if direct:
        case.in_force = await service.catch_up(hops.of_urgent_restrictions("consolidation", area), seconds=2)
