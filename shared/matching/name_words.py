"""The forms of a surname or a given name by itself. People share them, so each is worked out once.

Only a word whose forms are the same beside any other word has them. For the rest, the whole name must be read.
"""

import re
from typing import NamedTuple

from shared.japanese import romaji
from shared.japanese.folding import KANJI, fold, loosen
from shared.japanese.names import name_key
from shared.japanese.numerals import NUMERALS
from shared.memo import memoized_up_to

# They cover about nine people in ten.
_MOST_REMEMBERED = 30_000
# ヴ is left out, since a name is compared with バ in its place.
_KANJI_AND_KANA = re.compile(f"[{KANJI}々ァ-ンヵヶー]+")
_READ_IN_CONTEXT = re.compile(f"[{NUMERALS}々]")
_KANA = re.compile("[ァ-ン][ァ-ンー]*")


class WrittenWord(NamedTuple):
    loose: str
    # It has a numeral or 々, which read differently when the words change places.
    is_read_in_context: bool


class ReadWord(NamedTuple):
    loose: str
    sound: str


@memoized_up_to(_MOST_REMEMBERED)
def written_word(folded: str) -> WrittenWord | None:
    if not _KANJI_AND_KANA.fullmatch(folded) or fold(folded) != folded:
        return None
    return WrittenWord(loosen(folded), _READ_IN_CONTEXT.search(folded) is not None)


@memoized_up_to(_MOST_REMEMBERED)
def read_word(folded: str) -> ReadWord | None:
    if not _KANA.fullmatch(folded) or not name_key(folded):
        return None
    sound = romaji.from_kana(folded)
    return ReadWord(loosen(folded), sound) if sound else None
