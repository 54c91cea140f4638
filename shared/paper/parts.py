"""What a printed form is made of: rows of cells. Lengths are in millimetres, and sizes of type in points."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

POINT = 25.4 / 72
# The widths between the margins.
PORTRAIT, LANDSCAPE = 174.0, 277.0
SIDE_WIDTH = 10.0

# The form's own words are in 明朝 and what was filled in is in ゴシック, so that a reader can tell them apart.
Face = Literal["printed", "filled"]
Align = Literal["left", "centre", "right"]


class Text(NamedTuple):
    """`lead` is an item's number, which the further lines hang from."""

    text: str
    size: float = 10
    face: Face = "printed"
    align: Align = "left"
    lead: str = ""
    lead_circled: bool = False


class Choice(NamedTuple):
    """Words to circle. With `specify`, the last is followed by brackets that hold it."""

    options: Sequence[str]
    chosen: str | None = None
    specify: str | None = None


class Cell(NamedTuple):
    width: float
    parts: Sequence[Text | Choice] = ()
    padding: float = 2
    top: bool = False
    underlined: bool = False
    # Printed on each further page that the row runs on to.
    continued: Text | None = None


class Row(NamedTuple):
    cells: Sequence[Cell]
    # Room for handwriting. It is given up, as far as need be, to keep a form on one page.
    height: float = 0
    # Neighbouring rows that are ruled "around" share one frame, and those with the same `side` one vertical label.
    ruled: Literal["cells", "around", "none"] = "cells"
    side: str = ""
    # The document's earlier rows that head this one's table. They are printed again if it opens a page.
    under: Sequence["Row"] = ()
    opens_a_page: bool = False


class Document(NamedTuple):
    """`title` goes into the file's metadata, so it names nobody. `headings` is repeated above each page's table."""

    title: str
    rows: Sequence[Row]
    corner: Sequence[Text] = ()
    footer: str = ""
    drill: bool = False
    width: float = PORTRAIT
    headings: Row | None = None


def filled(text: str | None, size: float = 10.5, align: Align = "left") -> Text:
    return Text(text or "", size, "filled", align)


def paragraph(*parts: Text, width: float = PORTRAIT, height: float = 0) -> Row:
    return Row([Cell(width, parts, padding=0)], height, "none")


def item(label: Text, label_width: float, *parts: Text | Choice, height: float = 10, side: str = "") -> Row:
    """A label and its box."""
    again = label._replace(text=f"{label.text}（続き）")
    box = Cell(PORTRAIT - label_width, parts)
    if side:
        label_width -= SIDE_WIDTH
    return Row([Cell(label_width, [label], continued=again), box], height, side=side)


def numbered_notes(notes: Sequence[str], width: float = PORTRAIT) -> Row:
    """The 備考 under Forms 3 to 5."""
    numbered = [Text(note, 8.5, lead=f"{n}　") for n, note in enumerate(notes, 1)]
    cells = [Cell(11, [Text("備考", 8.5)], top=True), Cell(width - 11, numbered, top=True)]
    return Row(cells, ruled="none")
