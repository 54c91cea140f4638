"""Reports as A4 forms. Pure functions."""

from collections.abc import Sequence
from datetime import datetime
from itertools import zip_longest
from math import ceil

from services.situation.damage import lists
from services.situation.damage.annual import Annual
from services.situation.damage.figures import Figure, Figures, in_words
from services.situation.damage.items import DIVIDED, FORM_NAMES, GROUPS, HOMES, ITEMS, printed_on
from services.situation.damage.reports import NARRATIVE_NAMES
from services.situation.damage.series import Included, Report
from shared.bodies import bodies, prefecture_of
from shared.incidents import Incident
from shared.japanese.dates import in_era
from shared.paper.parts import LANDSCAPE, PORTRAIT, Align, Cell, Document, Row, Text, filled, item, paragraph
from shared.paper.pdf_writer import render

_SIZE, _LABEL = 8.5, 42.0
_DISASTERS_ACROSS = 6
_CORNERS = {"overview": "第4号様式（その1）", "status": "第4号様式（その2）", "final": "第4号様式（その2）"}
_ROUTES = {"prefecture": "{}", "both": "{}、消防庁", "fdma": "消防庁"}
_LISTS = {
    "orders": (["市町村名", "地区", "種別", "世帯", "人"], [30.0, 70, 34, 20, 20]),
    "shelters": (["市町村名", "避難所", "避難者（人）"], [30.0, 114, 30]),
    "deaths": (["市町村名", "年月日", "性別", "年齢", "概況"], [30.0, 24, 16, 14, 90]),
}
_LEGEND = "※は前の報告から変わった数字です。「未確認」は0ではありません。「以上」は未確認の部分を含みます。"


def _when(moment: datetime | None) -> str:
    return f"{in_era(moment.date())} {moment.hour}時{moment.minute:02}分" if moment else "未確認"


def _label(width: float, text: str, align: Align = "centre") -> Cell:
    return Cell(width, [Text(text, _SIZE, align=align)], 1)


def _value(width: float, text: str, align: Align = "left") -> Cell:
    return Cell(width, [filled(text, _SIZE, align)], 1)


def _box(label: str, text: str, height: float = 7) -> Row:
    return item(Text(label, _SIZE), _LABEL, filled(text, 9.5), height=height)


def _heading(text: str) -> Row:
    return paragraph(Text(" ", 4), Text(text, 10), Text(" ", 2))


def _table(headings: Sequence[Row], rows: Sequence[Row]) -> list[Row]:
    return [*headings, *(row._replace(under=headings) for row in rows)]


def _occurred(report: Report) -> str:
    if report.occurred_at and report.occurred_day_only:
        return in_era(report.occurred_at.date())
    return _when(report.occurred_at)


def _with_its_unit(key: str) -> str:
    return f"{ITEMS[key].name.japanese}（{ITEMS[key].unit.japanese}）"


def _number(figure: Figure | None, changed: bool = False) -> str:
    text = in_words(figure).japanese
    return f"※{text}" if changed else text


class _Form:
    def __init__(self, incident: Incident, report: Report) -> None:
        self._incident = incident
        self._report = report
        self._told = report.narrative
        self._changed = {each.item for each in report.changes} if report.number > 1 else set()
        self._each = [*report.included] or [Included(report, report.narrative)]

    def _figure(self, width: float, key: str) -> Cell:
        return _value(width, _number(self._report.totals.get(key), key in self._changed), "right")

    def _across(self, title: str, keys: Sequence[str]) -> list[Row]:
        width = PORTRAIT / len(keys)
        names = [_label(width, f"{ITEMS[key].name.japanese}\n（{ITEMS[key].unit.japanese}）") for key in keys]
        return _table([_heading(title), Row(names)], [Row([self._figure(width, key) for key in keys], 8)])

    def _words(self, *names: str, height: float = 7) -> list[Row]:
        return [_box(NARRATIVE_NAMES[name].japanese, getattr(self._told, name), height) for name in names]

    def _head(self) -> list[Row]:
        report, name = self._report, bodies()[self._report.body].name
        prefecture = prefecture_of(report.body)
        proxy = f"（{bodies()[report.filed_by].name}が代理入力）" if report.filed_by != report.body else ""
        pairs = [
            ("災害名", self._incident.name, "報告日時", _when(report.reported_at)),
            ("都道府県", prefecture, "市町村", "" if name == prefecture else name),
            ("報告者", self._told.reporter + proxy, "報告先", _ROUTES[report.route].format(prefecture)),
            ("発生場所", self._told.place, "発生日時", _occurred(report)),
        ]
        return [
            paragraph(
                Text(f"{FORM_NAMES[report.form].japanese}（第{report.number}報）", 15, align="centre"), height=11
            ),
            *(Row([_label(20, a), _value(77, b), _label(20, c), _value(57, d)], 7) for a, b, c, d in pairs),
            paragraph(Text(" ", 5)),
        ]

    def _list(self, name: str) -> list[Row]:
        headings, widths = _LISTS[name]
        lines = [
            [bodies()[each.report.body].name, *lists.cells_of(line)]
            for each in self._each
            for line in getattr(each.narrative, name) or ()
        ]
        if not lines:
            return []
        rows = []
        for line in lines:
            rows.append(Row([_value(width, text) for width, text in zip(widths, line, strict=True)]))
        return _table([_heading(NARRATIVE_NAMES[name].japanese), Row([*map(_label, widths, headings)])], rows)

    def _by_municipality(self, title: str) -> list[Row]:
        keys = ["dead", "missing", "injured"]
        if self._report.form != "overview":
            keys += DIVIDED
        keys += HOMES[:2]
        width = (PORTRAIT - 42) / len(keys)

        def line(name: str, figures: Figures) -> Row:
            return Row([_value(42, name), *(_value(width, _number(figures.get(key)), "right") for key in keys)], 6)

        names = [_label(width, f"{ITEMS[key].name.japanese}\n（{ITEMS[key].unit.japanese}）") for key in keys]
        rows = []
        for each in self._report.included:
            rows.append(line(f"{bodies()[each.report.body].name} 第{each.report.number}報", each.report.figures))
        rows += [line(f"{bodies()[code].name} 未報告", {}) for code in self._report.awaited]
        name = "計" if rows else bodies()[self._report.body].name
        rows.append(Row([_value(42, name), *(self._figure(width, key) for key in keys)], 7))
        return _table([_heading(title), Row([_label(42, "市町村名"), *names])], rows)

    def _evacuation(self, title: str) -> list[Row]:
        return self._across(title, [key for key, each in ITEMS.items() if each.group == "evacuation"])

    def overview(self) -> list[Row]:
        return [
            *self._head(),
            *self._words("summary", height=45),
            *self._across("被害の状況", [key for key in printed_on("overview") if ITEMS[key].group != "evacuation"]),
            *self._evacuation("避難の状況"),
            *_table(
                [_heading("応急対策")],
                [*self._words("headquarters", height=14), *self._words("response", height=35), *self._words("remarks")],
            ),
        ]

    def in_full(self) -> list[Row]:
        cells: list[list[Cell]] = []
        for group, name in GROUPS.items():
            for n, key in enumerate(key for key, each in ITEMS.items() if each.group == group):
                if n == 0:
                    cells.append([_label(58, f"【{name.japanese}】", "left")])
                cells.append([_label(37, _with_its_unit(key).replace("出動", ""), "left"), self._figure(21, key)])
        depth = ceil(len(cells) / 3)
        columns = [cells[n : n + depth] for n in range(0, len(cells), depth)]
        grid = []
        for across in zip_longest(*columns, fillvalue=[Cell(58)]):
            grid.append(Row([cell for column in across for cell in column]))
        relieved = [bodies()[each.report.body].name for each in self._each if each.report.relief_act]
        return [
            *self._head(),
            *grid,
            paragraph(Text(" ", 5)),
            *self._words("headquarters"),
            _box("災害救助法適用市町村名", "、".join(relieved)),
            *self._words("summary", "response", "remarks", height=10),
        ]

    def attack(self) -> list[Row]:
        report, position = self._report, self._told.position
        lesser = "、".join(f"{_with_its_unit(key)} {_number(report.totals.get(key))}" for key in HOMES[2:4])
        day = f"{in_era(report.occurred_at.date())}に発生した" if report.occurred_at else ""
        return [
            paragraph(
                Text(f"{day}{self._incident.name}による被害（第{report.number}報）", 13, align="centre"), height=12
            ),
            paragraph(*(filled(each, 10, "right") for each in (_when(report.reported_at), bodies()[report.body].name))),
            _heading("1　武力攻撃災害が発生した日時、場所（又は地域）"),
            _box("(1) 発生日時", _occurred(report)),
            _box("(2) 発生場所", self._told.place + (f"\n（{position.in_words}）" if position else "")),
            *_table(
                [_heading("2　発生した武力攻撃災害の状況の概要")],
                [Row([Cell(PORTRAIT, [filled(self._told.summary, 9.5)], top=True)], 35)],
            ),
            *self._by_municipality("3　人的・物的被害状況"),
            _box("その他", "\n".join([lesser, self._told.remarks]).strip()),
            *self._evacuation("避難の状況、応急対策"),
            *self._words("headquarters", "response", "reporter"),
        ]

    def rows(self) -> list[Row]:
        form = self._report.form
        rows = {"overview": self.overview, "attack": self.attack}.get(form, self.in_full)()
        rows.append(paragraph(Text(" ", 3), Text(_LEGEND, 8)))
        if form != "attack" and (self._report.included or self._report.awaited):
            rows += self._by_municipality("市町村別の内訳")
        return [*rows, *(row for name in ("deaths", "orders", "shelters") for row in self._list(name))]


def report_on_paper(incident: Incident, report: Report) -> bytes:
    corner = [Text(_CORNERS[report.form])] if report.form in _CORNERS else []
    footer = f"{incident.name} ／ {bodies()[report.body].name} 第{report.number}報"
    return render(
        Document(FORM_NAMES[report.form].japanese, _Form(incident, report).rows(), corner, footer, incident.drill)
    )


def annual_on_paper(annual: Annual) -> bytes:
    columns = [(f"{each.name}\n{in_era(each.occurred_on)}", each.totals) for each in annual.disasters]
    columns.append(("計", annual.totals))
    title = f"{annual.year}年 災害年報　{bodies()[annual.body].name}"
    width = PORTRAIT if len(columns) <= 3 else LANDSCAPE
    rows = [paragraph(Text(title, 15, align="centre"), width=width, height=11)]
    column_count = len(columns) if annual.disasters else 0
    for start in range(0, column_count, _DISASTERS_ACROSS):
        some = columns[start : start + _DISASTERS_ACROSS]
        each = (width - 78) / len(some)
        head = Row([_label(78, "区分"), *(_value(each, name, "centre") for name, _ in some)])
        lines = []
        for key, line in ITEMS.items():
            numbers = (_value(each, _number(figures.get(key)), "right") for _, figures in some)
            lines.append(
                Row(
                    [_label(33, GROUPS[line.group].japanese, "left"), _label(45, _with_its_unit(key), "left"), *numbers]
                )
            )
        rows += _table([head], lines)
    note = _LEGEND.partition("。")[2] if annual.disasters else "この年の確定報告はありません。"
    rows.append(paragraph(Text(" ", 3), Text(note, 8), width=width))
    return render(Document("災害年報", rows, [Text("第3号様式")], title, annual.drill, width))
