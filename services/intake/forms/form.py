"""An entry as it is typed."""

from typing import Annotated
from uuid import UUID

from msgspec import Meta, Struct

from shared.records.entry import Consent, ConsentGiver

# The most characters that each field takes.
LIMITS = {
    **dict.fromkeys(["written_at", "status", "birth_date", "sex", "postal_code", "nationality"], 100),
    **dict.fromkeys(["severity", "death_time", "location_kind"], 100),
    **dict.fromkeys(["name", "kana", "alias"], 200),
    **dict.fromkeys(["address", "location", "location_address", "death_place", "consent_giver"], 500),
    **dict.fromkeys(["description", "condition", "contact"], 2000),
    "remarks": 4000,
}

Time = Annotated[
    str, Meta(description="Such as 令和8年1月1日 17時30分, or ISO 8601. Japan time unless an offset is given")
]


class Form(Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """Form 1 or Form 2. It needs a name or a description; everything else may be left out."""

    id: Annotated[UUID, Meta(description="Choose one, and a retry stores nothing twice")] | None = None
    written_at: Time | None = None
    status: Annotated[str, Meta(examples=["uninjured", "injured", "deceased"])] | None = None
    name: str | None = None
    kana: str | None = None
    alias: str | None = None
    birth_date: Annotated[str, Meta(examples=["1980-04-01", "昭和55年4月1日", "S55.4.1"])] | None = None
    sex: Annotated[str, Meta(examples=["male", "female", "other"])] | None = None
    postal_code: str | None = None
    address: str | None = None
    nationality: str | None = None
    description: str | None = None
    evacuee: bool | None = None
    severity: Annotated[str, Meta(examples=["serious", "moderate", "minor", "other"])] | None = None
    condition: str | None = None
    death_time: Time | None = None
    death_place: str | None = None
    location: str | None = None
    location_address: str | None = None
    location_kind: Annotated[str, Meta(examples=["shelter", "hospital", "mortuary", "other"])] | None = None
    contact: str | None = None
    remarks: str | None = None
    protected: bool | None = None
    consent_changed: bool | None = None
    consent: Consent | None = None
    consent_giver: ConsentGiver | None = None
