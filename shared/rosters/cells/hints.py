"""Finds the cells of a row that are not about status, and yet put in doubt that its person was seen alive."""

import re
from collections.abc import Callable
from functools import partial

from shared.forms.by_column import filled_values, rows_holding
from shared.japanese.folding import fold, fold_ahead, says_nothing
from shared.japanese.names import GIVEN_NAMES
from shared.memo import memoized, memoized_up_to
from shared.rosters.cells.status_cells import Hint
from shared.rosters.headers.headings import Column
from shared.rosters.headers.vocabulary import SOMEONE_ELSE
from shared.rosters.tables.batches import Batch
from shared.rosters.words.free_text import Doubt, doubt_in_place, doubt_in_text, doubt_under, says_no_news
from shared.rosters.words.marks import CROSS, NO, TICK, word_of, words
from shared.rosters.words.status_words import folded_pattern, may_say_dead, says_missing

_Rule = Callable[[str], Doubt | None]

_FREE_TEXT = ("remarks", "condition", "description")
# 不明 under 所在 is 所在不明.
_READ_WITH_THEIR_CELL = ("所在", "行方", "居場所", "連絡", "避難", "呼吸", "脈", "脈拍")
# A list has these columns only for the dead.
_OF_THE_DEAD = folded_pattern(
    "[遺死]体の?(?:番号|no|状[態況]|引き?[渡取]|発見|収容)|検[視案]|[火埋]葬|死亡(?:届|診断)|遺族の?(?:氏?名|連絡先|代表)"
)
_MAY_HOLD_A_TAG = folded_pattern("タッ?グ|区分|判定|カテゴリ")
# A no under one of these may be about the person, or only about the paperwork.
_AN_ATTEMPT_TO_REACH = folded_pattern(
    "(?:本人と?の?)?(?:確認|連絡|応答|返信|回答)(?:済み?|の?有無|の?可否|状況|[はが]?(?:[取と]れ|つき)ましたか[?]?)?"
    "|出欠|在否|在不在|contacted|responded|confirmed"
)
_NOT_REACHED = CROSS | words("未 未確認 未回答 未返信 不可 不通 不明 不在 欠 欠席")
_THE_LATE = re.compile(r"[故亡][\s・:：]|[(（][故亡][)）]")
# Straight after a surname, 未 is a given name.
_AFTER_A_NAME = re.compile(r"(?:\s+未(?!\w)|[\s(（※【])(.*)", re.DOTALL)
_SOMEONE_ELSE = folded_pattern(SOMEONE_ELSE)
# Staff write these about the row's person.
_NOTES_BY_STAFF = folded_pattern(
    "(?:担当|記入|受付|確認|報告|医師|主治医|支援)者?の?(?:メモ|所見|コメント|備考|記入欄|判定|診断)"
)
_WHETHER = folded_pattern("(?<![者の])の?(?:有無|フラグ|該当)$")


@memoized
def _may_be_about_the_person(heading: str) -> bool:
    return bool(_NOTES_BY_STAFF.search(fold(heading)) or not _SOMEONE_ELSE.search(fold(heading)))


@memoized_up_to(GIVEN_NAMES)
def _doubt_after_a_name(text: str) -> Doubt | None:
    # It may be only the spelling that is 未確認.
    return doubt_in_text(text) or ("unreached" if says_no_news(text) else None)


def _doubt_in_name(cell: str) -> Doubt | None:
    if _THE_LATE.match(cell) or may_say_dead(cell):
        return "dead"
    if says_missing(cell):
        return "missing"
    rest = _AFTER_A_NAME.search(cell)
    return _doubt_after_a_name(rest[1]) if rest else None


def _doubt_in_unknown_column(heading: str, cell: str) -> Doubt | None:
    word = word_of(cell)
    folded = fold(heading)
    if _OF_THE_DEAD.search(folded) and (word in TICK or not (word in NO or says_nothing(word))):
        return "dead"
    if word == "黒" and _MAY_HOLD_A_TAG.search(folded):
        return "lifeless"
    if word in _NOT_REACHED and _AN_ATTEMPT_TO_REACH.fullmatch(folded):
        return "unreached"
    if not _may_be_about_the_person(heading):
        return None
    if word in TICK:  # A tick under 心肺停止 says so.
        return doubt_in_text(_WHETHER.sub("", folded))
    return doubt_under(heading, cell)


def _doubt_in_address(cell: str) -> Doubt | None:
    return "unreached" if says_missing(cell) else None  # It may be the address that is not known.


def _rule_for_its_field(column: Column) -> _Rule | None:
    if column.field is None:
        return partial(_doubt_in_unknown_column, column.heading)
    if column.field == "name":
        return _doubt_in_name
    if column.field == "location":
        return doubt_in_place
    if column.field in _FREE_TEXT:
        return doubt_in_text
    if column.field == "injury":
        return partial(doubt_under, column.heading)
    if column.field in ("address", "contact"):
        return _doubt_in_address
    return None


def _rule_for(column: Column) -> _Rule | None:
    """None for a column that cannot hold a doubt."""
    rule = _rule_for_its_field(column)
    if column.heading not in _READ_WITH_THEIR_CELL:
        return rule
    return lambda cell: doubt_in_text(column.heading + cell) or (rule(cell) if rule else None)


def hints_in(batch: Batch) -> list[tuple[Hint, ...]]:
    """For each row."""
    hints: list[tuple[Hint, ...]] = [()] * batch.length
    if batch.table.verbatim:
        return hints
    for column, cells in zip(batch.table.columns, batch.typed, strict=True):
        if rule := _rule_for(column):
            distinct = list(filled_values(cells))
            fold_ahead(distinct)
            for row in rows_holding(filter(rule, distinct), cells):
                if doubt := rule(cells[row]):
                    hints[row] += (Hint(column.heading, doubt, is_of_the_place=column.field == "location"),)
    for row, texts in [*batch.beyond.items(), *batch.notes.items()]:
        hints[row] += tuple(Hint("remarks", doubt) for doubt in map(doubt_in_text, texts) if doubt)
    return hints
