"""An entry: one filled-in Form 1 or Form 2. It never changes once stored.

`Entry` is the one definition of its fields. What can be typed, the API's description, search, files, pages and answers
all follow from it.
"""

from datetime import date, datetime
from hashlib import blake2b
from typing import Annotated, Any, Final, Literal, get_args
from uuid import UUID

import msgspec
from msgspec import Meta, Struct

from shared.records.fields import Field
from shared.translations.phrases import Term

Status = Literal["uninjured", "injured", "deceased"]
Sex = Literal["male", "female", "other"]
Severity = Literal["serious", "moderate", "minor", "other"]
LocationKind = Literal["shelter", "hospital", "mortuary", "other"]
Stay = Literal["shelter", "home", "car", "hotel", "relatives", "facility"]
DeathKind = Literal["direct", "related"]
CareNeed = Literal[
    "dialysis",
    "oxygen",
    "medication",
    "wheelchair",
    "nursing",
    "disability",
    "pregnant",
    "infant",
    "allergy",
    "interpreter",
]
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


_SHARED: Final = "shared area"
_A_TIME = Meta(description="Such as 令和8年1月1日 17時30分, or ISO 8601. Japan time unless an offset is given")
_A_DATE = Meta(examples=["1980-04-01", "昭和55年4月1日", "S55.4.1"])
_OTHER = {"other": Term("その他", "Other")}
_SEXES = {"male": Term("男", "Male"), "female": Term("女", "Female")} | _OTHER
_STATUSES = {
    "uninjured": Term("負傷なし", "Uninjured"),
    "injured": Term("負傷", "Injured"),
    "deceased": Term("死亡", "Deceased"),
}
_SEVERITIES = {
    "serious": Term("重症", "Serious"),
    "moderate": Term("中等症", "Moderate"),
    "minor": Term("軽症", "Minor"),
} | _OTHER
_LOCATION_KINDS = {
    "shelter": Term("避難所", "Shelter"),
    "hospital": Term("医療機関", "Hospital"),
    "mortuary": Term("遺体安置所", "Mortuary"),
} | _OTHER
_STAYS = {
    "shelter": Term("避難所", "In a shelter"),
    "home": Term("在宅", "At home"),
    "car": Term("車中泊", "In a car"),
    "hotel": Term("ホテル・旅館", "In a hotel"),
    "relatives": Term("親戚・知人宅", "With relatives or friends"),
    "facility": Term("施設", "In a care facility"),
}
_DEATH_KINDS = {"direct": Term("直接死", "Direct"), "related": Term("災害関連死", "Disaster-related")}
_CARE_NEEDS = {
    "dialysis": Term("人工透析", "Dialysis"),
    "oxygen": Term("酸素・人工呼吸器", "Oxygen or ventilator"),
    "medication": Term("服薬", "Medication"),
    "wheelchair": Term("車いす", "Wheelchair"),
    "nursing": Term("要介護", "Nursing care"),
    "disability": Term("障害", "Disability"),
    "pregnant": Term("妊産婦", "Pregnant"),
    "infant": Term("乳幼児", "Infant"),
    "allergy": Term("アレルギー", "Allergy"),
    "interpreter": Term("通訳", "Interpreter"),
}


class Entry(Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    id: Annotated[
        UUID,
        Field(
            "ID",
            "ID",
            typed_as=Meta(description="Choose one, and a retry stores nothing twice"),
            searched_as="value",
            seen_in=_SHARED,
        ),
    ]
    written_at: Annotated[
        datetime, Field("記入日時", "Written", limit=100, typed_as=_A_TIME, searched_as="value", seen_in=_SHARED)
    ]
    status: Annotated[
        Status | None,
        Field(
            "安否",
            "Status",
            heading="負傷（疾病）の該当",
            limit=100,
            choices=_STATUSES,
            searched_as="value",
            seen_in=_SHARED,
            told_with="status",
        ),
    ] = None
    name: Annotated[
        str | None,
        Field("氏名", "Name", limit=200, searched_as="name", identifies=True, seen_in=_SHARED, told_with="name"),
    ] = None
    kana: Annotated[
        str | None,
        Field("フリガナ", "Reading", limit=200, searched_as="name", identifies=True, seen_in=_SHARED, told_with="kana"),
    ] = None
    alias: Annotated[
        str | None,
        Field("通称", "Other name", limit=200, searched_as="name", identifies=True, seen_in=_SHARED, told_with="alias"),
    ] = None
    birth_date: Annotated[
        date | None,
        Field(
            "生年月日",
            "Birth date",
            heading="出生の年月日",
            limit=100,
            typed_as=_A_DATE,
            searched_as="value",
            identifies=True,
            seen_in=_SHARED,
            told_with="birth_date",
        ),
    ] = None
    sex: Annotated[
        Sex | None,
        Field(
            "性別",
            "Sex",
            heading="男女の別",
            limit=100,
            choices=_SEXES,
            searched_as="value",
            identifies=True,
            seen_in=_SHARED,
            told_with="sex",
        ),
    ] = None
    postal_code: Annotated[
        str | None,
        Field(
            "郵便番号",
            "Postal code",
            limit=100,
            searched_as="text",
            identifies=True,
            seen_in=_SHARED,
            told_with="postal_code",
        ),
    ] = None
    address: Annotated[
        str | None,
        Field(
            "住所", "Address", limit=500, searched_as="address", identifies=True, seen_in=_SHARED, told_with="address"
        ),
    ] = None
    nationality: Annotated[
        str | None,
        Field(
            "国籍",
            "Nationality",
            limit=100,
            searched_as="text",
            identifies=True,
            seen_in=_SHARED,
            told_with="nationality",
        ),
    ] = None
    description: Annotated[
        str | None,
        Field(
            "その他個人を識別する情報",
            "Description",
            heading="その他個人を識別するための情報",
            limit=2000,
            searched_as="text",
            seen_in=_SHARED,
            told_with="description",
        ),
    ] = None
    evacuee: Annotated[bool | None, Field("避難住民", "Evacuee", seen_in=_SHARED)] = None
    severity: Annotated[
        Severity | None,
        Field(
            "傷病の程度",
            "Severity",
            heading="傷病程度",
            limit=100,
            choices=_SEVERITIES,
            searched_as="value",
            seen_in=_SHARED,
            told_with="condition",
        ),
    ] = None
    condition: Annotated[
        str | None,
        Field(
            "状況",
            "Condition",
            heading="負傷又は疾病の状況",
            limit=2000,
            searched_as="text",
            seen_in=_SHARED,
            told_with="condition",
        ),
    ] = None
    death_time: Annotated[
        datetime | None,
        Field("死亡日時", "Time of death", limit=100, typed_as=_A_TIME, seen_in=_SHARED, told_with="condition"),
    ] = None
    death_place: Annotated[
        str | None,
        Field("死亡場所", "Place of death", limit=500, searched_as="text", seen_in=_SHARED, told_with="condition"),
    ] = None
    location: Annotated[
        str | None,
        Field("現在の居所", "Location", limit=500, searched_as="text", seen_in=_SHARED, told_with="location"),
    ] = None
    location_address: Annotated[
        str | None,
        Field(
            "居所の住所",
            "Address of the location",
            limit=500,
            searched_as="address",
            seen_in=_SHARED,
            told_with="location",
        ),
    ] = None
    location_kind: Annotated[
        LocationKind | None,
        Field(
            "居所の区分",
            "Kind of location",
            limit=100,
            choices=_LOCATION_KINDS,
            searched_as="value",
            seen_in=_SHARED,
            told_with="location",
        ),
    ] = None
    contact: Annotated[
        str | None,
        Field(
            "連絡先など",
            "Contact",
            heading="連絡先その他必要情報",
            limit=2000,
            searched_as="text",
            seen_in=_SHARED,
            told_with="contact",
        ),
    ] = None
    remarks: Annotated[str | None, Field("備考", "Remarks", limit=4000, searched_as="text")] = None
    protected: Annotated[bool, Field("支援措置", "Protection", seen_in=_SHARED)] = False
    consent_changed: Annotated[bool, Field("同意の変更", "Consent changed", seen_in=_SHARED)] = False
    consent: Annotated[Consent, Field("同意", "Consent", seen_in=_SHARED)]
    # The limit is that of each of its parts.
    consent_giver: Annotated[
        ConsentGiver | None, Field("同意回答者", "Relative who answered", limit=500, seen_in=_SHARED)
    ] = None
    # Entries of one body that have the same text here are one household.
    household: Annotated[str | None, Field("世帯", "Household", heading="世帯番号", limit=100)] = None
    stay: Annotated[Stay | None, Field("避難形態", "Staying", limit=100, choices=_STAYS)] = None
    # None leaves the person's earlier needs standing, and an empty list ends them.
    care: Annotated[
        tuple[CareNeed, ...] | None, Field("必要な配慮", "Care needs", limit=200, choices=_CARE_NEEDS, is_list=True)
    ] = None
    death_kind: Annotated[DeathKind | None, Field("死亡の区分", "Kind of death", limit=100, choices=_DEATH_KINDS)] = (
        None
    )


FIELDS: dict[str, Field] = {name: get_args(hint)[1] for name, hint in Entry.__annotations__.items()}
TYPES: dict[str, Any] = {name: get_args(hint)[0] for name, hint in Entry.__annotations__.items()}
AREA_ONLY = tuple(name for name, field in FIELDS.items() if field.seen_in == "areas")
IDENTIFYING_FIELDS = tuple(name for name, field in FIELDS.items() if field.identifies)

_NAMES_OF_FORMAT_1 = (
    "written_at status name kana alias birth_date sex postal_code address nationality description evacuee severity "
    "condition death_time death_place location location_address location_kind contact remarks protected "
    "consent_changed consent consent_giver"
)
_OF_FORMAT_1 = _NAMES_OF_FORMAT_1.split()
LATER_FIELDS = tuple(name for name in FIELDS if name not in ("id", *_OF_FORMAT_1))


def fingerprint(entry: Entry) -> str:
    """An exported row carries it, to show whether the row has been edited since. A later field counts only if given."""
    said = [getattr(entry, field) for field in _OF_FORMAT_1]
    for field in sorted(LATER_FIELDS):
        value = getattr(entry, field)
        if value or value == ():
            said += [field, value]
    said = [each.timestamp() if isinstance(each, datetime) else each for each in said]
    return blake2b(msgspec.json.encode(said), digest_size=4).hexdigest()
