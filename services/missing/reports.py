"""A missing report, and who may see it. Pure functions."""

import re
from datetime import datetime
from typing import Literal, get_args
from uuid import UUID

from msgspec import Struct

from services.missing.subjects import Line, MissingPerson, Short
from shared.bodies import is_at_or_above
from shared.japanese.folding import fold
from shared.records.relations import RELATIONS, Relation

ReportState = Literal["sought", "found", "deceased", "withdrawn"]
STATES: tuple[ReportState, ...] = get_args(ReportState)
FamilyAnswer = Literal["consents", "objects"]

_KIN = (
    "[実義養]?[父母兄弟姉妹]|[父母]親|両?親|夫|妻|配偶者|子|子供|息子|娘|[長次二三四][男女]|ひ?孫|曾?祖[父母]|[伯叔][父母]"
    "|おじ|おば|甥|姪|いとこ|従[兄弟姉妹]+|兄弟|姉妹|嫁|婿|家族|親族|親戚"
    "|family|husband|wife|spouse|father|mother|parent|son|daughter|child|brother|sister|uncle|aunt|cousin"
)
_RELATIONS_IN_WORDS: dict[Relation, re.Pattern[str]] = {
    "cohabiting_relative": re.compile(fold(f"同居の?(?:{_KIN})")),
    "relative": re.compile(fold(f"(?:別居の?)?(?:{_KIN})")),
    "cohabitant": re.compile(fold("同居人|同居者")),
    "colleague": re.compile(fold("同僚|上司|部下|職場|勤務先|雇用主|coworker|employer")),
    "acquaintance": re.compile(fold("友人|友達|知人|隣人|近所|近隣住民|friend|neighbou?r")),
}


class MissingReporter(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """`relation` is one of an inquiry's, or is in the reporter's own words."""

    name: Short = None
    relation: Short = None
    contact: Line = None

    @property
    def relation_in_law(self) -> Relation:
        """What is not understood counts as "other", who is told the least."""
        said = fold(self.relation or "")
        for relation, label in RELATIONS.items():
            if said in (relation, fold(label.japanese)):
                return relation
        return next((each for each, words in _RELATIONS_IN_WORDS.items() if words.fullmatch(said)), "other")


class MunicipalCheck(Struct, frozen=True):
    """The check against 支援措置 and 閲覧制限. A prefecture that makes it for a municipality gives a `reason`."""

    cleared: bool
    body: str
    by: str
    at: datetime
    reason: str | None = None


class Resolution(Struct, frozen=True):
    """`entry` and `person` are the candidate that it rests on, if any. `about` has each joined subject's `identity`."""

    state: ReportState
    basis: str
    body: str
    by: str
    at: datetime
    entry: UUID | None = None
    person: UUID | None = None
    about: frozenset[UUID] = frozenset()


class Report(Struct, frozen=True, kw_only=True, omit_defaults=True):
    id: UUID
    subject: MissingPerson
    reporter: MissingReporter | None = None
    body: str
    taken_by: str
    taken_at: datetime
    revision: int = 1
    # Joined reports have the same lead, and its state and person. Only the lead's resolutions count.
    lead: UUID
    state: ReportState = "sought"
    found_as: UUID | None = None
    resolutions: tuple[Resolution, ...] = ()
    check: MunicipalCheck | None = None
    feared_dead: bool = False
    family: FamilyAnswer | None = None
    # The body that recorded the family's objection, and when the last objection was withdrawn.
    objected_at_body: str | None = None
    objection_ended_at: datetime | None = None
    # How it stood when the reporter was last taken off the list of calls, and whether they have been told anything.
    told_of: tuple[ReportState, UUID | None] = ("sought", None)
    was_told: bool = False
    # Set by the first amendment, which may add what an organiser knows and the counter must not.
    first_subject: MissingPerson | None = None

    @property
    def as_taken(self) -> MissingPerson:
        return self.first_subject or self.subject

    @property
    def cleared(self) -> bool | None:
        return self.check.cleared if self.check else None

    @property
    def awaits_a_call(self) -> bool:
        """Also when the reporter was told something that has since been undone."""
        is_worth_a_call = self.state in ("found", "deceased") or self.was_told
        return self.reporter is not None and (self.state, self.found_as) != self.told_of and is_worth_a_call

    def is_as_approved_at(self, issued_at: datetime) -> bool:
        """A later check was of other details, or came after a failed one."""
        has_come_back = self.objection_ended_at is not None and self.objection_ended_at > issued_at
        return self.check is not None and self.check.at <= issued_at and not has_come_back

    def is_in_the_territory_of(self, body: str) -> bool:
        return is_at_or_above(body, self.subject.municipality)

    def is_seen_by(self, body: str) -> bool:
        """By that body's organisers."""
        return body == self.body or self.is_in_the_territory_of(body)


def those_seen_by(body: str, reports: list[Report]) -> list[Report]:
    return [report for report in reports if report.is_seen_by(body)]
