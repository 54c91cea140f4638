"""The operations room's figures as a workbook."""

from collections.abc import Sequence
from datetime import datetime
from io import BytesIO

from services.reporting.operations import Operations
from shared.bodies import bodies, prefecture_of
from shared.incidents import Incident
from shared.messages.questions import Count, People
from shared.sheets.wording import DRILL
from shared.sheets.writers import as_plain_text
from shared.translations.languages import Language
from shared.translations.phrases import Bilingual

_BODY = [Bilingual("団体コード", "Body code"), Bilingual("都道府県", "Prefecture"), Bilingual("団体", "Body")]
_COUNTS = [
    Bilingual("人数", "People"),
    Bilingual("負傷なし", "Uninjured"),
    Bilingual("負傷", "Injured"),
    Bilingual("死亡", "Deceased"),
    Bilingual("生存（負傷は未確認）", "Injury not stated"),
    Bilingual("うち退去", "Of these, departed"),
    Bilingual("死亡のうち災害関連死", "Of the deceased, related deaths"),
]
_Table = tuple[Bilingual, list[Bilingual], Sequence[Sequence[object]]]


def _body(code: str) -> list[str]:
    return [code, prefecture_of(code), bodies()[code].name]


def _counts(count: Count) -> list[int]:
    return [
        count.people,
        count.uninjured,
        count.injured,
        count.deceased,
        count.unstated,
        count.departed,
        count.related_deaths,
    ]


def _tables(figures: Operations, people: People) -> list[_Table]:
    places: list[Sequence[object]] = [[*_body(each.body), each.location, *_counts(each)] for each in people.by_location]
    if left_out := people.locations - len(places):
        places.append([f"+{left_out}", "", "", "…"])
    return [
        (Bilingual("団体別", "By body"), _BODY + _COUNTS, [[*_body(c.body), *_counts(c)] for c in people.by_body]),
        (Bilingual("居所別", "By location"), [*_BODY, Bilingual("居所", "Location"), *_COUNTS], places),
        (
            Bilingual("報告状況", "Reporting"),
            [
                *_BODY,
                Bilingual("未報告", "Unreported"),
                Bilingual("最も古い未報告", "Waiting since"),
                Bilingual("最後の報告", "Last report"),
            ],
            [[*_body(each.body), each.unreported, each.waiting_since, each.last_report] for each in figures.reporters],
        ),
        (
            Bilingual("推移", "Over time"),
            [Bilingual("開始", "From"), Bilingual("入力", "Entries"), Bilingual("報告（延べ）", "Changes reported")],
            [[step.since, step.entries, step.reported] for step in figures.activity],
        ),
    ]


def workbook(incident: Incident, figures: Operations, people: People, language: Language) -> BytesIO:
    import xlsxwriter  # Slow to import, and seldom needed.

    drill_mark = DRILL if incident.drill else ""
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "remove_timezone": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E6E6E6"})
        time = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        for name, headings, rows in _tables(figures, people):
            sheet = book.add_worksheet(name.written(language))
            sheet.set_column(0, len(headings), 20)
            sheet.freeze_panes(2, 0)
            sheet.write_string(0, 0, f"{drill_mark}{incident.name} {figures.at:%Y-%m-%d %H:%M}")
            sheet.write_row(1, 0, [heading.written(language) for heading in headings], bold)
            for number, row in enumerate(rows, 2):
                for column, value in enumerate(row):
                    if isinstance(value, str):
                        sheet.write_string(number, column, as_plain_text(value))
                    else:
                        sheet.write(number, column, value, time if isinstance(value, datetime) else None)
    return file
