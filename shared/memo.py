"""Rosters repeat themselves: the same few words in most columns, and the same surnames, towns and dates."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

R = TypeVar("R")
_LONGEST = 80
_USUALLY_AT_MOST = 2048


class _Memo(dict[str, R], Generic[R]):
    __slots__ = ("_most", "_work_out")

    def __init__(self, work_out: Callable[[str], R], most: int) -> None:
        self._work_out, self._most = work_out, most

    def __missing__(self, text: str) -> R:
        result = self._work_out(text)
        if len(text) <= _LONGEST:
            if len(self) >= self._most:
                self.clear()
            self[text] = result
        return result


_memos: list[_Memo[Any]] = []


def remembered_up_to(most: int) -> Callable[[Callable[[str], R]], Callable[[str], R]]:
    """Like `lru_cache`, but a long text is not kept, so its memory is bounded. Callers must not change a result.

    It is for a module's own functions: a memo lasts as long as the process.
    """

    def remember(function: Callable[[str], R]) -> Callable[[str], R]:
        memo = _Memo(function, most)
        _memos.append(memo)
        return memo.__getitem__

    return remember


def remembered(function: Callable[[str], R]) -> Callable[[str], R]:
    return remembered_up_to(_USUALLY_AT_MOST)(function)


def forget_all() -> None:
    """What is remembered includes people's names and addresses."""
    for memo in _memos:
        memo.clear()
