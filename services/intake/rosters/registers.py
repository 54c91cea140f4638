"""Being on a register does not show that someone was seen, so its rows are refused unless they say so."""

import re
from collections.abc import Mapping

from services.intake.rosters.marks import NO, TICK, word_of
from services.intake.rosters.status_words import Meaning, what_is_said
from services.intake.rosters.table import Line
from services.intake.rosters.vocabulary import ABOUT_BEING_SEEN
from shared.japanese.folding import says_nothing
from shared.problems import FieldError, Invalid, Phrase

# A register may have had these columns before the disaster.
_ALSO_IN_PEACETIME = re.compile("避難の?(?:区分|形態)|所在の?状")


class LooksLikeARegister(Invalid):
    def __init__(self, field: str, sign: str) -> None:
        phrase = Phrase(
            f"「{sign}」とあるため、安否を確認していない人の名簿（住民基本台帳や要支援者名簿など）と判断しました。"
            "登録すると、家族に「避難している」と回答してしまいます。"
            "「安否」の列を足して、確認できた人に「無事」などと書いてください。"
            "全員の生存を確認済みのときに限り、「全員を確認済み」（all_seen、--all-seen）を指定してください。",
            f"Going by {sign}, this is a list of people who have not been seen, such as a resident register. "
            "Storing it would tell families that they are evacuees. Add a column 安否, with 無事 or the like for "
            "each person who was seen. Only if every one of them was seen alive, say so with all_seen (--all-seen).",
        )
        super().__init__([FieldError(field, phrase)])


def register_sign(line: Line) -> str | None:
    """The title or the headings that make this row's list a register."""
    table, context = line.table, line.context
    if table.verbatim or not (context.register or table.register):
        return None
    if context.protection:
        return None  # Its people are hidden, so nobody is told that they were seen.
    if context.register and context.register.is_sure:
        return context.register.words
    if table.records_arrivals or table.kind or context.kind:
        return None
    if table.register and table.register.is_sure:
        return table.register.words
    sign = context.register or table.register
    is_placed = context.location or "location" in table.fields
    return sign.words if sign and not is_placed else None


def was_checked_on(line: Line, meanings: Mapping[str, Meaning]) -> bool:
    """A register may serve as a checklist. 在宅 under 状況 may be from before the disaster, and is no check."""
    for column, cell in zip(line.table.columns, line.cells, strict=False):
        word = word_of(cell)
        if column.field == "state" or (column.field == "evacuation" and _ALSO_IN_PEACETIME.search(column.heading)):
            if word in meanings or what_is_said(cell).meaning in ("uninjured", "injured"):
                return True
        elif column.field in ABOUT_BEING_SEEN and (word in TICK or not (word in NO or says_nothing(word))):
            return True
    return False
