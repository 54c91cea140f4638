"""How often one address may use a public route, over all processes.

Each process counts by itself and shares its counts five times a second, so a request waits for no write.
"""

import asyncio
import hmac
import time
from collections import Counter

from prometheus_client import Counter as CounterMetric
from sqlalchemy import BigInteger, Column, Integer, MetaData, Table, select

from shared.problems import TooOften
from shared.runtime.database import add_to_rows, among
from shared.runtime.service import Service


def counts_table(metadata: MetaData, name: str) -> Table:
    """Requests in each minute, by a digest of where they came from."""
    return Table(
        name,
        metadata,
        Column("minute", BigInteger, primary_key=True),
        Column("source", BigInteger, primary_key=True),
        Column("count", Integer, nullable=False),
    )


class RateLimit:
    def __init__(self, service: Service, table: Table, most_a_minute: int, refused: CounterMetric) -> None:
        self._service = service
        self._table = table
        self._most_a_minute = most_a_minute
        self._refused = refused
        self._minute = 0
        self._total: Counter[int] = Counter()
        self._unshared: Counter[int] = Counter()
        self._last_cleaned_minute = 0

    def count(self, network: str) -> None:
        minute, second = divmod(int(time.time()), 60)
        if minute != self._minute:
            self._minute = minute
            self._total = Counter()
            self._unshared = Counter()
        digest = hmac.digest(self._service.settings.token_secret.encode(), f"{minute} {network}".encode(), "sha256")
        source = int.from_bytes(digest[:8], signed=True)
        if self._total[source] >= self._most_a_minute:
            self._refused.inc()
            raise TooOften(60 - second)
        self._total[source] += 1
        self._unshared[source] += 1

    async def share(self) -> None:
        if not self._unshared:
            return
        table = self._table
        minute = self._minute
        total = self._total
        unshared = self._unshared
        self._unshared = Counter()
        rows = [{"minute": minute, "source": source, "count": count} for source, count in sorted(unshared.items())]
        async with self._service.engine.begin() as connection:
            await connection.execute(add_to_rows(table, rows))
            counts = select(table.c.source, table.c["count"]).where(table.c.minute == minute)
            for source, count in await connection.execute(counts.where(among(table.c.source, unshared))):
                total[source] = max(total[source], count + self._unshared[source])
            if self._last_cleaned_minute != minute:
                await connection.execute(table.delete().where(table.c.minute < minute - 1))
        self._last_cleaned_minute = minute

    async def keep_sharing(self) -> None:
        while True:
            await asyncio.sleep(0.2)
            await self.share()
