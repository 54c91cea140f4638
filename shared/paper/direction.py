"""The order on paper of a line that holds Arabic, Hebrew or Thaana.

The forms are Japanese, so a line always runs from left to right, and only those scripts' words run the other way.
A number is kept whole, and takes no direction from the word before it: Unicode's algorithm alone would print
090-1234-5678 after an Arabic name as 5678-1234-090.
"""

import re
import unicodedata
from itertools import groupby
from typing import NamedTuple

from shared.paper.clusters import clusters

_NUMBER = re.compile(r"(\+?(?:\(\d+\) ?)?\d+(?:(?:[-‐−–+/.,:٫٬ ]| ?\(\d+\) ?)\d+)*)")
# One character of each kind, to stand for a cluster or a number before the algorithm.
_LEFT_TO_RIGHT, _RIGHT_TO_LEFT, _NEUTRAL = "a", "\u05d0", "!"


class Passage(NamedTuple):
    """Its text is in the order of typing."""

    text: str
    right_to_left: bool


class _Unit(NamedTuple):
    text: str
    stand_in: str
    is_number: bool = False


def passages(line: str) -> list[Passage]:
    """From left to right."""
    if not any(_stand_in(character) == _RIGHT_TO_LEFT for character in set(line)):
        return [Passage(line, False)]
    from fpdf.bidi import BidiParagraph  # Slow to import.
    from fpdf.enums import TextDirection

    units = _units(line)
    ordered = BidiParagraph("".join(unit.stand_in for unit in units), TextDirection.LTR).get_reordered_characters()
    placed = [(units[each.character_index], each.embedding_level % 2 == 1) for each in ordered]
    found = []
    for right_to_left, together in groupby(placed, lambda pair: pair[1] and not pair[0].is_number):
        texts = [unit.text for unit, _ in together]
        found.append(Passage("".join(reversed(texts) if right_to_left else texts), right_to_left))
    return found


def _units(line: str) -> list[_Unit]:
    units = []
    for part in _NUMBER.split(line):
        if _NUMBER.fullmatch(part):
            units.append(_Unit(part, _NEUTRAL, is_number=True))
        else:
            units += [_Unit(cluster, _stand_in(cluster[0])) for cluster in clusters(part)]
    return units


def _stand_in(character: str) -> str:
    direction = unicodedata.bidirectional(character)
    if direction in ("R", "AL") or character == "\N{ARABIC COMMA}":
        return _RIGHT_TO_LEFT
    # Japanese punctuation parts two names, which then keep their order.
    if direction == "L" or unicodedata.east_asian_width(character) in ("W", "F"):
        return _LEFT_TO_RIGHT
    # The algorithm gives both of a pair of brackets one direction.
    return character if unicodedata.mirrored(character) else _NEUTRAL
