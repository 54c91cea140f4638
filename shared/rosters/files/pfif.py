"""PFIF, the format of Person Finder, as a sheet with a row for each person."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing
from datetime import UTC, datetime
from functools import partial
from typing import BinaryIO
from xml.parsers.expat import ExpatError

import msgspec

from shared.bodies import bodies
from shared.japanese.folding import KANJI
from shared.japanese.names import is_kana
from shared.rosters.files import markup, sheets
from shared.rosters.files.pfif_notes import Fields, date_of, news_in, read_date
from shared.rosters.files.sheets import Row, Sheet
from shared.translations.phrases import _

_HEADINGS = "name kana alias birth_date 年齢 sex postal_code address description 安否 condition location contact"
_HEADINGS += " written_at remarks"
_MOST_FIELDS = 100
# A feed may have a record several times. Its latest version counts, with the notes of them all.
_LATEST_PEOPLE = """
    SELECT number, id, data FROM (
        SELECT *, row_number() OVER (PARTITION BY coalesce(id, number) ORDER BY date DESC, number DESC) AS age
        FROM person
    ) WHERE age = 1 ORDER BY number
"""
_NOTES = """
    SELECT data FROM note
    WHERE id = :id OR number IN (SELECT number FROM person WHERE id = :id UNION SELECT :number) ORDER BY rowid
"""


class _Records(markup.Reader):
    def __init__(self, store: sqlite3.Connection) -> None:
        super().__init__()
        self._store = store
        self._open: list[Fields] = []
        self.count = 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name in ("person", "note"):
            if name == "person":
                self.count += 1
            self._open.append({})
        elif self._open:
            self.text = []

    def end(self, name: str) -> None:
        if name not in ("person", "note"):
            if self._open and (text := self.take_text().strip()) and len(self._open[-1]) < _MOST_FIELDS:
                self._open[-1][name] = text
            return
        record = self._open.pop()
        if self.count > sheets.MOST_ROWS:
            raise sheets.too_long()
        # A note within a person need not say whose it is.
        within = self.count if name == "person" or self._open else None
        self._store.execute(
            f"INSERT INTO {name} VALUES (?, ?, ?, ?)",
            (within, record.get("person_record_id"), date_of(record).timestamp(), msgspec.json.encode(record)),
        )


def _country_abroad(person: Fields) -> str:
    country = person.get("home_country", "")
    return "" if country.upper() in ("JP", "JPN", "JAPAN", "日本") else country


def _address(person: Fields) -> str:
    state = person.get("home_state", "")
    # Other countries number their provinces too.
    if (code := re.fullmatch(r"(?:JP-)?(\d\d)", state)) and not _country_abroad(person):
        state = next((b.name for b in bodies().values() if b.tier == "prefecture" and b.code[:2] == code[1]), state)
    parts = [state, *(person.get(f"home_{part}", "") for part in ("city", "neighborhood", "street"))]
    if re.search(f"[{KANJI}ぁ-ヶ]", "".join(parts)):
        return "".join(parts)
    return ", ".join(filter(None, reversed(parts)))


def _written_at(text: str) -> str:
    moment = read_date(text)
    return moment.isoformat() if moment else text


def _row(person: Fields, notes: list[Fields]) -> list[str]:
    status, details = news_in(notes)
    expiry = read_date(person.get("expiry_date"))
    if expiry and expiry <= datetime.now(UTC):
        # Its source has taken it back, so nothing of it is shown, even in the list of refused rows.
        person = {"full_name": "（期限切れ）", "person_record_id": person.get("person_record_id", "")}
        status = "期限切れ"
        details = {}
    parts = filter(None, map(person.get, ("family_name", "last_name", "given_name", "first_name")))
    name, *others = f"{person.get('full_name') or ' '.join(parts)}\n{person.get('alternate_names', '')}".split("\n")
    others = [other.strip() for other in others if other.strip()]
    kana = next(filter(is_kana, others), "")
    country = _country_abroad(person)
    origin = ["PFIF:", person.get("person_record_id"), person.get("source_name")]
    if country:
        origin.append(f"居住国: {country}")
    return [
        name,
        kana,
        "、".join(other for other in others if other != kana),
        person.get("date_of_birth", ""),
        person.get("age", ""),
        person.get("sex", ""),
        person.get("home_postal_code") or person.get("home_zip", ""),
        _address(person),
        person.get("description") or person.get("other", ""),
        status,
        details.get("text", ""),
        details.get("last_known_location", ""),
        "、".join(filter(None, map(details.get, ("phone_of_found_person", "email_of_found_person")))),
        _written_at(details.get("source_date") or person.get("source_date", "")),
        " ".join(filter(None, origin)),
    ]


def _rows(store: sqlite3.Connection) -> Iterator[Row]:
    yield 0, _HEADINGS.split()
    for number, id, data in store.execute(_LATEST_PEOPLE):
        notes = store.execute(_NOTES, {"number": number, "id": id})
        yield number, _row(msgspec.json.decode(data), [msgspec.json.decode(note) for (note,) in notes])


def read_pfif(file: BinaryIO, stack: ExitStack) -> list[Sheet]:
    """Notes may come anywhere, before their person too, so everything first goes into a temporary database."""
    store = stack.enter_context(closing(sqlite3.connect("", check_same_thread=False)))
    store.executescript(
        "CREATE TABLE person (number, id, date, data); CREATE TABLE note (number, id, date, data);"
        "CREATE INDEX by_number ON note (number); CREATE INDEX by_id ON note (id);"
        "CREATE INDEX person_by_id ON person (id);"
    )
    records = _Records(store)
    file.seek(0)
    try:
        for _block in markup.parse(file, records):
            pass
    except (ExpatError, ValueError, LookupError) as error:
        line = getattr(error, "lineno", 1)
        raise sheets.refusal(
            _("Line {line} does not read as XML. Send PFIF in UTF-8, and check that it was not cut short.", line=line)
        ) from None
    if not records.count:
        raise sheets.refusal(_("This XML or HTML has no PFIF person. Save a table as .xlsx or CSV."))
    return [Sheet("", partial(_rows, store), keeps_leading_zeros=True)]
