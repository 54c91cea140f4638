"""What a body may publish (第5 4(4)). Pure functions."""

from datetime import date
from typing import Literal

from shared.bodies import is_at_or_above
from shared.japanese.addresses import split_address
from shared.records.consent import EVERYTHING, Fields
from shared.records.facts import COULD_NOT_BE_ASKED
from shared.records.views import PublishedPerson

Kind = Literal["consenting", "deceased", "unable"]

_AT_MOST: Fields = frozenset(["name", "birth_date", "address"])
HEADINGS: dict[Kind, list[str]] = {
    "consenting": ["氏名", "フリガナ", "年齢", "市区町村", "安否", "居所"],
    "deceased": ["氏名", "年齢", "市区町村"],
    "unable": ["氏名", "年齢", "市区町村"],
}
TITLES: dict[Kind, str] = {
    "consenting": "安否情報の公表（本人が同意した方）",
    "deceased": "安否情報の公表（亡くなられた方）",
    "unable": "安否情報の公表（意思を確認できない方）",
}


def _withheld_from_nobody(person: PublishedPerson) -> Fields:
    """Family and acquaintances read what is published too, so what they were refused is not published."""
    if person.entry.under_confirmation or any(allowance.refused for allowance in person.allowances.values()):
        return frozenset()
    return EVERYTHING.intersection(*(each.ceiling for each in person.allowances.values() if each.ceiling is not None))


def _consented_fields(person: PublishedPerson) -> Fields:
    return (person.allowances["others"].granted or frozenset()) & _withheld_from_nobody(person)


def has_consented(person: PublishedPerson) -> bool:
    return "name" in _consented_fields(person)


def allowed_to_others(person: PublishedPerson, body: str) -> Fields:
    """A body publishes only those whom it collected, or who were reported to it."""
    return _consented_fields(person) if is_at_or_above(body, person.entry.body) else frozenset()


def list_of(person: PublishedPerson) -> Kind | None:
    entry = person.entry
    if not entry.name:
        return None
    if entry.status == "deceased":  # To be on that list says so.
        return "deceased" if {"name", "status"} <= _consented_fields(person) else None
    if person.could_not_be_asked or COULD_NOT_BE_ASKED in (entry.description or ""):
        return "unable" if "name" in _withheld_from_nobody(person) else None
    return "consenting" if has_consented(person) else None


def row_of(person: PublishedPerson, today: date) -> list[str]:
    """For someone who is on a list. A birth date goes out as an age, and an address as its municipality."""
    entry = person.entry
    consenting = list_of(person) == "consenting"
    allowed = _withheld_from_nobody(person) if list_of(person) == "unable" else _consented_fields(person)
    if not consenting:
        allowed &= _AT_MOST
    told = {field: getattr(entry, field) for field in allowed}
    age = ""
    if born := told.get("birth_date"):
        day = today
        if entry.death_time:
            day = entry.death_time.date()
        elif entry.status == "deceased":
            day = entry.written_at.date()
        years = day.year - born.year
        if (day.month, day.day) < (born.month, born.day):
            years -= 1
        age = f"{years}歳"
    municipality = "".join(split_address(told.get("address") or "")[:2])
    if not consenting:
        return [told["name"], age, municipality]
    status = {"uninjured": "負傷なし", "injured": "負傷"}.get(told.get("status") or "", "")
    location = told.get("location") or ""
    if location and entry.departed_on:
        location += "（退去）"
    return [told["name"], told.get("kana") or "", age, municipality, status, location]
