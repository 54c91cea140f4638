"""Checks a guess at a heading against the first values of its column."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress

from shared.japanese.dates import is_rough_time, read_time
from shared.japanese.folding import fold, narrow, says_nothing
from shared.japanese.names import is_kana, is_latin
from shared.problems import Unreadable
from shared.records.words import SEVERITY, SEX
from shared.rosters.files.sheets import as_time
from shared.rosters.headers.headings import Column, tidy
from shared.rosters.headers.tick_boxes import ticked_in
from shared.rosters.words.marks import NO, TICK, word_of, words
from shared.rosters.words.status_words import what_is_said

# These say nothing of what their column holds.
_VAGUE_HEADINGS = words(
    "区分 種別 分類 結果 確認 確認結果 判定 現在 様子 本人の様子 ご本人の様子 "
    "被災状況 対応状況 避難 連絡 category result"
)
# With marks under them, these are a checklist of who has come or been found.
_CHECKLISTS = words("受付 受付済 受付済み 到着 来所 避難 救助 救出 発見 located alive arrived checkedin confirmedsafe")
_MARKS = TICK | NO | words("済 済み 未")
_A_CODE = re.compile(r"[a-z]{0,2}[\d\W]+")


def _is_words(cell: str) -> bool:
    """Not a tick, a code, a number or a date."""
    word = word_of(cell)
    return word not in TICK | NO and not _A_CODE.fullmatch(word) and not is_a_time(cell)


def is_a_time(cell: str) -> bool:
    with suppress(Unreadable):
        return is_rough_time(cell) or bool(read_time(as_time(cell)))
    return False


def _has(pattern: str) -> Callable[[str], bool]:
    compiled = re.compile(pattern)
    return lambda cell: compiled.search(narrow(cell).lower()) is not None


def _is_a_name(cell: str) -> bool:
    return _is_words(cell) and not SEX.knows(cell) and not re.search(r"@|\d{3}", cell)


_FITS: dict[str, Callable[[str], bool]] = {
    "name": _is_a_name,
    "kana": is_kana,
    "latin_name": is_latin,
    "birth_date": _has(r"\d{4}|\d\D+\d|年.+月"),
    "age": _has(r"^\D{0,3}\d{1,3}(?![\d/-]{3})|[歳才代児]"),
    "sex": _has(r"[男女]|^(?:[mf\d]|male|female|man|woman|other)$|その他|回答|答え"),
    "postal_code": _has(r"\d{2,3}\D?\d{4}|^\d{5}$"),
    "address": _is_words,
    "location_address": _is_words,
    "nationality": _is_words,
    "contact": _has(r"\d{3}|@"),
    "severity": lambda cell: SEVERITY.knows(cell) or what_is_said(cell).meaning is not None,
    "triage": _has(r"[赤黄緑黒]|^(?:i+|[0-3]|red|yellow|green|black)$"),
    "status": lambda cell: word_of(cell) in TICK | NO or what_is_said(cell).meaning is not None,
    "location": _is_words,
    "remains": _is_words,
    "death_time": is_a_time,
    "departed_on": is_a_time,
    "written_at": is_a_time,
    # Whatever else these hold is put to the clerk, value by value.
    **dict.fromkeys(["safety", "evacuation", "state"], lambda cell: not is_a_time(cell)),
}


def _are_statuses(values: list[str]) -> bool:
    """負傷者 alone may be only one of a shelter's own categories, beside 妊婦 and 一般."""
    meanings = [what_is_said(value).meaning for value in values]
    known = [meaning for meaning in meanings if meaning]
    return 2 * len(known) >= len(values) and not {"uninjured", "deceased", "missing"}.isdisjoint(known)


def _are_marks(cells: list[str]) -> bool:
    filled = [word_of(cell) for cell in cells if cell]
    return bool(filled) and _MARKS.issuperset(filled)


def cells_in_column(rows: Sequence[list[str]], place: int) -> list[str]:
    return [row[place] for row in rows if place < len(row)]


def checked(column: Column, cells: list[str]) -> Column:
    """A guess stands unless most of the values speak against it."""
    cells = [ticked_in(column.field, cell.strip()) for cell in cells]
    values = [cell for cell in cells if not says_nothing(fold(cell)) or word_of(cell) in TICK]
    heading = tidy(column.heading)
    if column.field is None and heading in _CHECKLISTS and _are_marks(cells):
        return Column(column.heading, "seen")
    # State is otherwise part of an address.
    if (column.field is None and heading in _VAGUE_HEADINGS) or heading == "state":
        return Column(column.heading, "state") if _are_statuses(values) else column
    fits = _FITS.get(column.field or "") if column.guessed else None
    if fits and 2 * sum(map(fits, values)) < len(values):
        return Column(column.heading, None)
    return column
