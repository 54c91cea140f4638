"""Being on a register does not show that someone was seen, so its rows are refused unless they say so."""

import re
from collections.abc import Mapping

from shared.forms.by_column import rows_where
from shared.japanese.folding import says_nothing
from shared.problems import FieldError, Invalid
from shared.rosters.headers.vocabulary import ABOUT_BEING_SEEN
from shared.rosters.tables.batches import Batch
from shared.rosters.tables.table import Line, Table
from shared.rosters.tables.titles import Context
from shared.rosters.words.free_text import doubt_in_place
from shared.rosters.words.marks import NO, TICK, word_of
from shared.rosters.words.status_words import Meaning, what_is_said
from shared.translations.phrases import _

# A register may have had these columns before the disaster.
_ALSO_IN_PEACETIME = re.compile("避難の?(?:区分|形態)|所在の?状")
_ONLY_AFTER_THE_EVENT = re.compile("避難|救[助出]|搬送|確認済|生存|車中泊|(?i:safe|alive|evacuated|rescued)")
# A bare 避難場所 is as often where the person is meant to go, and 施設名 where they live.
_WHERE_THEY_ARE_NOW = re.compile(
    "避難[先所]|現在|今|居所|居場所|所在|滞在|収容|搬送|入院先|(?i:location|shelter|where)"
)
_WHEN_THEY_ANSWERED = re.compile("タイムスタンプ|完了時刻|(?:記入|回答|確認)日時|(?i:timestamp|completion)")
_OF_A_CARE_HOME = re.compile("入居|入所者")
_OF_A_SEARCH = re.compile("最[終後]|照会者|届出人|依頼者")


class LooksLikeARegister(Invalid):
    def __init__(self, field: str, sign: str) -> None:
        phrase = _(
            "Going by {sign}, this is a list of people who have not been seen, such as a register of residents, staff "
            "or pupils. Storing it would tell families that they are evacuees. Add a column 安否, with 無事 or the "
            "like for each person who was seen. Only if every one of them was seen alive, say so with all_seen "
            "(--all-seen).",
            sign=sign,
        )
        super().__init__([FieldError(field, phrase)])


def _is_filled_in(cell: str) -> bool:
    word = word_of(cell)
    return word in TICK or not (word in NO or says_nothing(word) or word.startswith("未"))


def _arrivals(line: Line) -> list[str]:
    """The headings under which this row has one."""
    return [line.table.columns[n].heading for n in line.table.arrivals_at if _is_filled_in(line.cells[n])]


def have_arrived(batch: Batch) -> list[bool]:
    """For each row."""
    arrived = [False] * batch.length
    for n in batch.table.arrivals_at:
        for row in rows_where(_is_filled_in, batch.typed[n]):
            arrived[row] = True
    return arrived


def _has_news(line: Line) -> bool:
    """Whether the row gives a present place, an injury or the time of an answer."""
    for column, cell in zip(line.table.columns, line.cells, strict=False):
        if column.field == "location" and _WHERE_THEY_ARE_NOW.search(column.heading):
            if cell and word_of(cell) not in NO and doubt_in_place(cell) in (None, "dead"):
                return True
        elif column.field == "written_at" and _WHEN_THEY_ANSWERED.search(column.heading):
            if _is_filled_in(cell):
                return True
        elif column.field in ("status", "severity", "deceased") and _is_filled_in(cell):
            return True
    return False


def may_be_a_register(table: Table, context: Context) -> bool:
    return not table.verbatim and bool(context.register or table.register)


def register_sign(line: Line) -> str | None:
    """The title or the headings that make this row's list a register."""
    table, context = line.table, line.context
    if not may_be_a_register(table, context):
        return None
    if context.protection:
        return None  # Its people are hidden, so nobody is told that they were seen.
    if context.register and context.register.is_sure:
        return context.register.words
    if table.kind or context.kind:
        return None
    sign = table.register if table.register and table.register.is_sure else context.register or table.register
    if sign is None:
        return None
    arrivals = _arrivals(line)
    if _OF_A_CARE_HOME.search(sign.words):  # There, 入所日 is the day of moving in.
        arrivals = [heading for heading in arrivals if "入所" not in heading]
    if _OF_A_SEARCH.search(sign.words):  # There, it is the request that was received.
        arrivals = [heading for heading in arrivals if "受付" not in heading]
    if arrivals or (not sign.is_sure and (context.is_a_shelter or _has_news(line))):
        return None
    return sign.words


def was_checked_on(line: Line, meanings: Mapping[str, Meaning]) -> bool:
    """A register may serve as a checklist. 在宅 under 状況 may be from before the disaster, and is no check."""
    for column, cell in zip(line.table.columns, line.cells, strict=False):
        word = word_of(cell)
        if column.field == "state" or (column.field == "evacuation" and _ALSO_IN_PEACETIME.search(column.heading)):
            meaning = what_is_said(cell).meaning
            if word in meanings or meaning in ("uninjured", "injured", "deceased"):
                return True
            if meaning == "alive" and column.field == "state" and _ONLY_AFTER_THE_EVENT.search(cell):
                return True
        elif column.field in ABOUT_BEING_SEEN and (word in TICK or not (word in NO or says_nothing(word))):
            return True
    return False
