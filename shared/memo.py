"""Rosters repeat themselves: the same few words in most columns, and the same surnames, towns and dates."""

from collections.abc import Callable, Iterable
from itertools import filterfalse
from typing import Any, Generic, TypeVar

R = TypeVar("R")
_LONGEST = 80
_USUALLY_AT_MOST = 2048


class Memo(dict[str, R], Generic[R]):
    """Like `lru_cache`, but a long text is not kept, so its memory is bounded. Callers must not change a result.

    It is for a module's own functions, and lasts as long as the process.
    """

    __slots__ = ("_compute", "_most")

    def __init__(self, compute: Callable[[str], R], most: int) -> None:
        self._compute, self._most = compute, most
        _memos.append(self)

    def __missing__(self, text: str) -> R:
        result = self._compute(text)
        if len(text) <= _LONGEST:
            if len(self) >= self._most:
                self.clear()
            self[text] = result
        return result

    def learn(self, texts: Iterable[str], compute_all: Callable[[list[str]], list[R]]) -> None:
        """Ahead of being asked, where many results cost less together than one by one."""
        short = [text for text in texts if len(text) <= _LONGEST][: self._most]
        if len(self) + len(short) > self._most:
            self.clear()
        new = list(filterfalse(self.__contains__, short))
        self.update(zip(new, compute_all(new), strict=True))


_memos: list[Memo[Any]] = []


def memoized_up_to(most: int) -> Callable[[Callable[[str], R]], Callable[[str], R]]:
    return lambda function: Memo(function, most).__getitem__


def memoized(function: Callable[[str], R]) -> Callable[[str], R]:
    return memoized_up_to(_USUALLY_AT_MOST)(function)


def forget_all() -> None:
    """What is remembered includes people's names and addresses."""
    for memo in _memos:
        memo.clear()
