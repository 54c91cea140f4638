"""People as PFIF 1.4, the format of Person Finder. Only what a person allowed "others" goes out. Pure functions.

A receiver keeps, for each record id, the version with the latest source_date. So a person has one record and one
note, whose ids last from file to file, and a record that may no longer be told is sent again as expired.
"""

import re
from datetime import UTC, datetime, timedelta
from hashlib import blake2b
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from services.search.public_list import allowed_to_others
from shared.bodies import bodies
from shared.japanese.addresses import split_address
from shared.japanese.dates import JAPAN
from shared.records.views import PublishedPerson
from shared.sheets.wording import DRILL, VALUES

MEDIA_TYPE = "application/pfif+xml"
OPENING = '<?xml version="1.0" encoding="UTF-8"?>\n<pfif:pfif xmlns:pfif="http://zesty.ca/pfif/1.4">\n'
CLOSING = "</pfif:pfif>\n"
# Receivers delete a record when it expires, so it does not live on with one who takes no later file.
KEPT_FOR = timedelta(days=30)
_NOT_XML = re.compile("[\ufffe\uffff]")


class Source(NamedTuple):
    """One export."""

    incident: str
    body: str
    domain: str
    drill: bool
    at: datetime


class SentRecord(NamedTuple):
    """What is remembered of a record that has gone out."""

    # The person's row in the shared area. Their identity key would let a receiver test guesses at the four items.
    sequence: int
    # Someone who may be told again after a recall gets a new record.
    generation: int
    note_name: str
    note_digest: bytes
    note_date: datetime


def _record_name(incident: str, sequence: int, generation: int) -> str:
    if generation:
        return f"{incident}.{sequence}.{generation}"
    return f"{incident}.{sequence}"


def _time(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def _elements(fields: dict[str, object], indent: str) -> str:
    return "".join(
        f"{indent}<pfif:{name}>{escape(_NOT_XML.sub('', str(value)))}</pfif:{name}>\n"
        for name, value in fields.items()
        if value
    )


def _lines(*texts: str | None) -> str:
    return "\n".join(filter(None, texts))


def _allowed_values(person: PublishedPerson, body: str) -> dict[str, Any]:
    return {field: getattr(person.entry, field) for field in allowed_to_others(person, body)}


def may_go_out(person: PublishedPerson, body: str) -> bool:
    return bool(_allowed_values(person, body).get("name"))


def _note_fields(person: PublishedPerson, body: str) -> dict[str, str]:
    """What the note says."""
    entry = person.entry
    told = _allowed_values(person, body)
    status = ""
    if "status" in told:
        status = "believed_dead" if entry.status == "deceased" else "believed_alive"
    location = told.get("location") or ""
    if location and entry.departed_on:
        location += f"（{entry.departed_on} 退去）"
    injury = VALUES["status"].get(told.get("status") or "", "").replace("非該当", "負傷なし")
    text = _lines(injury, told.get("condition"), told.get("contact")) or "安否情報の登録があります。"
    return {"status": status, "last_known_location": location, "text": text}


def _digest(person: PublishedPerson, body: str) -> bytes:
    said = [_time(person.entry.written_at), *_note_fields(person, body).values()]
    return blake2b("\0".join(said).encode(), digest_size=16).digest()


def first_record(sequence: int, generation: int, person: PublishedPerson, source: Source) -> SentRecord:
    name = _record_name(source.incident, sequence, generation)
    return SentRecord(sequence, generation, name, _digest(person, source.body), person.entry.written_at)


def next_record(sent: SentRecord, person: PublishedPerson, source: Source) -> SentRecord:
    """A note is dated when its entry was written, unless it needs a later date to replace what it said before."""
    digest = _digest(person, source.body)
    if digest == sent.note_digest:
        return sent
    note_date = max(person.entry.written_at, sent.note_date + timedelta(seconds=1))
    return sent._replace(note_digest=digest, note_date=note_date)


def person_xml(sent: SentRecord, person: PublishedPerson, source: Source) -> str:
    told = _allowed_values(person, source.body)
    drill_mark = DRILL if source.drill else ""
    author = drill_mark + bodies()[source.body].name
    state, city, street = split_address(told.get("address") or "")
    record = {
        "person_record_id": f"{source.domain}/person.{_record_name(source.incident, sent.sequence, sent.generation)}",
        "entry_date": _time(source.at),
        "expiry_date": _time(source.at + KEPT_FOR),
        "author_name": author,
        "source_name": author,
        "source_date": _time(source.at),
        "full_name": told["name"],
        "alternate_names": _lines(told.get("kana"), told.get("alias")),
        "description": _lines(drill_mark, told.get("description"), told.get("nationality")),
        "sex": told.get("sex"),
        "date_of_birth": told.get("birth_date"),
        "home_street": street,
        "home_city": city,
        "home_state": state,
        "home_postal_code": told.get("postal_code"),
    }
    news = _note_fields(person, source.body)
    written_at = person.entry.written_at
    if sent.note_date - written_at >= timedelta(minutes=1):
        news["text"] += f"\n（{written_at.astimezone(JAPAN):%Y-%m-%d %H:%M} 現在）"
    note: dict[str, object] = {
        "note_record_id": f"{source.domain}/note.{sent.note_name}",
        "entry_date": _time(source.at),
        "author_name": author,
        "source_date": _time(sent.note_date),
        **news,
    }
    return (
        f"<pfif:person>\n{_elements(record, '  ')}  <pfif:note>\n{_elements(note, '    ')}  "
        f"</pfif:note>\n</pfif:person>\n"
    )


def placeholder_xml(sequence: int, generation: int, source: Source) -> str:
    """An expired record, which makes a receiver drop the person and their notes. It says neither who nor why."""
    record: dict[str, object] = {
        "person_record_id": f"{source.domain}/person.{_record_name(source.incident, sequence, generation)}",
        "entry_date": _time(source.at),
        "expiry_date": _time(source.at),
        "source_date": _time(source.at),
    }
    return f"<pfif:person>\n{_elements(record, '  ')}</pfif:person>\n"
