"""Calls of the same moment share one trip to the database. One that comes later waits for the next trip."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable, Coroutine, Sequence
from typing import Generic, TypeVar

T = TypeVar("T")
R = TypeVar("R")
_ENOUGH_FOR_A_TRIP = 20
Spawn = Callable[[Coroutine[None, None, None]], object]


class CallBatcher(Generic[T, R]):
    def __init__(
        self,
        work: Callable[[list[T]], Awaitable[Sequence[R | Exception]]],
        spawn: Spawn,
        most: int,
        size_of: Callable[[T], int] = lambda _: 1,
        gathering: float = 0,
    ) -> None:
        """`work` gives a result or an error for each item, in order. Their sizes add up to about `most`.

        While calls keep coming a few at a time, they gather for `gathering` seconds between trips.
        """
        self._gathering = gathering
        self._work = work
        self._spawn = spawn
        self._most = most
        self._size_of = size_of
        self._waiting: deque[tuple[T, asyncio.Future[R]]] = deque()
        self._working = False

    def submit(self, item: T) -> Awaitable[R]:
        result: asyncio.Future[R] = asyncio.get_running_loop().create_future()
        self._waiting.append((item, result))
        if not self._working:
            self._working = True
            self._spawn(self._run())
        return result

    def _next_group(self) -> list[tuple[T, asyncio.Future[R]]]:
        group = []
        size = 0
        while self._waiting and size < self._most:
            item, result = self._waiting.popleft()
            group.append((item, result))
            size += self._size_of(item)
        return group

    async def _run(self) -> None:
        try:
            while group := self._next_group():
                try:
                    outcomes = await self._work([item for item, _ in group])
                except Exception as error:
                    outcomes = [error] * len(group)
                for (_, result), outcome in zip(group, outcomes, strict=True):
                    if result.done():  # Its caller has gone.
                        continue
                    if isinstance(outcome, Exception):
                        result.set_exception(outcome)
                    else:
                        result.set_result(outcome)
                if self._gathering and len(group) > 1 and len(self._waiting) < _ENOUGH_FOR_A_TRIP:
                    await asyncio.sleep(self._gathering)
        finally:
            self._working = False
