"""Turns what was typed into an entry. Nothing is guessed, and nothing is dropped."""

import re
from collections.abc import Callable
from datetime import date, datetime, timedelta
from typing import Any, TypeVar
from uuid import UUID

import msgspec
from msgspec.structs import asdict, astuple

from services.intake.forms.form import LIMITS, Form
from services.intake.forms.remarks import asks_for_protection, reads_as_a_limit, reads_as_serious
from shared.japanese.addresses import split_postal_code
from shared.japanese.dates import JAPAN, is_rough_date, is_rough_time, read_date, read_time
from shared.japanese.folding import fold, is_placeholder, narrow, says_nothing
from shared.japanese.names import split_alias
from shared.japanese.precision import precision_of
from shared.problems import FieldError, Invalid, Phrase, Unreadable
from shared.records import words
from shared.records.entry import TELLABLE, Answer, Consent, Entry
from shared.records.facts import Record
from shared.records.identity import KEY_VERSION, derived_id, identity_key, likeness
from shared.records.terms import terms_of
from shared.roles import Account

# A terminal's clock may be this far ahead. Any more and its entry would win over every later one.
CLOCK_SLACK = timedelta(minutes=15)
_EARLIEST_BIRTH = date(1890, 1, 1)
_SOMETHING_KNOWN = ("birth_date", "sex", "address", "condition", "location")
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")
_LEADING_DAY = re.compile(r"(?:(?:令和|平成|[RHrh])\d{1,2}|\d{4})[年./-]\d{1,2}[月./-]\d{1,2}(?!\d)")
# No character folds into more than 18.
_ALWAYS_FITS = 2 * min(LIMITS.values()) // 18

T = TypeVar("T")


def read_past_time(text: str, now: datetime) -> datetime:
    moment = read_time(text)
    if moment > now + CLOCK_SLACK:
        raise Unreadable(
            "未来の日時です。日時と端末の時計を確かめてください。",
            "This time is in the future. Check it, and the terminal's clock.",
        )
    if moment.year < 1990:
        raise Unreadable("1990年より前の日時です。年を確かめてください。", "This time is before 1990. Check the year.")
    return moment


def _read_death_time(text: str, now: datetime) -> datetime | str:
    """A day without its time, or an estimate, stays in its own words. As a moment it would say more than is known."""
    if not is_rough_time(text):
        moment = read_past_time(text, now)
        return text if precision_of(text) == "day" else moment
    if day := _LEADING_DAY.match(narrow(text)):
        read_past_time(day[0], now)
    return text


def _read_birth_date(text: str, today: date) -> date | None:
    born = read_date(text)
    if born > today:
        raise Unreadable("未来の日付です。年を確かめてください。", "This date is in the future. Check the year.")
    if born < _EARLIEST_BIRTH:
        raise Unreadable("1890年より前の日付です。年を確かめてください。", "This date is before 1890. Check the year.")
    return born


def _checked_text(field: str, text: str) -> str | None:
    limit = LIMITS[field]
    # Some characters fold into many (㍿ into 株式会社), and the entry's keys must still fit in one message.
    if len(text) > limit or len(narrow(text)) > 2 * limit:
        raise Unreadable(f"{limit}文字以内にしてください。", f"Shorten this to {limit} characters.")
    if _CONTROL.search(text):
        raise Unreadable(
            "制御文字が含まれています。入力し直してください。", "This holds a control character. Type it again."
        )
    return text.strip() or None


def _normal_answer(answer: Answer) -> Answer:
    if isinstance(answer, tuple):
        return tuple(field for field in TELLABLE if field in answer) or False
    return answer


class _Reader:
    """Gathers every fault of one form, so that staff can mend them all at once."""

    def __init__(self, form: Form) -> None:
        self.errors: list[FieldError] = []
        self.values: dict[str, Any] = {}
        for field, value in asdict(form).items():
            if isinstance(value, str):
                plain = len(value) <= _ALWAYS_FITS and value.isprintable()
                self.values[field] = (
                    value.strip() or None if plain else self._attempt(field, _checked_text, field, value)
                )
            elif value is not None:
                self.values[field] = value
        for part, text in asdict(form.consent_giver).items() if form.consent_giver else ():
            self._attempt(f"consent_giver.{part}", _checked_text, "consent_giver", text or "")

    def _attempt(self, field: str, read: Callable[..., T], *arguments: object) -> T | None:
        try:
            return read(*arguments)
        except Unreadable as error:
            self.errors.append(FieldError(field, error.phrase))
            return None

    def read(self, field: str, read: Callable[..., object], *arguments: object) -> None:
        if text := self.values.get(field):
            self.values[field] = self._attempt(field, read, text, *arguments)

    def refuse(self, field: str, ja: str, en: str) -> None:
        self.errors.append(FieldError(field, Phrase(ja, en)))

    def is_stated(self, field: str) -> bool:
        return bool(self.values.get(field)) and not is_placeholder(fold(self.values[field]))

    def append_to(self, field: str, text: str) -> None:
        self.values[field] = "、".join(filter(None, [text, self.values.get(field)]))


def _read_identity(reader: _Reader, today: date) -> None:
    values = reader.values
    if values.get("name") and not values.get("alias") and reader.is_stated("name"):
        values["name"], values["alias"] = split_alias(values["name"])
    names = [fold(values[field]) for field in ("name", "kana", "alias") if values.get(field)]
    # 不明 in place of a name is taken, provided that something else is known about the person.
    has_name = not all(map(says_nothing, names)) or (names and any(map(values.get, _SOMETHING_KNOWN)))
    if not (has_name or values.get("description") or any(e.field in ("name", "description") for e in reader.errors)):
        reader.refuse(
            "name",
            "氏名を入力してください。わからないときは「その他個人を識別するための情報」に特徴を書いてください。",
            "Give a name or, if it is not known, a description.",
        )
    if born := values.get("birth_date"):
        if is_rough_date(born):
            reader.append_to("description", values.pop("birth_date"))
        elif not reader.is_stated("birth_date"):
            del values["birth_date"]
    reader.read("birth_date", _read_birth_date, today)
    reader.read("sex", words.SEX.read)
    if values.get("address") and not values.get("postal_code"):
        values["postal_code"], address = split_postal_code(values["address"])
        values["address"] = address or None


def _read_status(reader: _Reader, now: datetime) -> None:
    values = reader.values
    if values.get("status") and not values.get("severity") and words.SEVERITY.knows(values["status"]):
        values["severity"] = values["status"]
    reader.read("status", words.STATUS.read)
    reader.read("severity", words.SEVERITY.read)
    reader.read("location_kind", words.LOCATION_KIND.read)
    if values.get("death_time") and not reader.is_stated("death_time"):
        reader.append_to("condition", "死亡日時: " + values.pop("death_time"))
    for field in ("death_time", "death_place"):
        if values.get(field) and values.get("status") != "deceased":
            reader.refuse(
                field, "status が deceased（死亡）のときだけ入力できます。", "This goes only with the status deceased."
            )
    reader.read("death_time", _read_death_time, now)
    if isinstance(values.get("death_time"), str):
        reader.append_to("condition", "死亡日時: " + values.pop("death_time"))
    if values.get("severity"):
        values["status"] = values.get("status") or "injured"
        if values["status"] == "uninjured":
            reader.refuse(
                "severity", "負傷が非該当のときは空欄にしてください。", "Leave this out for someone uninjured."
            )


def read_form(form: Form, id: UUID, now: datetime) -> Entry:
    reader = _Reader(form)
    reader.read("written_at", read_past_time, now)
    _read_identity(reader, now.astimezone(JAPAN).date())
    _read_status(reader, now)
    if reader.errors:
        raise Invalid(reader.errors)
    values = reader.values
    values["consent"] = Consent(*map(_normal_answer, astuple(form.consent or Consent())))
    if values.get("remarks") and asks_for_protection(values["remarks"]):
        values["protected"] = True
    values.update(id=id, written_at=values.get("written_at") or now)
    return Entry(**values)


def make_record(
    entry: Entry, incident: str, clerk: Account, received_at: datetime, position: int, correlation_id: str = ""
) -> Record:
    key = identity_key(incident, entry.name, entry.birth_date, entry.sex, entry.address)
    return Record(
        entry=entry,
        body=clerk.org,
        entered_by=clerk.user,
        received_at=received_at,
        position=position,
        correlation_id=correlation_id,
        key_version=KEY_VERSION,
        person=key or derived_id(incident, str(entry.id)),
        incomplete=key is None,
        likeness=likeness(entry),
        terms=msgspec.Raw(msgspec.json.encode(terms_of(entry))),
        urgent=entry.status == "deceased" or entry.severity == "serious" or reads_as_serious(entry.condition or ""),
        limited=bool(entry.remarks and (reads_as_a_limit(entry.remarks) or asks_for_protection(entry.remarks))),
    )
