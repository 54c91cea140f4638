"""What an organiser's new marks do to what is withheld, given the facts before them. Pure functions."""

from uuid import UUID

from shared.records.consent import narrows, refuses_someone_close, withholds_less
from shared.records.entry import Consent
from shared.records.facts import (
    AnyMark,
    Distinction,
    Fact,
    KinNotice,
    Merge,
    MergeAhead,
    ProtectionLift,
    Reconsideration,
    Record,
    RemarksReview,
    Restriction,
    Withdrawal,
    latest,
    latest_pairings,
)
from shared.records.persons import people_of


def _entries_that_widen(facts: list[Fact]) -> set[UUID]:
    return {fact.id for fact in facts if isinstance(fact, Record) and fact.entry.consent_changed}


def restrictions_among(marks: list[AnyMark], facts: list[Fact], decided_on: Record) -> list[Restriction]:
    """The marks that change what is withheld. They go straight to the shared area, as a refusal does."""
    widening = _entries_that_widen(facts)
    direct: list[Restriction] = []
    for mark in marks:
        if isinstance(mark, RemarksReview):
            direct += [decided_on.statement(), mark]  # The entry itself may have refused nothing.
        elif isinstance(mark, Merge):
            direct.append(MergeAhead(**{field: getattr(mark, field) for field in MergeAhead.__struct_fields__}))
        elif isinstance(mark, ProtectionLift | KinNotice | Distinction | Reconsideration) or (
            isinstance(mark, Withdrawal) and (mark.retracts_refusals or mark.entry in widening)
        ):
            direct.append(mark)
    return direct


def only_restrict(marks: list[AnyMark], facts: list[Fact]) -> bool:
    """Whether the marks withhold more, and widen nothing. Those are all that a closed incident takes."""
    pairings = latest_pairings(facts)
    reviews = latest(facts, RemarksReview)
    widening = _entries_that_widen(facts)
    withholding = any(isinstance(fact, Record) and refuses_someone_close(fact) for fact in facts)

    def is_a_restriction(mark: AnyMark) -> bool:
        if isinstance(mark, Withdrawal):
            return mark.entry in widening and not mark.retracts_refusals
        if isinstance(mark, Reconsideration):
            return not isinstance(pairings.get((mark.person, mark.other)), Merge)
        if isinstance(mark, RemarksReview):
            return narrows(reviews[mark.entry].limits if mark.entry in reviews else Consent(), mark.limits)
        if isinstance(mark, KinNotice):
            return not mark.told
        return isinstance(mark, Merge) and withholding

    return all(map(is_a_restriction, marks)) and not _withhold_less_of_anyone(marks, facts)


def _withhold_less_of_anyone(marks: list[AnyMark], facts: list[Fact]) -> bool:
    before, after = people_of(facts), people_of([*facts, *marks])
    return any(withholds_less(person.wishes, after[key].wishes) for key, person in before.items())
