"""Form 3 (安否情報報告書), the report on paper."""

import re
from collections.abc import Sequence
from datetime import datetime

from shared.bodies import bodies
from shared.incidents import Incident
from shared.japanese.dates import in_era, now
from shared.paper.parts import LANDSCAPE, Cell, Row, Text, filled, numbered_notes
from shared.paper.pdf_writer import render
from shared.paper.wording import BLANK_TIME, official_form, time_in_words
from shared.records.views import ShownEntry
from shared.sheets import layouts
from shared.sheets.wording import HEADINGS, labelled

# ① to ⑭. 備考 takes the rest, and the file's last column, the id, is left off.
_WIDTHS = [20.0, 19, 15, 7, 27, 13, 19, 11.5, 18, 19, 21, 9.5, 7, 12]
_WIDTHS.append(LANDSCAPE - sum(_WIDTHS))
_CENTRED = {3, 7, 11, 12, 13}
_BLANK_ROWS = 10
_NOTES = [
    "この用紙の大きさは、日本工業規格A4とすること。",
    "「③出生の年月日」欄は元号表記により記入すること。",
    "⑫～⑭の欄には、回答してよいときは「有」、回答を望まないときは「無」と記入し、意思を確認していないときは空欄とすること。",
    "回答する項目の限定及び支援措置は「備考」欄に記入すること。「有」であっても、「備考」欄の限定及び支援措置が優先する。",
]


def form_3(
    incident: Incident, body: str, entries: Sequence[ShownEntry] = (), at: datetime | None = None, by: str = ""
) -> bytes:
    name = bodies()[body].name
    labels = layouts.form_3(incident.drill, at or now(), name, by).headings
    headings = Row([Cell(width, [Text(label, 6.5)], 1) for width, label in zip(_WIDTHS, labels, strict=False)])
    reported = filled(time_in_words(at), 10) if at else Text(BLANK_TIME)
    above = [Cell(LANDSCAPE - 230), *_field("報告日時", reported, 66)]
    above += [*_field("市町村名", filled(name, 10), 44), *_field("担当者名", filled(by, 10), 48)]
    blank = [Row([Cell(width) for width in _WIDTHS], 11)] * _BLANK_ROWS
    rows = [
        Row(above, 7, "none"),
        Row([Cell(LANDSCAPE)], ruled="none"),
        headings,
        *([_row(entry) for entry in entries] or blank),
        numbered_notes(_NOTES, LANDSCAPE),
    ]
    document = official_form(3, "安否情報報告書", incident, rows, LANDSCAPE)
    # The pages of a fax come apart, so each says whose report it is.
    footer = [document.footer, name]
    if at:
        footer.append(time_in_words(at))
    if entries:
        footer.append(f"{len(entries)}件")
    return render(document._replace(headings=headings, footer=" ／ ".join(footer)))


def _field(label: str, value: Text, width: float) -> list[Cell]:
    return [Cell(24, [Text(f"{label}：", align="right")], 1), Cell(width, [value], 1, underlined=True)]


def _row(entry: ShownEntry) -> Row:
    *items, remarks, _ = layouts.form_3_row(entry)
    # The year stays on a line of its own, rather than the line breaking wherever the column ends.
    items[2] = items[2].replace("年", "年\n")
    texts = [filled(text, 7.5, "centre" if n in _CENTRED else "left") for n, text in enumerate(items)]
    texts.append(filled(_run_together(_in_era_years(remarks, entry), entry.protected), 6.5))
    cells = [Cell(width, [text], 1, top=True) for width, text in zip(_WIDTHS, texts, strict=True)]
    cells[0] = cells[0]._replace(continued=Text("（続き）", 7.5))
    return Row(cells)


def _run_together(remarks: str, protected: bool) -> str:
    """A line for each fixed word would leave four people to a page. A protection keeps its own, and comes first."""
    fixed, label, written = remarks.partition("\n" + labelled(HEADINGS["remarks"]))
    protection = labelled(HEADINGS["protected"])
    warning = f"{protection}回答も公表もしないこと\n" if protected else ""
    return warning + fixed.replace(protection + "\n", "").replace("\n【", "【") + label + written


def _in_era_years(remarks: str, entry: ShownEntry) -> str:
    """The file has Western years in 備考, for the importer's sake."""
    for field in ("death_time", "departed_on", "written_at"):
        if when := getattr(entry, field):
            label = labelled(HEADINGS[field])
            words = time_in_words(when) if isinstance(when, datetime) else in_era(when)
            remarks = re.sub(f"(?m)^{label}.*", label + words, remarks, count=1)
    return remarks
