"""How often one address may use the public lookup, over all processes.

Each process counts by itself and shares its counts five times a second, so a lookup waits for no write.
"""

import asyncio
import hmac
import time
from collections import Counter

from sqlalchemy import select

from services.search import metrics
from services.search.tables import lookups
from shared.problems import TooOften
from shared.runtime.database import add_to_rows, among
from shared.runtime.service import Service


class RateLimit:
    def __init__(self, service: Service) -> None:
        self._service = service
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
        if self._total[source] >= self._service.settings.lookups_a_minute:
            metrics.lookups_refused.inc()
            raise TooOften(60 - second)
        self._total[source] += 1
        self._unshared[source] += 1

    async def share(self) -> None:
        if not self._unshared:
            return
        minute = self._minute
        total = self._total
        unshared = self._unshared
        self._unshared = Counter()
        rows = [{"minute": minute, "source": source, "count": count} for source, count in sorted(unshared.items())]
        async with self._service.engine.begin() as connection:
            await connection.execute(add_to_rows(lookups, rows))
            counts = select(lookups.c.source, lookups.c["count"]).where(lookups.c.minute == minute)
            for source, count in await connection.execute(counts.where(among(lookups.c.source, unshared))):
                total[source] = max(total[source], count + self._unshared[source])
            if self._last_cleaned_minute != minute:
                await connection.execute(lookups.delete().where(lookups.c.minute < minute - 1))
        self._last_cleaned_minute = minute


async def share_counts(service: Service) -> None:
    while True:
        await asyncio.sleep(0.2)
        await service.part(RateLimit).share()
