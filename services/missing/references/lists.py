"""A reference list, and the people on it. They are expected, not seen, and are never entries."""

from datetime import date, datetime
from typing import Literal, NamedTuple, get_args
from uuid import UUID

import msgspec
from msgspec import Struct

from services.missing.districts import district_in, names_another_municipality, whole_address
from services.missing.matching import list_blocks
from services.missing.subjects import entry_to_compare
from shared.matching.profiles import Profile, profile_of
from shared.records import words
from shared.records.entry import Entry, Sex
from shared.records.identity import identity_key
from shared.rosters.kinds.named_people import NamedPerson
from shared.storage.blocks import hash_of, stored_run

ReferenceKind = Literal["residents", "support_needed", "protected", "visitors"]
KINDS: tuple[ReferenceKind, ...] = get_args(ReferenceKind)
ListedStanding = Literal["accounted", "possibly", "unaccounted"]
_WITHOUT_A_NEED = "避難行動要支援者"


class ReferenceList(Struct, frozen=True, kw_only=True):
    """`left_out` counts those who had moved away or died. They are not stored."""

    id: UUID
    kind: ReferenceKind
    title: str | None
    people: int
    left_out: int
    loaded_at: datetime
    loaded_by: str


class ListedPerson(Struct, frozen=True, kw_only=True, omit_defaults=True):
    name: str | None = None
    kana: str | None = None
    alias: str | None = None
    birth_date: date | None = None
    # Where there is no birth date, in the list's words.
    age: str | None = None
    sex: Sex | None = None
    municipality: str | None = None
    district: str | None = None
    address: str | None = None
    household: str | None = None
    contact: str | None = None
    needs: str | None = None

    def as_entry(self) -> Entry:
        entry = entry_to_compare(self.name, self.kana, self.birth_date, self.sex, self.address)
        return msgspec.structs.replace(entry, alias=self.alias, description=self.age)

    def key(self, incident: str) -> UUID | None:
        return identity_key(incident, self.name, self.birth_date, self.sex, self.address)

    def profile(self) -> Profile:
        return profile_of(self.as_entry())


class ListBatch(NamedTuple):
    """Some rows of `listed_people`, and their blocks."""

    rows: list[dict[str, object]]
    run: bytes
    left_out: int


decode_list = msgspec.json.Decoder(ReferenceList).decode
decode_person = msgspec.json.Decoder(ListedPerson).decode


def listed_person(kind: ReferenceKind, own_municipality: str | None, row: NamedPerson) -> ListedPerson | None:
    """None for someone who has moved away or died, unless they are to be protected: such people do move away."""
    if row.has_left and kind != "protected":
        return None
    municipality = row.municipality
    if own_municipality and kind != "visitors" and not names_another_municipality(row.address or "", own_municipality):
        municipality = own_municipality if row.address else municipality or own_municipality
    address = row.address
    if address and address[0].isdigit():
        address = (row.district or "") + address
    if address and municipality:
        address = whole_address(address, municipality)
    district = district_in(row.district or address or "", municipality)
    return ListedPerson(
        name=row.name,
        kana=row.kana,
        alias=row.alias,
        birth_date=row.birth_date,
        age=row.age,
        sex=words.SEX.read(row.sex) if row.sex else None,
        municipality=municipality,
        district=district or None,
        address=address,
        household=row.household,
        contact=row.contact,
        needs=row.needs or (_WITHOUT_A_NEED if kind == "support_needed" else None),
    )


def as_batch(incident: str, people: list[ListedPerson | None], before: int) -> ListBatch:
    """People are numbered from 1, in the order of the file."""
    rows: list[dict[str, object]] = []
    blocks = []
    for number, person in enumerate(people, before + 1):
        if person:
            key = person.key(incident)
            blocks.append((number, [*map(hash_of, list_blocks.of_listed_person(key, person.profile()))]))
            rows.append(
                {
                    "number": number,
                    "incident": incident,
                    "key": key,
                    "district": person.district or "",
                    "has_needs": bool(person.needs),
                    "needs_help": bool(person.needs),
                    "standing": "unaccounted",
                    "data": msgspec.json.encode(person),
                }
            )
    return ListBatch(rows, stored_run(blocks), len(people) - len(rows))
