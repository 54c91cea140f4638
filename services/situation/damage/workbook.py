"""Reports as workbooks. An unknown figure is a word, and a partial sum is a number that shows 以上."""

from collections.abc import Mapping, Sequence
from io import BytesIO

from services.situation.damage import lists
from services.situation.damage.annual import Annual
from services.situation.damage.figures import Figure, Figures, in_words
from services.situation.damage.items import FORM_NAMES, GROUPS, ITEMS, printed_on
from services.situation.damage.reports import NARRATIVE_NAMES
from services.situation.damage.series import Included, Report
from services.situation.damage.totals import Totals
from shared.bodies import bodies
from shared.incidents import Incident
from shared.sheets.wording import DRILL
from shared.sheets.writers import as_plain_text
from shared.translations.languages import Language
from shared.translations.phrases import Bilingual

Rows = Sequence[Sequence[str | Bilingual | Figure | None]]
_ITEM = [Bilingual("区分", "Group"), Bilingual("項目", "Item"), Bilingual("単位", "Unit")]
_TOTAL, _FIGURES = Bilingual("計", "Total"), Bilingual("被害", "Figures")
_LIST_HEADINGS = {
    "orders": [
        Bilingual("地区", "District"),
        Bilingual("種別", "Kind"),
        Bilingual("世帯", "Households"),
        Bilingual("人", "People"),
    ],
    "shelters": [Bilingual("避難所", "Shelter"), Bilingual("避難者", "Evacuees")],
    "deaths": [
        Bilingual("年月日", "Date"),
        Bilingual("性別", "Sex"),
        Bilingual("年齢", "Age"),
        Bilingual("概況", "Circumstances"),
    ],
}


def _workbook(title: str, sheets: Mapping[Bilingual, Rows], language: Language) -> BytesIO:
    import xlsxwriter  # Slow to import, and seldom needed.

    file = BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E6E6E6", "text_wrap": True})
        right = book.add_format({"align": "right"})
        wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        at_least = book.add_format({"num_format": Bilingual('General"以上"', 'General"+"').written(language)})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name.written(language))
            sheet.set_column(0, len(rows[0]), 22)
            sheet.set_column(1, 1, 80 if len(rows[0]) == 2 else 26)
            sheet.freeze_panes(2, 0)
            sheet.write_string(0, 0, as_plain_text(title))
            for number, row in enumerate(rows, 1):
                for column, cell in enumerate(row):
                    if isinstance(cell, str | Bilingual):
                        text = cell if isinstance(cell, str) else cell.written(language)
                        sheet.write_string(number, column, as_plain_text(text), bold if number == 1 else wrapped)
                    elif cell is None or (cell.at_least and not cell.value):
                        sheet.write_string(number, column, in_words(None).written(language), right)
                    else:
                        sheet.write_number(number, column, cell.value, at_least if cell.at_least else None)
    return file


def _figures(keys: Sequence[str], columns: Sequence[tuple[str | Bilingual, Figures]]) -> Rows:
    rows: list[Sequence[str | Bilingual | Figure | None]] = [[*_ITEM, *(name for name, _ in columns)]]
    for key in keys:
        item = ITEMS[key]
        rows.append([GROUPS[item.group], item.name, item.unit, *(figures.get(key) for _, figures in columns)])
    return rows


def _as_number_or_text(cell: str) -> Figure | str:
    return Figure(int(cell)) if cell.isascii() and cell.isdigit() else cell


def _with_drill_mark(title: str, drill: bool) -> str:
    return DRILL + title if drill else title


def report_as_workbook(incident: Incident, report: Report, language: Language) -> BytesIO:
    before = report.totals | {each.item: each.before for each in report.changes}
    columns: list[tuple[str | Bilingual, Figures]] = [
        (Bilingual(f"第{report.number}報", f"No. {report.number}"), report.totals)
    ]
    if report.number > 1:
        columns.append(
            (Bilingual("前の報告", "The report before"), {key: each for key, each in before.items() if each})
        )
    columns += [(bodies()[each.report.body].name, each.report.figures) for each in report.included]
    columns += [(bodies()[code].name, {}) for code in report.awaited]
    told = report.narrative
    words: Rows = [
        [Bilingual("項目", "Item"), Bilingual("内容", "Content")],
        [Bilingual("発生日時", "Occurred"), report.occurred_as_typed or None],
        [Bilingual("座標", "Position"), told.position.in_words if told.position else ""],
        [Bilingual("災害救助法", "Disaster Relief Act"), Bilingual("適用", "Applied") if report.relief_act else ""],
        *([name, getattr(told, field)] for field, name in NARRATIVE_NAMES.items() if field not in lists.LISTS),
    ]
    sheets = {_FIGURES: _figures(printed_on(report.form), columns), Bilingual("概況", "Narrative"): words}
    for field, headings in _LIST_HEADINGS.items():
        lines = [
            [bodies()[each.report.body].name, *map(_as_number_or_text, cells)]
            for each in report.included or [Included(report, told)]
            for cells in map(lists.cells_of, getattr(each.narrative, field) or ())
        ]
        if lines:
            sheets[NARRATIVE_NAMES[field]] = [[Bilingual("市町村", "Municipality"), *headings], *lines]
    name = (
        f"{bodies()[report.body].name} {FORM_NAMES[report.form].written(language)} {report.reported_at:%Y-%m-%d %H:%M}"
    )
    return _workbook(_with_drill_mark(f"{incident.name} {name}", incident.drill), sheets, language)


def totals_as_workbook(incident: Incident, body: str, totals: Totals, language: Language) -> BytesIO:
    columns: list[tuple[str | Bilingual, Figures]] = [(bodies()[each.body].name, each.totals) for each in totals.parts]
    sheets = {_FIGURES: _figures([*ITEMS], [(_TOTAL, totals.totals), *columns])}
    return _workbook(_with_drill_mark(f"{incident.name} {bodies()[body].name}", incident.drill), sheets, language)


def annual_as_workbook(annual: Annual, language: Language) -> BytesIO:
    columns: list[tuple[str | Bilingual, Figures]] = [(f"{d.name} {d.occurred_on}", d.totals) for d in annual.disasters]
    name = Bilingual("災害年報", "Annual report")
    title = _with_drill_mark(f"{annual.year} {name.written(language)} {bodies()[annual.body].name}", annual.drill)
    return _workbook(title, {name: _figures([*ITEMS], [*columns, (_TOTAL, annual.totals)])}, language)
