"""An inquiry (Form 4) and its answer (Form 5)."""

from datetime import date, datetime
from typing import Annotated, Any, Literal
from uuid import UUID

from msgspec import Meta, Struct

from shared.incidents import Law
from shared.records.criteria import AgeCriterion, Criterion
from shared.records.entry import FIELDS, TYPES, Sex, Tellable
from shared.records.fields import optional_fields
from shared.records.relations import Relation

Outcome = Literal["answered", "not_held", "ambiguous", "under_confirmation", "refused"]
# What has become of an answer. It is `withheld` alike after a protection, a refusal and a deletion.
Since = Literal["unchanged", "changed", "withheld"]
Text = Annotated[str, Meta(min_length=1, max_length=1000, pattern=r"\S", description="1 to 1,000 characters")]
# No digits, so that the document's number cannot be recorded in its place.
DocumentKind = Annotated[
    str,
    Meta(
        pattern=r"^[a-z][a-z_]{2,49}$(?!\n)",
        description="The kind, never the number: my_number_card, drivers_licence, passport, residence_card, "
        "special_permanent_resident_certificate, eligibility_certificate, call_to_municipality",
    ),
]


class Inquirer(Struct, omit_defaults=True, forbid_unknown_fields=True):
    """For a company, `name` is the company's and `representative` the person's."""

    name: Text
    address: Text
    relation: Relation
    reason: Text
    identity_document: DocumentKind
    representative: Text | None = None
    contact: Text | None = None


class Subject(Struct, omit_defaults=True, forbid_unknown_fields=True):
    """The person asked about."""

    name: Criterion = None
    kana: Criterion = None
    birth_date: Criterion = None
    sex: Criterion = None
    address: Criterion = None
    nationality: Criterion = None
    description: Criterion = None
    age: AgeCriterion = None


class PublicInterest(Struct, omit_defaults=True, forbid_unknown_fields=True):
    """An organiser's decision to tell more. `agreed_by` is who agreed at the body that collected the entry."""

    reason: Text
    fields: Annotated[list[Tellable], Meta(min_length=1, max_length=20)]
    agreed_by: Text | None = None


class Identified(Struct, forbid_unknown_fields=True):
    """Staff have narrowed it down to this entry by asking (第5 3). It may be only a near match."""

    entry: UUID
    reason: Text


class HomeCheck(Struct, omit_defaults=True, forbid_unknown_fields=True):
    """Staff asked the inquirer's home municipality whether there is such a person (第5 3(2)).

    `official` is who answered there. `birth_date` and `sex` are the inquirer's, as they gave them.
    """

    birth_date: Text
    sex: Sex
    municipality: Text
    official: Text
    result: Literal["confirmed", "not_confirmed"]


class Inquiry(Struct, omit_defaults=True, forbid_unknown_fields=True):
    inquirer: Inquirer
    subject: Subject
    channel: Literal["counter", "telephone", "mail", "fax", "email", "other"] = "counter"
    agreed: (
        Annotated[UUID, Meta(description="Of several people, the entry of the one who agreed when called")] | None
    ) = None
    identified: Identified | None = None
    refuse: Text | None = None
    public_interest: PublicInterest | None = None
    own_area: Annotated[bool, Meta(description="Also answer from what one's own body holds, published or not")] = False
    home_check: HomeCheck | None = None
    undertaking: Annotated[bool, Meta(description="The inquirer undertook not to misuse the answer")] = False


_TOLD = ["written_at", *(name for name, field in FIELDS.items() if field.told_with)]
_Told: Any = optional_fields("Told", ((name, TYPES[name]) for name in _TOLD))


class Told(_Told, omit_defaults=True):  # type: ignore[misc,call-arg]
    """The entry fields disclosed. `written_at` comes with a location, a condition or a contact."""

    departed_on: date | None = None


class Form5(Struct):
    """Form 5's first two questions, answered when the status is told; `casualty` is null if none was stated."""

    evacuee: Literal["該当", "非該当"]
    casualty: Literal["死亡", "負傷", "非該当"] | None


class _Basis(Struct, kw_only=True):
    name_alone: bool = False


class Reply(_Basis):
    """`subject` is as the inquirer gave it.

    `name_alone` warns that it may be about a namesake: no birth date, whole address or check by staff backs it.
    """

    id: UUID
    outcome: Outcome
    answer: Told
    form5: Form5 | None
    subject: Subject
    answered_at: datetime
    law: Law
    drill: bool


class KeptCopy(Reply):
    inquiry: Inquiry
    answered_by: str
    # The entry that the answer was taken from.
    entry: UUID | None
    # Of an answer about someone. It is worked out whenever the copy is shown.
    since: Since | None = None
