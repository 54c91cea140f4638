"""Ticks and crosses."""

from shared.japanese.folding import fold
from shared.memo import memoized
from shared.problems import invalid
from shared.translations.phrases import _


@memoized
def words(text: str) -> frozenset[str]:
    return frozenset(fold(text).split())


def word_of(cell: str) -> str:
    return fold(cell).replace(" ", "")


TICK = words("○ 〇 ◯ ● ◎ ◉ ✓ ✔ ☑ ✅ ■ レ 1 はい yes はい/yes はい(yes) y true checked 該当 有 あり 有り")
CROSS = words("× ✕ ✖ x 0 いいえ no いいえ/no いいえ(no) n false unchecked 非該当 無 なし 無し")
NO = CROSS | words("該当なし 特になし 対象外 - ー / □ ☐ none")
IN_FULL = {"する": "はい", "しない": "いいえ"}


def read_flag(heading: str, cell: str) -> bool:
    if word_of(cell) not in TICK | NO:
        raise invalid(heading, _("Use ○ for yes, and a blank for no."))
    return word_of(cell) in TICK
