"""Facts: entries, and the marks that staff put on them.

A fact is never changed or taken back, only outweighed by another. What an area shows is a function of the set of
facts that it holds, so neither the order nor the number of deliveries can matter.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import TypeVar
from uuid import UUID

import msgspec
from msgspec import Raw, Struct

from shared.records.entry import Consent, Entry
from shared.records.identity import Likeness
from shared.records.terms import Terms, terms_of

_TERMS = msgspec.json.Decoder(Terms)
# Only this very object is left out when a record is encoded.
NO_TERMS = Raw()
COULD_NOT_BE_ASKED = "意思確認不可"


class Statement(Struct, frozen=True, kw_only=True, omit_defaults=True, tag="statement"):
    """What one entry says about who may be told. It goes to the shared area ahead of the entry."""

    id: UUID
    person: UUID
    body: str
    written_at: datetime
    received_at: datetime
    position: int
    deceased: bool = False
    consent: Consent
    consent_changed: bool = False
    protected: bool = False
    limited: bool = False
    likeness: Likeness
    correlation_id: str = ""


class Record(Struct, frozen=True, kw_only=True, omit_defaults=True, tag="entry", gc=False):
    """An entry with what intake knows about it."""

    entry: Entry
    body: str
    entered_by: str
    received_at: datetime
    position: int
    key_version: int
    # The identity key. An incomplete entry has a key of its own, so it is never merged automatically.
    person: UUID
    incomplete: bool = False
    likeness: Likeness
    # Present from intake until the entry is indexed. Most services only pass them on, so they stay encoded.
    terms: Raw = NO_TERMS
    # Those of the entry's fields that must not leave the areas.
    area_only: tuple[str, ...] = ()
    urgent: bool = False
    # The remarks read as a limit on what may be told.
    limited: bool = False
    # In the shared area, all that is left of the remarks: they said 意思確認不可, and they said anything else.
    could_not_be_asked: bool = False
    had_remarks: bool = False
    # The entry that it corrects or updates, and whether it is about the same stay, whose departure then holds for it.
    follows: UUID | None = None
    same_stay: bool = False
    # It was taken for its restriction while the incident was closed, and is not reported automatically.
    after_closure: bool = False
    # In the shared area of an incident that FDMA did not open: the highest body that has published it.
    published_by: str = ""
    # The id of the request that stored it, for following it through the logs.
    correlation_id: str = ""

    @property
    def id(self) -> UUID:
        return self.entry.id

    @property
    def deceased(self) -> bool:
        return self.entry.status == "deceased"

    @property
    def has_remarks_to_read(self) -> bool:
        return self.had_remarks or (self.entry.remarks or COULD_NOT_BE_ASKED) != COULD_NOT_BE_ASKED

    def search_terms(self) -> Terms:
        return _TERMS.decode(self.terms) if self.terms else terms_of(self.entry)

    def statement(self) -> Statement:
        return Statement(
            id=self.id,
            person=self.person,
            body=self.body,
            written_at=self.entry.written_at,
            received_at=self.received_at,
            position=self.position,
            deceased=self.deceased,
            consent=self.entry.consent,
            consent_changed=self.entry.consent_changed,
            protected=self.entry.protected,
            limited=self.limited,
            likeness=self.likeness,
            correlation_id=self.correlation_id,
        )


class Mark(Struct, frozen=True, kw_only=True, omit_defaults=True):
    id: UUID
    entry: UUID
    person: UUID
    body: str
    by: str
    at: datetime
    reason: str | None = None
    correlation_id: str = ""


class Withdrawal(Mark, frozen=True, kw_only=True, tag="withdrawal"):
    """The entry was a mistake (削除). Its refusals still hold, unless the body that entered it retracts them too."""

    retracts_refusals: bool = False


class Clearing(Withdrawal, frozen=True, kw_only=True, tag="clearing"):
    """The body cleared its area (第3 4(3)). Unlike any other withdrawal, this one can be taken back."""

    # The entry was only history by then. It comes back with any other entry of the person.
    superseded: bool = False


class Reinstatement(Mark, frozen=True, kw_only=True, tag="reinstatement"):
    """Takes back the clearings before it."""


class Departure(Mark, frozen=True, kw_only=True, tag="departure"):
    """The stay ended (退去). The latest such mark counts, and one without a date undoes the others."""

    on: date | None = None


class Settlement(Mark, frozen=True, kw_only=True, tag="settlement"):
    """In a conflict, the entry gives way to the one kept."""

    kept: UUID


class Reopening(Mark, frozen=True, kw_only=True, tag="reopening"):
    """Takes back the settlements before it."""


class RemarksReview(Mark, frozen=True, kw_only=True, tag="remarks_review"):
    """An organiser's reading of the limit in the entry's remarks. It can only narrow what the entry allows."""

    limits: Consent


class ProtectionLift(Mark, frozen=True, kw_only=True, tag="protection_lift"):
    """The entry no longer protects the person. It counts only from the body that entered it."""


class KinNotice(Mark, frozen=True, kw_only=True, tag="kin_notice"):
    """Whether the next of kin have been told of the death in this entry. The person's latest such mark counts."""

    told: bool
    # Always true, and always written, so that a release without this kind passes over it.
    never_restricts: bool


class Pairing(Mark, frozen=True, kw_only=True):
    """A decision about two people. Each gets a mark, and the latest one about the pair counts."""

    other: UUID
    other_entry: UUID


class Distinction(Pairing, frozen=True, kw_only=True, tag="distinction"):
    """The person is not the other person, whatever their names and birth dates suggest."""

    # The decision was about someone whom one of the two had been merged with, and goes when that merge does.
    through_a_merge: bool = False


class Merge(Pairing, frozen=True, kw_only=True, tag="merge"):
    """The person is the other person."""

    # A correction has changed this entry's name. See `shared.records.name_corrections`.
    renames: bool = False


class MergeAhead(Pairing, frozen=True, kw_only=True, tag="merge_ahead"):
    """Goes to the shared area ahead of a merge, made or likely. Until one is reported, they share restrictions only."""


class Reconsideration(Pairing, frozen=True, kw_only=True, tag="reconsideration"):
    """Undoes a merge or a distinction."""


class NotUnderstood(Mark, frozen=True, kw_only=True, tag="not_understood"):
    """Stands for a fact of a later release. Unless that says `never_restricts`, it hides the person."""

    kind: str
    may_restrict: bool
    likeness: Likeness | None


AnyMark = (
    Withdrawal
    | Clearing
    | Reinstatement
    | Departure
    | Settlement
    | Reopening
    | RemarksReview
    | ProtectionLift
    | KinNotice
    | Distinction
    | Merge
    | Reconsideration
    | NotUnderstood
)
Fact = Record | AnyMark
Restriction = Statement | MergeAhead | AnyMark
Known = Fact | Restriction
F = TypeVar("F", bound=Known)
M = TypeVar("M", bound=Mark)


def kind_of(fact: Known) -> str:
    return str(fact.__struct_config__.tag)


def by_person(facts: Iterable[F]) -> dict[UUID, list[F]]:
    grouped = defaultdict(list)
    for fact in facts:
        grouped[fact.person].append(fact)
    return dict(grouped)


def lone_entry(facts: Sequence[Known]) -> Record | Statement | None:
    """If the facts are only one entry, its statement, or both, returns the entry, or else its statement."""
    match facts:
        case [Record() | Statement() as only]:
            return only
        case [Statement() as ahead, Record() as entry] | [Record() as entry, Statement() as ahead]:
            return entry if ahead.id == entry.id else None
    return None


def latest(facts: Iterable[Known], kind: type[M]) -> dict[UUID, M]:
    """For each entry, the last mark of one kind."""
    marks = sorted((fact for fact in facts if isinstance(fact, kind)), key=lambda mark: (mark.at, mark.id))
    return {mark.entry: mark for mark in marks}


def latest_pairings(facts: Iterable[Known | Pairing]) -> dict[tuple[UUID, UUID], Pairing]:
    marks = sorted((fact for fact in facts if isinstance(fact, Pairing)), key=lambda mark: (mark.at, mark.id))
    return {(mark.person, mark.other): mark for mark in marks}
