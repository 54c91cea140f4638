"""The person whom a report is about: as typed, and as stored. Pure functions."""

from collections.abc import Callable
from datetime import date
from typing import Annotated, TypeVar
from uuid import UUID

import msgspec
from msgspec import Meta, Struct

from services.missing.districts import district_in, names_another_municipality
from shared.bodies import bodies, full_name
from shared.forms.parser import checked_text, read_birth_date
from shared.japanese.addresses import read_address
from shared.japanese.ages import OLDEST, Age, age_on, read_age, stated_age
from shared.japanese.dates import now
from shared.japanese.folding import fold, says_nothing
from shared.japanese.names import name_key
from shared.problems import FieldError, Invalid, Unreadable
from shared.records import words
from shared.records.criteria import AgeCriterion
from shared.records.entry import Consent, Entry, Sex
from shared.records.identity import derived_id, likeness
from shared.records.term_keys import keys_of_names
from shared.translations.phrases import _

T = TypeVar("T")
Short = Annotated[str, Meta(max_length=200)] | None
Line = Annotated[str, Meta(max_length=500)] | None
Paragraph = Annotated[str, Meta(max_length=2000)] | None
_LIMITS = {"name": 200, "kana": 200, "district": 200, "address": 500, "last_seen": 2000, "description": 2000}


class SubjectForm(Struct, kw_only=True, forbid_unknown_fields=True):
    """It needs a name or a reading, and the code of the person's municipality."""

    name: Short = None
    kana: Short = None
    municipality: Annotated[str, Meta(max_length=20, description="A six-digit body code")]
    district: Short = None
    address: Line = None
    age: AgeCriterion = None
    birth_date: Short = None
    sex: Short = None
    last_seen: Paragraph = None
    description: Paragraph = None


class MissingPerson(Struct, frozen=True, kw_only=True, omit_defaults=True):
    name: str | None = None
    kana: str | None = None
    municipality: str
    # As typed, or else from the address.
    district: str | None = None
    address: str | None = None
    # As it was given on the day `aged_on`. It is None if there is a birth date.
    age: Age | None = None
    aged_on: date | None = None
    birth_date: date | None = None
    sex: Sex | None = None
    last_seen: str | None = None
    description: str | None = None

    @property
    def public_district(self) -> str:
        """A district may have the name of a neighbouring town."""
        district = self.district or ""
        if names_another_municipality(district, self.municipality):
            district = full_name(self.municipality) + district
        return district_in(district, self.municipality)

    @property
    def identity(self) -> UUID:
        """Stands for the items that a check, or a decision about a candidate, was made on."""
        items = (
            self.name,
            self.kana,
            self.municipality,
            self.district,
            self.address,
            self.age,
            self.birth_date,
            self.sex,
        )
        return derived_id(msgspec.json.encode(items).decode())

    def age_on(self, day: date) -> Age | None:
        return age_on(self.birth_date, day) if self.birth_date else self.age


def entry_to_compare(
    name: str | None,
    kana: str | None,
    birth_date: date | None = None,
    sex: Sex | None = None,
    address: str | None = None,
) -> Entry:
    """Only for the matcher, which takes entries. It is never stored."""
    return Entry(
        id=UUID(int=0),
        written_at=now(),
        name=name,
        kana=kana,
        birth_date=birth_date,
        sex=sex,
        address=address,
        consent=Consent(),
    )


def name_keys(incident: str, name: str | None, kana: str | None = None) -> set[int]:
    return keys_of_names(incident, likeness(entry_to_compare(name, kana)).names)


def age_as_text(age: Age) -> str:
    """In a form that `read_age` takes back."""
    if age.youngest == age.oldest:
        return f"{age.youngest}歳"
    if age.oldest >= OLDEST:
        return f"{age.youngest}歳以上"
    if age.youngest and age.youngest % 10 == 0 and age.oldest == age.youngest + 9:
        return f"{age.youngest}代"
    return f"{age.youngest}〜{age.oldest}歳"


def is_a_municipality(code: str) -> bool:
    return code in bodies() and bodies()[code].tier == "municipality"


class _FieldReader:
    """Gathers the faults of all fields, so that they can be mended at once."""

    def __init__(self, form: SubjectForm) -> None:
        self._form = form
        self.errors: list[FieldError] = []

    def read(self, field: str, parse: Callable[[str], T]) -> T | None:
        """A blank, and a word such as 不明, give None."""
        typed = getattr(self._form, field)
        text = "" if typed is None else str(typed).strip()
        try:
            return None if says_nothing(fold(text)) else parse(text)
        except Unreadable as error:
            self.errors.append(FieldError(field, error.phrase))
            return None

    def text(self, field: str) -> str | None:
        return self.read(field, lambda text: checked_text(text, _LIMITS[field]))


def _read_birth(text: str, today: date) -> date | Age:
    """A year, or an age, may stand in place of the date."""
    born = read_birth_date(text)
    if not isinstance(born, date):
        return stated_age(text, today) or read_age(text, today)
    if born > today:
        raise Unreadable(_("This date is in the future. Check the year."))
    return born


def read_subject(form: SubjectForm, today: date) -> MissingPerson:
    fields = _FieldReader(form)
    name, kana = fields.text("name"), fields.text("kana")
    if not fields.errors and not any(name_key(each) for each in (name, kana) if each):
        fields.errors.append(FieldError("name", _("Give a name or its reading.")))
    if not is_a_municipality(form.municipality):
        fields.errors.append(FieldError("municipality", _("Give the six-digit code of the person's municipality.")))
    district, address = fields.text("district"), fields.text("address")
    age = fields.read("age", lambda text: read_age(text, today))
    born = fields.read("birth_date", lambda text: _read_birth(text, today))
    birth_date = born if isinstance(born, date) else None
    if birth_date and age and age.rules_out(age_on(birth_date, today)):
        disagree = _("The age and the birth date disagree. Keep only the one that is sure.")
        fields.errors.append(FieldError("age", disagree))
    age = age or (born if isinstance(born, Age) else None)
    sex = fields.read("sex", words.SEX.read)
    last_seen, description = fields.text("last_seen"), fields.text("description")
    if (
        district
        and is_a_municipality(form.municipality)
        and names_another_municipality(district, form.municipality)
        and read_address(district).rest
    ):
        elsewhere = _("This district is in another municipality. Choose that one, or correct the district.")
        fields.errors.append(FieldError("district", elsewhere))
    if fields.errors:
        raise Invalid(fields.errors)
    return MissingPerson(
        name=name,
        kana=kana,
        municipality=form.municipality,
        district=district or district_in(address or "", form.municipality) or None,
        address=address,
        age=None if birth_date else age,
        aged_on=today if age and not birth_date else None,
        birth_date=birth_date,
        sex=sex,
        last_seen=last_seen,
        description=description,
    )
