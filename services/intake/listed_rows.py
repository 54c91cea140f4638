"""What is remembered of a roster's row, to know it again. Pure functions."""

import re
from datetime import date
from hashlib import blake2b
from typing import NamedTuple
from uuid import UUID

from msgspec import Struct, json
from msgspec.structs import replace

from shared.forms.remarks import reads_as_a_limit
from shared.japanese.addresses import address_key
from shared.japanese.folding import fold, narrow
from shared.japanese.names import name_key
from shared.memo import memoized
from shared.records.consent import is_restriction
from shared.records.entry import Entry, LocationKind
from shared.records.facts import Record
from shared.records.identity import derived_id, identity_key
from shared.rosters.household_ids import without_place
from shared.rosters.results import GoodRow

_NO_ID = UUID(int=0)
_AGE = re.compile(r"(?<!\d)(\d{1,3}) ?[歳才代]")


class Earlier(NamedTuple):
    entry: UUID
    person: UUID


class Location(NamedTuple):
    name: str | None
    address: str | None
    kind: LocationKind | None


class ListedRow(Struct, array_like=True, gc=False):
    """A row of a list, and the entry that stands for it. The whole numbers are digests, and 0 is "not given"."""

    # Its position in the latest file, or 0 if that lacked the row.
    position: int
    # A digest of the name, or of the description if there is no name.
    name: int
    is_named: bool
    birth_date: int
    sex: int
    address: int
    age: int | None
    is_dead: bool
    # All that the row says but its location, household, way of staying and care needs.
    content: int
    has_left: bool
    # It protects the person, or restricts family or acquaintances.
    is_private: bool
    # The ID that sent it.
    sender: int
    # None if the row was silent about it.
    location: Location | None
    entry: UUID
    person: UUID
    is_complete: bool
    # It was left off a copy.
    is_absent: bool = False
    # The row that it replaces, which stands again if the import breaks off before this one is stored.
    before: "ListedRow | None" = None
    # Both are None in a row that a release without these fields listed.
    household: int | None = None
    stay_and_care: int | None = None

    @property
    def who(self) -> tuple[object, ...]:
        return self.name, self.birth_date, self.sex, self.address, None if self.birth_date else self.age

    @property
    def place(self) -> str | None:
        return self.location.name if self.location else None

    def says_the_same_as(self, old: "ListedRow") -> bool:
        """But for its location. A copy in another order may no longer show the household, which is no change."""
        if self.content != old.content:
            return False
        if old.stay_and_care is None:
            return True
        return self.stay_and_care == old.stay_and_care and self.household in (0, old.household)

    def as_earlier(self) -> Earlier:
        return Earlier(self.entry, self.person)


def digest(text: str | bytes | None) -> int:
    if not text:
        return 0
    return int.from_bytes(blake2b(text.encode() if isinstance(text, str) else text, digest_size=8).digest())


def _age(entry: Entry) -> int | None:
    if entry.birth_date:
        return entry.written_at.year - entry.birth_date.year
    stated = _AGE.search(narrow(entry.description)) if entry.description else None
    return int(stated[1]) if stated else None


def _is_private(entry: Entry) -> bool:
    is_limited = entry.remarks is not None and reads_as_a_limit(entry.remarks)
    return entry.protected or is_limited or any(map(is_restriction, (entry.consent.family, entry.consent.acquaintance)))


# For the few words that every row repeats.
_known_digest = memoized(digest)


def _key_of(entry: Entry, incident: str) -> UUID | None:
    return identity_key(incident, entry.name, entry.birth_date, entry.sex, entry.address)


def _row_from_entry(
    entry: Entry, person: UUID, is_complete: bool, position: int, sender: str, own_time: bool, departed_on: date | None
) -> ListedRow:
    name = name_key(entry.name or entry.kana or "")
    # By what the row means, so that saving the list in another format changes nothing.
    said = replace(
        entry, id=_NO_ID, location=None, location_address=None, location_kind=None, household=None, stay=None, care=None
    )
    location = Location(entry.location, entry.location_address, entry.location_kind)
    return ListedRow(
        position=position,
        name=digest(name or fold(f"{entry.name}\n{entry.alias}\n{entry.description}")),
        is_named=bool(name),
        birth_date=entry.birth_date.toordinal() if entry.birth_date else 0,
        sex=_known_digest(entry.sex or ""),
        address=digest(address_key(entry.address)) if entry.address else 0,
        age=_age(entry),
        is_dead=entry.status == "deceased",
        content=digest(json.encode([said if own_time else replace(said, written_at=None), departed_on])),
        has_left=departed_on is not None,
        is_private=_is_private(entry),
        sender=_known_digest(sender),
        location=location if any(location) else None,
        entry=entry.id,
        person=person,
        is_complete=is_complete,
        household=digest(without_place(entry.household)) if entry.household else 0,
        stay_and_care=_known_digest(f"{entry.stay} {entry.care}") if entry.stay or entry.care is not None else 0,
    )


def _listed_row(row: GoodRow, person: UUID, is_complete: bool, sender: str) -> ListedRow:
    listed = _row_from_entry(row.entry, person, is_complete, row.position, sender, row.own_time, row.departed_on)
    if row.is_elsewhere and not listed.location:
        listed.location = Location(None, None, None)
    return listed


def listed_row(row: GoodRow, incident: str, sender: str) -> ListedRow:
    key = _key_of(row.entry, incident)
    return _listed_row(row, key or derived_id(incident, str(row.entry.id)), key is not None, sender)


def listed_row_with_record(row: GoodRow, record: Record) -> ListedRow:
    """The record has just been made from the row, so its key need not be worked out again."""
    return _listed_row(row, record.person, not record.incomplete, record.entered_by)


def listed_record(record: Record, incident: str) -> ListedRow:
    """For an entry whose row is not known. One that had a time or a day of leaving will count as changed, once."""
    is_complete = _key_of(record.entry, incident) is not None
    return _row_from_entry(record.entry, record.person, is_complete, record.position, record.entered_by, False, None)
