"""Whose name may be published, and what is published of them. Pure functions."""

from collections.abc import Sequence
from datetime import date
from typing import Literal

from msgspec import Struct

from services.missing.reports import Report
from services.missing.subjects import age_as_text
from shared.bodies import bodies
from shared.japanese.ages import OLDEST, Age
from shared.japanese.folding import fold
from shared.records.entry import Sex

# `kept_off` does not say why, since the cause may be another body's 支援措置 list.
PublicationStanding = Literal["ready", "unchecked", "needs_consent", "kept_off", "struck_off"]


class PublicationPolicy(Struct, frozen=True, forbid_unknown_fields=True):
    """A prefecture's own choices. With `age_bands`, an age of 83 is published as 80代."""

    needs_family_consent: bool = False
    age_bands: bool = False


class PublishedName(Struct, frozen=True):
    """`age` is a number of years, or a band such as 80代."""

    name: str | None
    kana: str | None
    municipality: str
    municipality_name: str
    district: str | None
    sex: Sex | None
    age: int | str | None

    @property
    def order(self) -> tuple[str, str, str]:
        return self.municipality, self.district or "", fold(self.kana or self.name or "")


def standing_of(
    report: Report, joined: Sequence[Report], alike: Sequence[Report], policy: PublicationPolicy
) -> PublicationStanding:
    """Whether it may be a hidden person is asked afterwards. `joined` includes the report itself.

    An objection or a failed check also keeps off any report that may be of the same person.
    """
    if report.state != "sought":
        return "struck_off"
    if any(each.family == "objects" or each.cleared is False for each in (*joined, *alike)):
        return "kept_off"
    if not report.cleared:
        return "unchecked"
    if policy.needs_family_consent and not any(each.family == "consents" for each in joined):
        return "needs_consent"
    return "ready"


def _published_age(age: Age | None, in_bands: bool) -> int | str | None:
    if age is None:
        return None
    if not in_bands:
        return age.youngest if age.youngest == age.oldest else age_as_text(age)
    if age.oldest < 10:
        return "10歳未満"
    return age_as_text(Age(age.youngest // 10 * 10, min(OLDEST, age.oldest // 10 * 10 + 9)))


def as_published(report: Report, policy: PublicationPolicy, today: date) -> PublishedName:
    subject = report.subject
    return PublishedName(
        name=subject.name,
        kana=subject.kana,
        municipality=subject.municipality,
        municipality_name=bodies()[subject.municipality].name,
        district=subject.public_district or None,
        sex=subject.sex,
        age=_published_age(subject.age_on(today), policy.age_bands),
    )
