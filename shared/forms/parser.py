"""Turns what was typed into an entry. Nothing is guessed, and nothing is dropped."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime, timedelta
from functools import partial
from itertools import repeat
from typing import Any
from uuid import UUID

import msgspec
from msgspec.structs import asdict, astuple

from shared.forms.by_column import blank_rows, filled_rows, filled_values, for_each, rows_holding, rows_where
from shared.forms.form import LIMITS, Form
from shared.forms.remarks import asks_for_protection, reads_as_a_limit, reads_as_serious
from shared.japanese.addresses import split_postal_code, starts_with_a_postal_code
from shared.japanese.dates import DAYS_IN_A_LIFETIME, JAPAN, is_rough_date, is_rough_time, read_date, read_time
from shared.japanese.folding import fold, is_placeholder, narrow, says_nothing
from shared.japanese.names import ends_in_brackets, split_alias
from shared.japanese.precision import precision_of
from shared.memo import memoized_up_to
from shared.problems import FieldError, Invalid, Unreadable
from shared.records import words
from shared.records.entry import AREA_ONLY, FIELDS, TELLABLE, Answer, Consent, Entry
from shared.records.facts import Record
from shared.records.identity import KEY_VERSION, derived_id, identity_key, likeness
from shared.records.terms import terms_of
from shared.roles import Account
from shared.translations.phrases import Phrase, _

# A terminal's clock may be this far ahead. Any more and its entry would win over every later one.
CLOCK_SLACK = timedelta(minutes=15)
_EARLIEST_BIRTH = date(1890, 1, 1)
_SOMETHING_KNOWN = ("birth_date", "sex", "address", "condition", "location")
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")
_LEADING_DAY = re.compile(r"(?:(?:令和|平成|[RHrh])\d{1,2}|\d{4})[年./-]\d{1,2}[月./-]\d{1,2}(?!\d)")
_MOST_THAT_A_CHARACTER_FOLDS_INTO = 18
_TEXTS = [field for field in Form.__struct_fields__ if field in LIMITS and field != "consent_giver"]
_NO_UNLESS_SAID = ("protected", "consent_changed")

# Many forms: for each field that any of them gives, its value on each. Where it is left out, a text is "" and
# anything else is None.
FormColumns = Mapping[str, Sequence[Any]]


def read_past_time(text: str, now: datetime) -> datetime:
    moment = read_time(text)
    if moment > now + CLOCK_SLACK:
        raise Unreadable(_("This time is in the future. Check it, and the terminal's clock."))
    if moment.year < 1990:
        raise Unreadable(_("This time is before 1990. Check the year."))
    return moment


def _read_death_time(text: str, now: datetime) -> datetime | str:
    """A day without its time, or an estimate, stays in its own words. As a moment it would say more than is known."""
    if not is_rough_time(text):
        moment = read_past_time(text, now)
        return text if precision_of(text) == "day" else moment
    if day := _LEADING_DAY.match(narrow(text)):
        read_past_time(day[0], now)
    return text


def _is_not_known(text: str) -> bool:
    return is_placeholder(fold(text))


@memoized_up_to(DAYS_IN_A_LIFETIME)
def read_birth_date(text: str) -> date | str | None:
    """An age or a part of a date stays in its own words."""
    if is_rough_date(text):
        return text
    if _is_not_known(text):
        return None
    born = read_date(text)
    if born < _EARLIEST_BIRTH:
        raise Unreadable(_("This date is before 1890. Check the year."))
    return born


def checked_text(text: str, limit: int) -> str:
    # Some characters fold into many (㍿ into 株式会社), and the entry's keys must still fit in one message.
    may_grow_too_long = len(text) * _MOST_THAT_A_CHARACTER_FOLDS_INTO > 2 * limit
    if len(text) > limit or (may_grow_too_long and len(narrow(text)) > 2 * limit):
        raise Unreadable(_("Shorten this to {limit} characters.", limit=limit))
    if _CONTROL.search(text):
        raise Unreadable(_("This holds a control character. Type it again."))
    return text


def _are_short_and_plain(texts: set[str], limit: int) -> bool:
    is_short = max(map(len, texts)) * _MOST_THAT_A_CHARACTER_FOLDS_INTO <= 2 * limit
    return is_short and not _CONTROL.search("".join(texts))


def _normal_answer(answer: Answer) -> Answer:
    if isinstance(answer, tuple):
        return tuple(field for field in TELLABLE if field in answer) or False
    return answer


def _normal_consent(consent: Consent | None) -> Consent:
    return Consent(*map(_normal_answer, astuple(consent or Consent())))


class _Forms:
    """Gathers every fault of each form, so that staff can mend them all at once."""

    def __init__(self, typed: FormColumns, length: int) -> None:
        self.length = length
        # A text that nobody gave needs no work.
        self.columns = {field: list(column) for field, column in typed.items() if field not in _TEXTS or any(column)}
        self.errors: dict[int, list[FieldError]] = defaultdict(list)

    def column(self, field: str) -> list[Any]:
        return self.columns.get(field) or [None] * self.length

    def value(self, row: int, field: str) -> Any:
        return self.columns[field][row] if field in self.columns else None

    def put(self, row: int, field: str, value: object) -> None:
        self.columns[field] = self.column(field)
        self.columns[field][row] = value

    def rows_with(self, field: str) -> list[int]:
        return filled_rows(self.columns.get(field, ()))

    def rows_where(self, field: str, test: Callable[[Any], object]) -> list[int]:
        return rows_where(test, self.columns[field]) if field in self.columns else []

    def refuse(self, row: int, field: str, phrase: Phrase) -> None:
        self.errors[row].append(FieldError(field, phrase))

    def read(self, field: str, read: Callable[[Any], object]) -> None:
        """Replaces each value by what it reads as, or by None if it is refused."""
        if field not in self.columns:
            return
        column = self.columns[field]
        values, refused = {}, {}
        for text in filled_values(column):
            try:
                values[text] = read(text)
            except Unreadable as error:
                refused[text] = error.phrase
        for row in rows_holding(refused, column):
            self.refuse(row, field, refused[column[row]])
        self.columns[field] = list(map(values.get, column))

    def move(self, row: int, field: str, to: str, label: str = "") -> None:
        """To the front of another field."""
        self.put(row, to, "、".join(filter(None, [label + self.value(row, field), self.value(row, to)])))
        self.put(row, field, None)


def _is_text(value: object) -> bool:
    return isinstance(value, str)


def _check_texts(forms: _Forms) -> None:
    for field in filter(forms.columns.__contains__, _TEXTS):
        if not _are_short_and_plain(set(forms.columns[field]), LIMITS[field]):
            forms.read(field, partial(checked_text, limit=LIMITS[field]))
        forms.columns[field] = [(text or "").strip() or None for text in forms.columns[field]]
    for row in forms.rows_with("consent_giver"):
        for part, text in asdict(forms.value(row, "consent_giver")).items():
            try:
                checked_text(text or "", LIMITS["consent_giver"])
            except Unreadable as error:
                forms.refuse(row, f"consent_giver.{part}", error.phrase)


def _tells_who_it_is(forms: _Forms, row: int) -> bool:
    names = [fold(text) for field in ("name", "kana", "alias") if (text := forms.value(row, field))]
    if not all(map(says_nothing, names)) or forms.value(row, "description"):
        return True
    # 不明 in place of a name is taken, provided that something else is known about the person.
    return bool(names) and any(forms.value(row, field) for field in _SOMETHING_KNOWN)


def _read_names(forms: _Forms) -> None:
    for row in forms.rows_where("name", ends_in_brackets):
        if not forms.value(row, "alias") and not _is_not_known(forms.value(row, "name")):
            name, alias = split_alias(forms.value(row, "name"))
            forms.put(row, "name", name)
            forms.put(row, "alias", alias)
    nameless = blank_rows(forms.column("name")) + forms.rows_where("name", lambda name: says_nothing(fold(name)))
    for row in nameless:
        is_refused_already = any(error.field in ("name", "description") for error in forms.errors.get(row, ()))
        if not is_refused_already and not _tells_who_it_is(forms, row):
            forms.refuse(row, "name", _("Give a name or, if it is not known, a description."))


def _read_birth_dates(forms: _Forms, today: date) -> None:
    forms.read("birth_date", read_birth_date)
    for row, born in enumerate(forms.column("birth_date")):
        if isinstance(born, str):
            forms.move(row, "birth_date", to="description")
        elif born and born > today:
            forms.refuse(row, "birth_date", _("This date is in the future. Check the year."))


def _read_addresses(forms: _Forms) -> None:
    for row in forms.rows_where("address", starts_with_a_postal_code):
        if not forms.value(row, "postal_code"):
            postal_code, address = split_postal_code(forms.value(row, "address"))
            forms.put(row, "postal_code", postal_code)
            forms.put(row, "address", address or None)


def _read_deaths(forms: _Forms, now: datetime) -> None:
    for row in forms.rows_where("death_time", _is_not_known):
        forms.move(row, "death_time", to="condition", label="死亡日時: ")
    for field in ("death_time", "death_place", "death_kind"):
        for row in forms.rows_with(field):
            if forms.value(row, "status") != "deceased":
                forms.refuse(row, field, _("This goes only with the status deceased."))
    forms.read("death_time", partial(_read_death_time, now=now))
    for row in forms.rows_where("death_time", _is_text):
        forms.move(row, "death_time", to="condition", label="死亡日時: ")


def _read_statuses(forms: _Forms, now: datetime) -> None:
    for row in forms.rows_where("status", words.SEVERITY.knows):
        forms.put(row, "severity", forms.value(row, "severity") or forms.value(row, "status"))
    forms.read("status", words.STATUS.read)
    forms.read("severity", words.SEVERITY.read)
    forms.read("location_kind", words.LOCATION_KIND.read)
    _read_deaths(forms, now)
    for row in forms.rows_with("severity"):
        forms.put(row, "status", forms.value(row, "status") or "injured")
        if forms.value(row, "status") == "uninjured":
            forms.refuse(row, "severity", _("Leave this out for someone uninjured."))


def _entries(forms: _Forms, ids: Sequence[UUID], now: datetime) -> list[Entry]:
    columns: dict[str, list[Any]] = forms.columns | {
        "id": list(ids),
        "written_at": [moment or now for moment in forms.column("written_at")],
        "consent": for_each(_normal_consent, forms.column("consent")),
    }
    for field in _NO_UNLESS_SAID:
        if field in columns:
            columns[field] = list(map(bool, columns[field]))
    fields_and_values = map(zip, repeat(list(columns)), zip(*columns.values(), strict=True))
    return [Entry(**dict(pairs)) for pairs in fields_and_values]


def read_forms(typed: FormColumns, ids: Sequence[UUID], now: datetime) -> list[Entry | Invalid]:
    """For each form, its entry or all its faults."""
    forms = _Forms(typed, len(ids))
    _check_texts(forms)
    forms.read("written_at", partial(read_past_time, now=now))
    _read_names(forms)
    _read_birth_dates(forms, now.astimezone(JAPAN).date())
    forms.read("sex", words.SEX.read)
    _read_addresses(forms)
    _read_statuses(forms, now)
    for field, choice in words.OF_LATER_FIELDS.items():
        forms.read(field, choice.read_list if FIELDS[field].is_list else choice.read)
    for row in forms.rows_where("remarks", asks_for_protection):
        forms.put(row, "protected", True)
    if "household" in forms.columns:
        for row in forms.rows_with("protected"):
            forms.put(row, "household", None)  # Whoever she hides from may be in it.
    results: list[Entry | Invalid] = [*_entries(forms, ids, now)]
    for row, errors in forms.errors.items():
        results[row] = Invalid(errors)
    return results


def _as_text(typed: str | list[str] | None) -> str:
    if isinstance(typed, list):
        return "、".join(typed) if typed else words.NONE_OF_THEM
    return typed or ""


def read_typed_forms(forms: Sequence[Form], ids: Sequence[UUID], now: datetime) -> list[Entry | Invalid]:
    typed = {}
    for field, values in zip(Form.__struct_fields__, zip(*map(astuple, forms), strict=True), strict=True):
        if values.count(None) < len(values):
            typed[field] = list(map(_as_text, values)) if field in _TEXTS else list(values)
    return read_forms(typed, ids, now)


def read_form(form: Form, id: UUID, now: datetime) -> Entry:
    [result] = read_typed_forms([form], [id], now)
    if isinstance(result, Invalid):
        raise result
    return result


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
        area_only=tuple(field for field in AREA_ONLY if getattr(entry, field) is not None),
        urgent=entry.status == "deceased" or entry.severity == "serious" or reads_as_serious(entry.condition or ""),
        limited=bool(entry.remarks and (reads_as_a_limit(entry.remarks) or asks_for_protection(entry.remarks))),
    )
