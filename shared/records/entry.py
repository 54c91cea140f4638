"""An entry: one filled-in Form 1 or Form 2. It never changes once stored."""

from datetime import date, datetime
from hashlib import blake2b
from typing import Literal, get_args
from uuid import UUID

import msgspec
from msgspec import Struct

Status = Literal["uninjured", "injured", "deceased"]
Sex = Literal["male", "female", "other"]
Severity = Literal["serious", "moderate", "minor", "other"]
LocationKind = Literal["shelter", "hospital", "mortuary", "other"]
InquirerClass = Literal["family", "acquaintance", "others"]

# The fields that a person can allow to be told. Remarks are never told.
Tellable = Literal[
    "name",
    "kana",
    "alias",
    "birth_date",
    "sex",
    "postal_code",
    "address",
    "nationality",
    "description",
    "status",
    "condition",
    "location",
    "contact",
]
TELLABLE: tuple[Tellable, ...] = get_args(Tellable)
CLASSES: tuple[InquirerClass, ...] = get_args(InquirerClass)

Answer = bool | tuple[Tellable, ...] | None


class Consent(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True, gc=False):
    """For each class of inquirer: true, false, the fields allowed, or absent when not asked."""

    family: Answer = None
    acquaintance: Answer = None
    others: Answer = None

    def of(self, inquirers: InquirerClass) -> Answer:
        answer: Answer = getattr(self, inquirers)
        return answer


class ConsentGiver(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """The bereaved relative who answered on Form 2 (同意回答者)."""

    name: str | None = None
    relationship: str | None = None
    address: str | None = None
    contact: str | None = None


class Entry(Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    id: UUID
    written_at: datetime
    status: Status | None = None
    name: str | None = None
    kana: str | None = None
    alias: str | None = None
    birth_date: date | None = None
    sex: Sex | None = None
    postal_code: str | None = None
    address: str | None = None
    nationality: str | None = None
    description: str | None = None
    evacuee: bool | None = None
    severity: Severity | None = None
    condition: str | None = None
    death_time: datetime | None = None
    death_place: str | None = None
    location: str | None = None
    location_address: str | None = None
    location_kind: LocationKind | None = None
    contact: str | None = None
    remarks: str | None = None
    protected: bool = False
    consent_changed: bool = False
    consent: Consent
    consent_giver: ConsentGiver | None = None


def fingerprint(entry: Entry) -> str:
    """An exported row carries it, to show whether the row has been edited since."""
    said = [getattr(entry, field) for field in Entry.__struct_fields__ if field != "id"]
    said = [each.timestamp() if isinstance(each, datetime) else each for each in said]
    return blake2b(msgspec.json.encode(said), digest_size=4).hexdigest()
