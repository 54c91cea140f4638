"""A ruled list of any columns, such as the list for publication."""

from collections.abc import Collection, Mapping, Sequence
from math import sqrt

from shared.incidents import Incident
from shared.paper.parts import LANDSCAPE, POINT, PORTRAIT, Cell, Document, Row, Text, filled, paragraph
from shared.paper.pdf_writer import render

_MOST_IN_PORTRAIT = 5
_PADDING = 1.5
_HEIGHT_TO_WRITE_IN = 13


def listing(
    incident: Incident,
    title: str,
    lines: Sequence[str],
    headings: Sequence[str],
    rows: Sequence[Sequence[str]],
    notes: Sequence[str] = (),
    to_write_in: Mapping[str, float] | None = None,
    page_starts: Collection[int] = (),
) -> bytes:
    """`lines` stand under the title and `notes` after the last row. Each row has a cell for every heading.

    `to_write_in` has the widths of the last columns, by heading, which are filled in by hand. Each row whose place is
    among `page_starts` opens a page.
    """
    width = PORTRAIT if len(headings) <= _MOST_IN_PORTRAIT else LANDSCAPE
    size = 10 if len(headings) <= 8 else 8
    by_hand = list((to_write_in or {}).values())
    printed = list(zip(headings, *rows, strict=True))[: len(headings) - len(by_hand)]
    wanted = [max(map(_ems, {*column})) * size * POINT + 2 * _PADDING + 0.5 for column in printed]
    widths = _column_widths(wanted, width - sum(by_hand)) + by_hand

    def ruled(texts: Sequence[Text]) -> Row:
        return Row([Cell(room, [text], _PADDING) for room, text in zip(widths, texts, strict=True)])

    def filled_row(place: int, texts: Sequence[str]) -> Row:
        row = ruled([filled(text, size) for text in texts])
        return row._replace(height=_HEIGHT_TO_WRITE_IN if by_hand else 0, opens_a_page=place in page_starts)

    head = ruled([Text(heading, size, align="centre") for heading in headings])
    nobody = Row([Cell(width, [filled("該当なし", size, "centre")])], 12)
    body = [
        paragraph(Text(title, 15, align="centre"), width=width, height=12),
        paragraph(*map(Text, lines), Text(" ", 5), width=width),
        head,
        *([filled_row(place, row) for place, row in enumerate(rows)] or [nobody]),
    ]
    if notes:
        body.append(paragraph(Text(" ", 5), *(Text(note, 9) for note in notes), width=width))
    # The title is the caller's and could name someone, so the metadata has a fixed one.
    footer = f"事案：{incident.name} ／ {title}"
    return render(Document("安否情報 一覧", body, (), footer, incident.drill, width, head))


def _ems(text: str) -> float:
    """About how wide its longest line is."""
    widths = []
    for line in text.splitlines():
        widths.append(sum(0.62 if character.isascii() else 1 for character in line))
    return max(widths, default=1)


def _column_widths(wanted: Sequence[float], width: float) -> list[float]:
    """Narrow columns get all that they want, so that one long remark cannot squeeze the names."""
    if sum(wanted) <= width:
        return [each * width / sum(wanted) for each in wanted]
    weights = [sqrt(min(each, width / 2)) for each in wanted]
    widths = list(wanted)
    left = width
    weight = sum(weights)
    for n in sorted(range(len(wanted)), key=wanted.__getitem__):
        widths[n] = min(wanted[n], left * weights[n] / weight)
        left, weight = left - widths[n], weight - weights[n]
    return widths
