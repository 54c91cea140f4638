"""Entries that arrive at the same moment share one commit, and so one wait for the disk."""

import asyncio
from collections import deque
from typing import NamedTuple

from services.intake import store, tables
from shared.problems import Problem
from shared.runtime.replicas import areas_holding_entries
from shared.runtime.service import Service

_MOST_ENTRIES_IN_A_COMMIT = 1000


class _Waiting(NamedTuple):
    submissions: list[store.Submission]
    held: asyncio.Future[bool]


class SharedCommits:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._waiting: deque[_Waiting] = deque()
        self._writing = False

    async def store(self, submissions: list[store.Submission]) -> bool:
        """Returns once all of them are committed, with whether their area is holding its entries back."""
        waiting = _Waiting(submissions, asyncio.get_running_loop().create_future())
        self._waiting.append(waiting)
        if not self._writing:
            self._writing = True
            self._service.spawn(self._write())
        return await waiting.held

    async def _write(self) -> None:
        try:
            while self._waiting:
                group = [self._waiting.popleft()]
                size = len(group[0].submissions)
                while self._waiting and size + len(self._waiting[0].submissions) <= _MOST_ENTRIES_IN_A_COMMIT:
                    group.append(self._waiting.popleft())
                    size += len(group[-1].submissions)
                await self._commit(group)
        finally:
            self._writing = False

    async def _commit(self, group: list[_Waiting]) -> None:
        try:
            async with self._service.transaction() as transaction:
                await store.store_entries(transaction, [each for waiting in group for each in waiting.submissions])
                holding = await areas_holding_entries(transaction.connection, tables.holds)
        except Exception as error:
            if isinstance(error, Problem) and len(group) > 1:  # One sender's fault is not the others'.
                for waiting in group:
                    await self._commit([waiting])
                return
            for waiting in group:
                if not waiting.held.done():
                    waiting.held.set_exception(error)
        else:
            for (first, *_), held in group:
                if not held.done():
                    held.set_result((first.incident, first.record.body) in holding)
