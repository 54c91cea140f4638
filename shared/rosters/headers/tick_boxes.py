"""Several boxes in one cell, as in □公開 ☑非公開. A cell that is not plain stays as typed, for its reader to refuse."""

import re
from typing import NamedTuple

from shared.forms.remarks import asks_for_protection, reads_as_a_limit
from shared.rosters.headers.headings import Column, is_about_consent
from shared.rosters.headers.vocabulary import ABOUT_BEING_SEEN
from shared.rosters.words.marks import IN_FULL
from shared.rosters.words.status_words import is_grave

_LONGEST = 300
_EMPTY = "□☐◻⬜▢🔲"
_CIRCLES = "○◯〇⚪"
_CROSSED = "☒⊠🗷"
_FILLED = "■◼⬛●◉⦿◎⚫"
_TICKS = "☑✅✓✔🗹"
_ANY = _EMPTY + _CIRCLES + _CROSSED + _FILLED + _TICKS
MAY_HAVE_BOXES = re.compile(rf"[{_ANY}\[［(（]")
_TYPED_TICK = re.compile(
    rf"[\[［(（]\s*[xXｘＸ*レ{_CIRCLES}{_TICKS}●]\s*[\]］)）]|[{_EMPTY}][{_TICKS}]|[{_TICKS}][{_EMPTY}]|[{_EMPTY}]レ(?![ァ-ー])"
)
_TYPED_BOX = re.compile(r"[\[［]\s*[\]］]")
# Only before a label: after one, as in その他（　）, it is room to write in.
_ROUND_BOX = re.compile(r"(?<!\S)[(（]\s*[)）]")
_BOX = re.compile(f"([{_ANY}])")
_AROUND_A_LABEL = " \u3000\n\r\t、,，・/／;；"
_AFTER_THE_FIRST_WORD = re.compile(r"[\s(（※:：](.*)", re.DOTALL)

_ABOUT_STATUS = frozenset(["status", "state", "health", "severity", "triage", "deceased", *ABOUT_BEING_SEEN])
_CHOSEN = _ABOUT_STATUS | {"sex", "birth_era", "protected", "abuse", "evacuee", "consent_changed", "location_kind"}
# Here a lone □ or ■ may be a bullet, or a character that could not be shown.
_FREE_TEXT = frozenset([None, "remarks", "location", "nationality", "relationship", "condition", "injury"])
_UNANSWERED = "未回答"


class Boxes(NamedTuple):
    ticked: list[str]
    unticked: list[str]


def _marks_and_labels(cell: str) -> list[tuple[str, str]]:
    """The marks stand all before their labels, or all after."""
    text = _TYPED_TICK.sub("☑", re.sub("[\ufe0e\ufe0f]", "", cell))
    pieces = _BOX.split(_ROUND_BOX.sub("□", _TYPED_BOX.sub("□", text)))
    marks = pieces[1::2]
    labels = [piece.strip(_AROUND_A_LABEL) for piece in pieces[::2]]
    for each, rest in ((labels[1:], labels[0]), (labels[:-1], labels[-1])):
        if all(each) and not rest:
            return list(zip(marks, each, strict=True))
    return []


def _has_a_note_after_it(label: str) -> bool:
    """As in □その他 居所は教えないで, which dropping the unticked label would lose."""
    note = _AFTER_THE_FIRST_WORD.search(label)
    return bool(note and (asks_for_protection(note[1]) or reads_as_a_limit(note[1]) or is_grave(note[1])))


def boxes_in(cell: str) -> Boxes | None:
    pairs = _marks_and_labels(cell) if len(cell) <= _LONGEST and MAY_HAVE_BOXES.search(cell) else []
    marks = {mark for mark, _ in pairs}
    # A circle is empty beside a filled one, and elsewhere may be the mark itself. A cross beside a tick may be a no.
    circles_are_unclear = marks & {*_CIRCLES} and not marks & {*_FILLED}
    crosses_are_unclear = marks & {*_CROSSED} and not marks <= {*_CROSSED, *_EMPTY}
    if not pairs or circles_are_unclear or crosses_are_unclear:
        return None
    unticked = [label for mark, label in pairs if mark in _EMPTY + _CIRCLES]
    if any(map(_has_a_note_after_it, unticked)):
        return None
    return Boxes([label for mark, label in pairs if mark not in _EMPTY + _CIRCLES], unticked)


def ticked_in(field: str | None, cell: str) -> str:
    """The labels that are ticked. It is blank if none is."""
    boxes = boxes_in(cell)
    if boxes is None:
        return cell
    if field in _CHOSEN or is_about_consent(field or ""):
        if len(boxes.ticked) > 1 and (field not in _ABOUT_STATUS or any(map(is_grave, boxes.ticked))):
            return cell
        return "、".join(IN_FULL.get(label, label) for label in boxes.ticked)
    is_a_list = boxes.unticked and len(boxes.ticked + boxes.unticked) > 1 and (boxes.ticked or field != "remarks")
    if field in _FREE_TEXT and (is_a_list or (cell[0] in _TICKS and not boxes.unticked)):
        # Only the start of such a cell is looked at for a death or someone missing.
        return "、".join(sorted(boxes.ticked, key=lambda label: not is_grave(label)))
    return cell


def _a_blank_would_answer(column: Column, labels: list[str]) -> bool:
    """A blank may count as consent or as seen alive, which boxes that nobody ticked must not."""
    if column.field in ABOUT_BEING_SEEN or (column.field == "state" and any(map(is_grave, labels))):
        return True
    is_an_opt_out = len(labels) == 1 and labels[0].endswith("しない")
    return is_about_consent(column.field or "") and column.field != "others" and not is_an_opt_out


def with_boxes_read(columns: list[Column], cells: list[str]) -> list[str]:
    columns = [column.as_their_own() for column in columns]
    read = [ticked_in(column.field, cell) for column, cell in zip(columns, cells, strict=False)]
    is_a_spare_row = not any(cell for column, cell in zip(columns, read, strict=False) if column.field != "serial")
    for n, column in enumerate([] if is_a_spare_row else columns):
        boxes = boxes_in(cells[n]) if cells[n] and not read[n] else None
        if boxes and _a_blank_would_answer(column, boxes.unticked):
            read[n] = _UNANSWERED
    return read + cells[len(columns) :]
