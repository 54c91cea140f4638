"""An incident on the running product, with staff signed in, and what has been put into it."""

import asyncio
import time
from collections import Counter
from collections.abc import Awaitable, Callable
from random import Random
from typing import Any

import asyncpg
import httpx

from anpi.bench.population import Person
from anpi.bench.servers import Product
from anpi.failure import Failure
from shared.bodies import FDMA

INCIDENT = "bench"
HERE = f"/api/v1/incidents/{INCIDENT}"
LOOKUP = f"/api/v1/public/incidents/{INCIDENT}/lookup"
WAJIMA, SUZU, CHIYODA = "172049", "172057", "131016"
_SAMPLE = 20_000
_LONGEST_STANDSTILL = 300


class Known:
    """What right answers are checked against: a sample of the people, and how many have each name."""

    def __init__(self) -> None:
        self.rows = self.people = 0
        self.sample: list[Person] = []
        self.surnames: Counter[str] = Counter()
        self.given_names: Counter[str] = Counter()
        self._random = Random(1)

    def add(self, person: Person) -> Person:
        self.rows += 1
        if person.again == "same":
            return person
        self.people += 1
        if not person.protected:
            surname, _, given = person.name.partition("　")
            self.surnames[surname] += 1
            self.given_names[given] += 1
        if len(self.sample) < _SAMPLE:
            self.sample.append(person)
        elif (place := self._random.randrange(self.people)) < _SAMPLE:
            self.sample[place] = person
        return person

    def at_least_named(self, part: str) -> int:
        return max(sum(n for name, n in names.items() if part in name) for names in (self.surnames, self.given_names))


class Stage:
    def __init__(self, product: Product) -> None:
        self.product, self.known = product, Known()
        self.http = httpx.AsyncClient(timeout=7200, trust_env=False)
        self._counted = self._counted_through = 0
        self._tokens: dict[tuple[str, str], str] = {}

    def url(self, path: str) -> str:
        return f"http://127.0.0.1:{self.product.port}{path}"

    async def sign_in(self, org: str, role: str) -> str:
        answer = await self.http.post(self.url("/api/v1/sessions"), json=self.product.credentials(org, role))
        return str(answer.raise_for_status().json()["token"])

    async def token(self, org: str, role: str) -> str:
        if (org, role) not in self._tokens:
            self._tokens[org, role] = await self.sign_in(org, role)
        return self._tokens[org, role]

    async def call(self, method: str, path: str, org: str, role: str, **request: Any) -> Any:
        headers = {"Authorization": f"Bearer {await self.token(org, role)}"}
        answer = await self.http.request(method, self.url(path), headers=headers, **request)
        if answer.is_error:
            raise Failure(f"{path} answered {answer.status_code}: {answer.text[:300]}")
        return answer.json()

    async def open(self) -> None:
        incident = {"id": INCIDENT, "name": "性能試験", "law": "disaster", "drill": True, "auto_report": True}
        await self.call("POST", "/api/v1/incidents", FDMA, "admin", json=incident)

    async def sql(self, statement: str) -> Any:
        connection = await asyncpg.connect(self.product.database_url)
        try:
            return await connection.fetchval(statement)
        finally:
            await connection.close()

    async def metric(self, name: str) -> int:
        """0 if nothing has been counted under that name."""
        lines = (await self.http.get(self.url("/metrics"))).raise_for_status().text.splitlines()
        return sum(int(float(line.split()[-1])) for line in lines if line.startswith(f"{name} "))

    async def wait_for(self, left: Callable[[], Awaitable[int]], what: str) -> None:
        """However long it takes, so long as it is getting on."""
        least, since = None, time.monotonic()
        while number := await left():
            if least is None or number < least:
                least, since = number, time.monotonic()
            elif time.monotonic() - since > _LONGEST_STANDSTILL:
                raise Failure(f"{number:,} {what}, and nothing has moved for {_LONGEST_STANDSTILL} seconds.")
            await asyncio.sleep(min(2, 0.05 + abs(number) / 20_000))

    async def until_searchable(self) -> None:
        """It reads the database, since no route counts the shared area, which leaves out those who hide."""
        connection = await asyncpg.connect(self.product.database_url)

        async def left() -> int:
            new = "SELECT count(*), max(sequence) FROM search.people WHERE incident = $1 AND sequence > $2"
            more, last = await connection.fetchrow(new, INCIDENT, self._counted_through) or (0, 0)
            self._counted, self._counted_through = self._counted + more, last or self._counted_through
            return self.known.people - self._counted

        try:
            await self.wait_for(left, "people are not in the shared area")
        finally:
            await connection.close()

    async def until_compared(self) -> None:
        await self.wait_for(lambda: self.sql("SELECT count(*) FROM consolidation.unmatched"), "entries are unmatched")
