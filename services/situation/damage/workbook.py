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
from shared.problems import Language, Phrase
from shared.sheets.wording import DRILL
from shared.sheets.writers import as_plain_text

Rows = Sequence[Sequence[str | Phrase | Figure | None]]
_ITEM = [Phrase("区分", "Group"), Phrase("項目", "Item"), Phrase("単位", "Unit")]
_TOTAL, _FIGURES = Phrase("計", "Total"), Phrase("被害", "Figures")
_LIST_HEADINGS = {
    "orders": [
        Phrase("地区", "District"),
        Phrase("種別", "Kind"),
        Phrase("世帯", "Households"),
        Phrase("人", "People"),
    ],
    "shelters": [Phrase("避難所", "Shelter"), Phrase("避難者", "Evacuees")],
    "deaths": [Phrase("年月日", "Date"), Phrase("性別", "Sex"), Phrase("年齢", "Age"), Phrase("概況", "Circumstances")],
}


def _workbook(title: str, sheets: Mapping[Phrase, Rows], language: Language) -> BytesIO:
    import xlsxwriter  # Slow to import, and seldom needed.

    file = BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E6E6E6", "text_wrap": True})
        right, wrapped = book.add_format({"align": "right"}), book.add_format({"text_wrap": True, "valign": "top"})
        at_least = book.add_format({"num_format": Phrase('General"以上"', 'General"+"').say(language)})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name.say(language))
            sheet.set_column(0, len(rows[0]), 22)
            sheet.set_column(1, 1, 80 if len(rows[0]) == 2 else 26)
            sheet.freeze_panes(2, 0)
            sheet.write_string(0, 0, as_plain_text(title))
            for number, row in enumerate(rows, 1):
                for column, cell in enumerate(row):
                    if isinstance(cell, str | Phrase):
                        text = cell if isinstance(cell, str) else cell.say(language)
                        sheet.write_string(number, column, as_plain_text(text), bold if number == 1 else wrapped)
                    elif cell is None or (cell.at_least and not cell.value):
                        sheet.write_string(number, column, in_words(None).say(language), right)
                    else:
                        sheet.write_number(number, column, cell.value, at_least if cell.at_least else None)
    return file


def _figures(keys: Sequence[str], columns: Sequence[tuple[str | Phrase, Figures]]) -> Rows:
    rows = (
        [GROUPS[ITEMS[key].group], ITEMS[key].name, ITEMS[key].unit, *(figures.get(key) for _, figures in columns)]
        for key in keys
    )
    return [[*_ITEM, *(name for name, _ in columns)], *rows]


def report_as_workbook(incident: Incident, report: Report, language: Language) -> BytesIO:
    before = report.totals | {each.item: each.before for each in report.changes}
    columns: list[tuple[str | Phrase, Figures]] = [
        (Phrase(f"第{report.number}報", f"No. {report.number}"), report.totals)
    ]
    if report.number > 1:
        columns.append((Phrase("前の報告", "The report before"), {key: each for key, each in before.items() if each}))
    columns += [(bodies()[each.report.body].name, each.report.figures) for each in report.included]
    columns += [(bodies()[code].name, {}) for code in report.awaited]
    told = report.narrative
    words: Rows = [
        [Phrase("項目", "Item"), Phrase("内容", "Content")],
        [Phrase("発生日時", "Occurred"), report.occurred_as_typed or None],
        [Phrase("座標", "Position"), told.position.in_words if told.position else ""],
        [Phrase("災害救助法", "Disaster Relief Act"), Phrase("適用", "Applied") if report.relief_act else ""],
        *([name, getattr(told, field)] for field, name in NARRATIVE_NAMES.items() if field not in lists.LISTS),
    ]
    sheets = {_FIGURES: _figures(printed_on(report.form), columns), Phrase("概況", "Narrative"): words}
    for field, headings in _LIST_HEADINGS.items():
        lines = [
            [bodies()[each.report.body].name, *(Figure(int(c)) if c.isascii() and c.isdigit() else c for c in cells)]
            for each in report.included or [Included(report, told)]
            for cells in map(lists.cells_of, getattr(each.narrative, field) or ())
        ]
        if lines:
            sheets[NARRATIVE_NAMES[field]] = [[Phrase("市町村", "Municipality"), *headings], *lines]
    name = f"{bodies()[report.body].name} {FORM_NAMES[report.form].say(language)} {report.reported_at:%Y-%m-%d %H:%M}"
    return _workbook(f"{DRILL * incident.drill}{incident.name} {name}", sheets, language)


def totals_as_workbook(incident: Incident, body: str, totals: Totals, language: Language) -> BytesIO:
    columns: list[tuple[str | Phrase, Figures]] = [(bodies()[each.body].name, each.totals) for each in totals.parts]
    sheets = {_FIGURES: _figures([*ITEMS], [(_TOTAL, totals.totals), *columns])}
    return _workbook(f"{DRILL * incident.drill}{incident.name} {bodies()[body].name}", sheets, language)


def annual_as_workbook(annual: Annual, language: Language) -> BytesIO:
    columns: list[tuple[str | Phrase, Figures]] = [(f"{d.name} {d.occurred_on}", d.totals) for d in annual.disasters]
    name = Phrase("災害年報", "Annual report")
    title = f"{DRILL * annual.drill}{annual.year} {name.say(language)} {bodies()[annual.body].name}"
    return _workbook(title, {name: _figures([*ITEMS], [*columns, (_TOTAL, annual.totals)])}, language)
