"""Calls of the same moment share one trip to the database. One that comes later waits for the next trip."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine, Sequence
from typing import Generic, TypeVar

T = TypeVar("T")
R = TypeVar("R")
Spawn = Callable[[Coroutine[None, None, None]], object]


class Batches(Generic[T, R]):
    def __init__(self, work: Callable[[list[T]], Awaitable[Sequence[R]]], spawn: Spawn, most: int) -> None:
        """`work` gives a result for each item, in order."""
        self._work, self._spawn, self._most = work, spawn, most
        self._waiting: list[tuple[T, asyncio.Future[R]]] = []
        self._working = False

    def submit(self, item: T) -> Awaitable[R]:
        result: asyncio.Future[R] = asyncio.get_running_loop().create_future()
        self._waiting.append((item, result))
        if not self._working:
            self._working = True
            self._spawn(self._run())
        return result

    async def _run(self) -> None:
        try:
            while self._waiting:
                group, self._waiting = self._waiting[: self._most], self._waiting[self._most :]
                try:
                    for (_, result), value in zip(group, await self._work([item for item, _ in group]), strict=True):
                        if not result.done():
                            result.set_result(value)
                except Exception as error:
                    for _, result in group:
                        if not result.done():
                            result.set_exception(error)
        finally:
            self._working = False
