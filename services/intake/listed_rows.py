"""What is remembered of a roster's row, to know it again. Pure functions."""

import re
from datetime import date
from hashlib import blake2b
from uuid import UUID

from msgspec import json
from msgspec.structs import replace

from services.intake.recognition import ListedRow, Location
from services.intake.rosters.roster import GoodRow
from shared.japanese.addresses import address_key
from shared.japanese.folding import fold, narrow
from shared.japanese.names import name_key
from shared.records.entry import Entry
from shared.records.facts import Record
from shared.records.identity import derived_id, identity_key

_NO_ID = UUID(int=0)
_AGE = re.compile(r"(?<!\d)(\d{1,3}) ?[歳才代]")


def _digest(text: str | bytes | None) -> int:
    if not text:
        return 0
    return int.from_bytes(blake2b(text.encode() if isinstance(text, str) else text, digest_size=8).digest())


def _age(entry: Entry) -> int | None:
    if entry.birth_date:
        return entry.written_at.year - entry.birth_date.year
    stated = _AGE.search(narrow(entry.description)) if entry.description else None
    return int(stated[1]) if stated else None


def _listed(
    entry: Entry, incident: str, position: int, place: str, own_time: bool, departed_on: date | None
) -> ListedRow:
    key = identity_key(incident, entry.name, entry.birth_date, entry.sex, entry.address)
    name = name_key(entry.name or entry.kana or "")
    # By what the row means, so that saving the list in another format changes nothing.
    said = replace(entry, id=_NO_ID, location=None, location_address=None, location_kind=None)
    location = Location(entry.location, entry.location_address, entry.location_kind)
    return ListedRow(
        position=position,
        name=_digest(name or fold(f"{entry.name}\n{entry.alias}\n{entry.description}")),
        is_named=bool(name),
        birth_date=entry.birth_date.toordinal() if entry.birth_date else 0,
        sex=_digest(entry.sex),
        address=_digest(entry.address and address_key(entry.address)),
        age=_age(entry),
        is_dead=entry.status == "deceased",
        content=_digest(json.encode([said if own_time else replace(said, written_at=None), departed_on])),
        place=_digest(fold(place)),
        location=location if any(location) else None,
        entry=entry.id,
        person=key or derived_id(incident, str(entry.id)),
        is_complete=key is not None,
    )


def listed_row(row: GoodRow, incident: str) -> ListedRow:
    listed = _listed(row.entry, incident, row.position, row.list_location, row.own_time, row.departed_on)
    if row.is_elsewhere and not listed.location:
        listed.location = Location(None, None, None)
    return listed


def listed_record(record: Record, incident: str) -> ListedRow:
    """For an entry whose row is not known. One that had a time or a day of leaving will count as changed, once."""
    listed = _listed(record.entry, incident, record.position, record.entry.location or "", False, None)
    listed.person = record.person
    return listed
