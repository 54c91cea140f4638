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

from services.intake.rosters.files import markup, sheets
from services.intake.rosters.files.sheets import Row, Sheet
from shared.bodies import bodies
from shared.japanese.names import is_kana, is_latin

Fields = dict[str, str]

_HEADINGS = "name kana alias birth_date 年齢 sex postal_code address description 安否 condition location contact"
_HEADINGS += " written_at remarks"
_STATUS = {"believed_alive": "生存", "is_note_author": "生存", "believed_dead": "死亡", "believed_missing": "行方不明"}
_TOLD = ("status", "last_known_location", "text", "phone_of_found_person", "email_of_found_person")
_MOST_FIELDS = 100


class _Records(markup.Reader):
    def __init__(self, store: sqlite3.Connection) -> None:
        super().__init__()
        self._store = store
        self._open: list[Fields] = []
        self.count = 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name in ("person", "note"):
            self.count += name == "person"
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
            f"INSERT INTO {name} VALUES (?, ?, ?)",
            (within, record.get("person_record_id"), msgspec.json.encode(record)),
        )


def _address(person: Fields) -> str:
    state = person.get("home_state", "")
    if code := re.fullmatch(r"(?:JP-)?(\d\d)", state):
        state = next((b.name for b in bodies().values() if b.tier == "prefecture" and b.code[:2] == code[1]), state)
    parts = [state, *(person.get(f"home_{part}", "") for part in ("city", "neighborhood", "street"))]
    return ", ".join(filter(None, reversed(parts))) if is_latin("".join(parts)) else "".join(parts)


def _latest(notes: list[Fields]) -> Fields:
    """What the notes add up to. One that only asks for news tells nothing."""
    told: Fields = {}
    for note in sorted(notes, key=lambda each: each.get("source_date", "")):
        if note.get("status") not in _STATUS:
            if "true" not in (note.get("author_made_contact"), note.get("found")):
                continue
            note["status"] = "believed_dead" if told.get("status") == "believed_dead" else "believed_alive"
        told |= {field: note[field] for field in (*_TOLD, "source_date") if field in note}
    return told


def _row(person: Fields, notes: list[Fields]) -> list[str]:
    told = _latest(notes)
    parts = filter(None, map(person.get, ("family_name", "last_name", "given_name", "first_name")))
    name, *others = f"{person.get('full_name') or ' '.join(parts)}\n{person.get('alternate_names', '')}".split("\n")
    others = [other.strip() for other in others if other.strip()]
    kana = next(filter(is_kana, others), "")
    expired = person.get("expiry_date", "9") < f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}"
    return [
        name,
        kana,
        "、".join(other for other in others if other != kana),
        person.get("date_of_birth", ""),
        person.get("age", ""),
        person.get("sex", ""),
        person.get("home_postal_code", ""),
        _address(person),
        person.get("description") or person.get("other", ""),
        "期限切れ" if expired else _STATUS.get(told.get("status", ""), "未確認"),
        told.get("text", ""),
        told.get("last_known_location", ""),
        "、".join(told[field] for field in _TOLD[3:] if field in told),
        told.get("source_date") or person.get("source_date", ""),
        " ".join(filter(None, ["PFIF:", person.get("person_record_id"), person.get("source_name")])),
    ]


def _rows(store: sqlite3.Connection) -> Iterator[Row]:
    yield 0, _HEADINGS.split()
    for number, id, data in store.execute("SELECT * FROM person"):
        notes = store.execute("SELECT data FROM note WHERE number = ? OR id = ?", (number, id))
        yield number, _row(msgspec.json.decode(data), [msgspec.json.decode(note) for (note,) in notes])


def read_pfif(file: BinaryIO, stack: ExitStack) -> list[Sheet]:
    """Notes may come anywhere, before their person too, so everything first goes into a temporary database."""
    store = stack.enter_context(closing(sqlite3.connect("", check_same_thread=False)))
    store.executescript(
        "CREATE TABLE person (number, id, data); CREATE TABLE note (number, id, data);"
        "CREATE INDEX by_number ON note (number); CREATE INDEX by_id ON note (id);"
    )
    records = _Records(store)
    file.seek(0)
    try:
        for _ in markup.parse(file, records):
            pass
    except (ExpatError, ValueError, LookupError) as error:
        line = getattr(error, "lineno", 1)
        raise sheets.refusal(
            f"{line}行目をXMLとして読めません。UTF-8のPFIFを、途中で切れていないか確かめて送ってください。",
            f"Line {line} does not read as XML. Send PFIF in UTF-8, and check that it was not cut short.",
        ) from None
    if not records.count:
        raise sheets.refusal(
            "このXMLやHTMLにはPFIFの person がありません。表は .xlsx かCSVで保存してください。",
            "This XML or HTML has no PFIF person. Save a table as .xlsx or CSV.",
        )
    return [Sheet("", partial(_rows, store))]
