"""Rosters repeat themselves: the same few words in most columns, and the same surnames, towns and dates."""

from collections.abc import Callable
from typing import Generic, TypeVar

R = TypeVar("R")
_LONGEST = 80
_MOST = 2048


class _Memo(dict[str, R], Generic[R]):
    __slots__ = ("_work_out",)

    def __init__(self, work_out: Callable[[str], R]) -> None:
        self._work_out = work_out

    def __missing__(self, text: str) -> R:
        result = self._work_out(text)
        if len(text) <= _LONGEST:
            if len(self) >= _MOST:
                self.clear()
            self[text] = result
        return result


def remembered(function: Callable[[str], R]) -> Callable[[str], R]:
    """Like `lru_cache`, but a long text is not kept, so its memory is bounded. Callers must not change a result."""
    return _Memo(function).__getitem__
