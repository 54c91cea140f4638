"""The fields that several of these pages share."""

from typing import Any

from services.missing.districts import municipalities_named
from services.missing.subjects import MissingPerson, SubjectForm, age_as_text
from shared.bodies import FDMA, bodies, municipalities_under, prefecture_of, tier_above
from shared.problems import invalid
from shared.translations.phrases import _
from shared.web.page_form import PageForm

HERE = "/incidents/{incident}/missing"
SUBJECT_FIELDS = SubjectForm.__struct_fields__
PAGE = 50


def in_full(municipality: str) -> str:
    return prefecture_of(municipality) + bodies()[municipality].name


def municipalities_near(body: str) -> list[str]:
    """Those of the body's prefecture, as they are typed."""
    prefecture = tier_above(body) if bodies()[body].tier == "municipality" else body
    return [] if prefecture == FDMA else [*map(in_full, municipalities_under(prefecture))]


def read_municipality(typed: str, body: str) -> str:
    """Of two with one name, it is the one in the body's own prefecture, if either is."""
    codes = municipalities_named(typed)
    if len(codes) > 1:
        codes = [code for code in codes if in_full(code) in municipalities_near(body)]
    if len(codes) != 1:
        raise invalid("municipality", _("Write the municipality with its prefecture, or give its code."))
    return codes[0]


def typed_subject(form: PageForm, body: str) -> dict[str, Any]:
    return form.some(*SUBJECT_FIELDS) | {"municipality": read_municipality(form.get("municipality"), body)}


def as_typed(subject: MissingPerson) -> dict[str, str]:
    return {name: str(getattr(subject, name) or "") for name in SUBJECT_FIELDS} | {
        "municipality": in_full(subject.municipality),
        "age": age_as_text(subject.age) if subject.age else "",
    }


def municipality_choices(body: str) -> list[tuple[str, str]]:
    """For a filter. A municipality has none."""
    codes = municipalities_under(body)
    if len(codes) == 1:
        return []
    return [(code, in_full(code) if body == FDMA else bodies()[code].name) for code in codes]
