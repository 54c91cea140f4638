"""Marks where entries that stand side by side differ."""

from collections.abc import Sequence
from difflib import SequenceMatcher

# A piece of a text, and whether it differs.
Piece = tuple[str, bool]
_LONGEST_COMPARED = 200


def _against(text: str, other: str) -> list[Piece]:
    matcher = SequenceMatcher(None, text, other, autojunk=False)
    # Of two texts with little in common, the letters that happen to agree say nothing.
    if max(len(text), len(other)) > _LONGEST_COMPARED or matcher.ratio() < 0.5:
        return [(text, text != other)] if text else []
    return [(text[start:end], kind != "equal") for kind, start, end, _, _ in matcher.get_opcodes() if end > start]


def marked(texts: Sequence[str]) -> list[list[Piece]]:
    """Each against the first that is not the same."""
    return [_against(text, next((other for other in texts if other != text), text)) for text in texts]
