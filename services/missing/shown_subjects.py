"""The subject of a report, as every answer to staff has it."""

from datetime import date
from typing import Any
from uuid import UUID

from msgspec import Struct

from services.missing.reports import Report, ReportState
from services.missing.subjects import MissingPerson, age_as_text
from shared.japanese.dates import now
from shared.records.entry import Sex


class ShownSubject(Struct, kw_only=True):
    """`age` is a number of years, or a range such as 80代."""

    id: UUID
    name: str | None
    kana: str | None
    municipality: str
    district: str | None
    address: str | None
    age: int | str | None
    birth_date: date | None
    sex: Sex | None
    last_seen: str | None
    description: str | None


class ReportBrief(ShownSubject, kw_only=True):
    state: ReportState


def subject_fields(id: UUID, subject: MissingPerson) -> dict[str, Any]:
    age = subject.age_on(now().date())
    years: int | str | None = None
    if age:
        years = age.youngest if age.youngest == age.oldest else age_as_text(age)
    fields = {name: getattr(subject, name) for name in ShownSubject.__struct_fields__ if name != "id"}
    return fields | {"id": id, "age": years}


def brief_of(report: Report) -> ReportBrief:
    return ReportBrief(**subject_fields(report.id, report.subject), state=report.state)
