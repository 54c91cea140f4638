"""What a person allows, taken over all their entries (第4 1(3)コ)."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from operator import attrgetter
from typing import NamedTuple
from uuid import UUID

from msgspec import Struct
from msgspec.structs import astuple

from shared.records.entry import CLASSES, TELLABLE, Answer, Consent, InquirerClass, Tellable
from shared.records.facts import (
    Distinction,
    Known,
    NotUnderstood,
    ProtectionLift,
    Record,
    RemarksReview,
    Statement,
    Withdrawal,
    latest,
    latest_pairings,
    lone_entry,
)
from shared.records.identity import Likeness
from shared.records.supersession import Standing

Fields = frozenset[Tellable]
EVERYTHING: Fields = frozenset(TELLABLE)
FOR_ACQUAINTANCES: Fields = frozenset(["name", "description", "status"])
_IS_REFUSED = attrgetter("refused")
_TOLD_TO_ANY_RELATIVE: Fields = frozenset(["name", "status", "condition"])


class Allowance(Struct, frozen=True, omit_defaults=True):
    """One class of inquirer's position."""

    refused: bool = False
    # What the person agreed to, or None if they were not asked.
    granted: Fields | None = None
    # Nothing outside this is told on any ground, or None if the person set no such limit.
    ceiling: Fields | None = None


_BY_ANSWERS: dict[tuple[Consent, bool, bool], dict[InquirerClass, Allowance]] = {}
_MOST_ANSWERS_KEPT = 1000


class Wishes(NamedTuple):
    allowances: dict[InquirerClass, Allowance]
    # The entries whose protection is in force, and those whose remarks wait for an organiser.
    protecting: list[Statement]
    unreviewed: set[UUID]
    likenesses: list[Likeness]
    distinct_from: set[UUID]
    # A fact about them comes from a later release, and may be a restriction.
    not_understood: bool = False

    @property
    def hidden(self) -> bool:
        return bool(self.protecting) or self.not_understood or all(map(_IS_REFUSED, self.allowances.values()))

    def as_consent(self, dead: bool) -> Consent:
        """The consent in force, in the shape of one entry's."""
        answers: list[Answer] = []
        for inquirers, allowance in self.allowances.items():
            limits = [fields for fields in (allowance.granted, allowance.ceiling) if fields is not None]
            if allowance.refused or not limits:
                answers.append(False if allowance.refused else None)
            elif allowance.ceiling is None and allowance.granted == meaning_of_yes(inquirers, dead):
                answers.append(True)
            else:
                allowed = EVERYTHING.intersection(*limits)
                answers.append(tuple(field for field in TELLABLE if field in allowed))
        return Consent(*answers)


def consent_to_pass_on(allowances: Mapping[InquirerClass, Allowance], dead: bool) -> Consent:
    """The consent in force, in the shape of one entry's, for an exported file."""
    return Consent(*(_answer_to_pass_on(allowances[inquirers], inquirers, dead) for inquirers in CLASSES))


def _answer_to_pass_on(allowance: Allowance, inquirers: InquirerClass, dead: bool) -> Answer:
    granted, ceiling = allowance.granted, allowance.ceiling
    if allowance.refused:
        return False
    if ceiling is None:
        if granted is None:
            return None
        if granted == meaning_of_yes(inquirers, dead):
            return True
        return _as_answer(granted)
    if granted is None:
        # In an entry, a list of fields is also a permission. None was given, so the limit is narrowed further.
        return _as_answer(ceiling & _TOLD_TO_ANY_RELATIVE) if inquirers == "family" else False
    return _as_answer(granted & ceiling)


def _as_answer(fields: Fields) -> Answer:
    return tuple(field for field in TELLABLE if field in fields) or False


def meaning_of_yes(inquirers: InquirerClass, dead: bool) -> Fields:
    return FOR_ACQUAINTANCES if inquirers == "acquaintance" and not dead else EVERYTHING


def is_restriction(answer: Answer) -> bool:
    return answer is not None and answer is not True


def narrows(before: Consent, after: Consent) -> bool:
    """Whether `after` restricts something, and allows nothing that `before` withheld."""

    def ceiling(answer: Answer) -> Fields:
        return EVERYTHING if answer is None or answer is True else frozenset(answer or ())

    no_wider = all(ceiling(after.of(inquirers)) <= ceiling(before.of(inquirers)) for inquirers in CLASSES)
    return no_wider and any(map(is_restriction, astuple(after)))


def withholds_less(before: Wishes, after: Wishes) -> bool:
    """Whether something that the earlier wishes refused or limited could now be told."""

    def ceiling(allowance: Allowance) -> Fields:
        if allowance.refused:
            return frozenset()
        return EVERYTHING if allowance.ceiling is None else allowance.ceiling

    if after.protecting:
        return False
    if before.protecting:
        return True
    return any(ceiling(after.allowances[each]) - ceiling(before.allowances[each]) for each in CLASSES)


def restricts(record: Record) -> bool:
    entry = record.entry
    return entry.protected or record.limited or any(map(is_restriction, astuple(entry.consent)))


def refuses_someone_close(record: Record) -> bool:
    """Nearly every Form 1 refuses "others". Anything more than that is rare, and goes ahead of all bulk work."""
    entry = record.entry
    return (
        entry.protected
        or record.limited
        or any(map(is_restriction, (entry.consent.family, entry.consent.acquaintance)))
    )


def wider_class_allowed_more(consent: Consent, dead: bool) -> bool:
    """Whether the form should be checked with the person again (図4-1)."""
    given = [
        (answer, meaning_of_yes(inquirers, dead) if answer is True else frozenset(answer or ()))
        for inquirers in CLASSES
        if (answer := consent.of(inquirers)) is not None
    ]
    return any(
        closer is not True and not wider_fields <= closer_fields
        for n, (closer, closer_fields) in enumerate(given)
        for _, wider_fields in given[n + 1 :]
    )


def _replaces(change: Statement, earlier: Statement, death_stands: bool) -> bool:
    # The bereaved cannot undo what the person said in life, nor a living entry what was said of a recorded death.
    if change.deceased != earlier.deceased and (change.deceased or death_stands):
        return False
    return (
        change.written_at >= earlier.written_at
        and change.received_at >= earlier.received_at
        and (change.written_at, change.received_at, change.position)
        > (earlier.written_at, earlier.received_at, earlier.position)
    )


def _latest_changes(changes: Iterable[Statement]) -> list[Statement]:
    """Leaves out each change that a later one follows, since the later one replaces all that it does."""
    kept: list[Statement] = []
    last_received: dict[bool, datetime] = {}
    for change in sorted(changes, key=lambda each: (each.written_at, each.received_at, each.position), reverse=True):
        if change.deceased not in last_received or last_received[change.deceased] < change.received_at:
            last_received[change.deceased] = change.received_at
            kept.append(change)
    return kept


def _common(limits: list[Fields]) -> Fields | None:
    return EVERYTHING.intersection(*limits) if limits else None


def wishes_of(facts: Sequence[Known], standing: Standing) -> Wishes:
    """The strictest answer holds. Every statement can restrict; only an entry that is here and stands can permit."""
    if only := lone_entry(facts):
        # Most people have one entry, and then the result depends only on its answers.
        said = only.entry if isinstance(only, Record) else only
        answers = said.consent, only.deceased, said is only
        if not (only.limited or said.protected):
            if answers not in _BY_ANSWERS and len(_BY_ANSWERS) < _MOST_ANSWERS_KEPT:
                _BY_ANSWERS[answers] = _combine_statements(facts, standing).allowances
            if allowances := _BY_ANSWERS.get(answers):
                return Wishes(allowances, [], set(), [only.likeness], set())
    return _combine_statements(facts, standing)


def _combine_statements(facts: Sequence[Known], standing: Standing) -> Wishes:
    found = {fact.id: fact for fact in facts if isinstance(fact, Statement)}
    found |= {fact.id: fact.statement() for fact in facts if isinstance(fact, Record)}
    retracted = {(fact.entry, fact.body) for fact in facts if isinstance(fact, Withdrawal) and fact.retracts_refusals}
    lifted = {(fact.entry, fact.body) for fact in facts if isinstance(fact, ProtectionLift)}
    reviews = latest(facts, RemarksReview)
    statements = [statement for statement in found.values() if (statement.id, statement.body) not in retracted]

    dead = bool(standing.shown and standing.shown.deceased and not standing.under_confirmation)
    here = {record.id for record in standing.history}
    death_stands = any(record.deceased for record in standing.live)
    changes = [statement for statement in statements if statement.consent_changed and statement.id in here]
    allowances = {}
    unreviewed = set()
    for inquirers in CLASSES:
        grants: list[Fields] = []
        ceilings: list[Fields] = []
        awaiting_review = False
        answering_changes = _latest_changes(change for change in changes if change.consent.of(inquirers) is not None)
        for statement in statements:
            stands = death_stands or statement.id not in standing.states
            if any(_replaces(change, statement, stands) for change in answering_changes):
                continue
            answer, review = statement.consent.of(inquirers), reviews.get(statement.id)
            for limit in (answer, review.limits.of(inquirers) if review else None):
                if limit is not None and limit is not True:
                    ceilings.append(frozenset(limit or ()))
            if answer and statement.id in here and statement.deceased == dead:
                grants.append(meaning_of_yes(inquirers, dead) if answer is True else frozenset(answer))
            if statement.limited and not review and not is_restriction(answer):
                awaiting_review = True
                unreviewed.add(statement.id)
        refused = _common(ceilings) == frozenset()
        if awaiting_review:
            ceilings.append(frozenset(["status"]))
        allowances[inquirers] = Allowance(True) if refused else Allowance(False, _common(grants), _common(ceilings))

    unread = [fact for fact in facts if isinstance(fact, NotUnderstood) and fact.may_restrict]
    likenesses = [found[entry].likeness for entry in sorted(found)]
    likenesses += [fact.likeness for fact in sorted(unread, key=attrgetter("id")) if fact.likeness]
    protecting = [
        statement
        for statement in found.values()
        if statement.protected and (statement.id, statement.body) not in lifted
    ]
    return Wishes(
        allowances,
        protecting,
        unreviewed,
        list(dict.fromkeys(likenesses)),
        {mark.other for mark in latest_pairings(facts).values() if isinstance(mark, Distinction)},
        bool(unread),
    )
