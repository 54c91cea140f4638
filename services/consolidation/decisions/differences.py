"""Marks where entries that stand side by side differ."""

from collections.abc import Sequence
from difflib import SequenceMatcher

# A piece of a text, and whether it differs.
Piece = tuple[str, bool]
_LONGEST_COMPARED = 200


def _compare(text: str, other: str) -> list[Piece]:
    matcher = SequenceMatcher(None, text, other, autojunk=False)
    # Of two texts with little in common, the letters that happen to agree say nothing.
    if max(len(text), len(other)) > _LONGEST_COMPARED or matcher.ratio() < 0.5:
        return [(text, text != other)] if text else []
    return [(text[start:end], kind != "equal") for kind, start, end, _, _ in matcher.get_opcodes() if end > start]


def mark_differences(texts: Sequence[str]) -> list[list[Piece]]:
    """Compares each text with the first one that is not the same."""
    pieces = []
    for text in texts:
        other = next((other for other in texts if other != text), text)
        pieces.append(_compare(text, other))
    return pieces
