"""An incident on the running product, with staff signed in, and what has been put into it."""

import asyncio
import time
from collections import Counter, defaultdict
from collections.abc import Awaitable, Callable
from functools import partial
from itertools import combinations
from random import Random
from typing import Any

import asyncpg
import httpx

from anpi.bench.comparison import Figures
from anpi.bench.population import Person
from anpi.bench.servers import Product
from anpi.failure import Failure
from shared.bodies import FDMA

INCIDENT = "bench"
HERE = f"/api/v1/incidents/{INCIDENT}"
LOOKUP = f"/api/v1/public/incidents/{INCIDENT}/lookup"
WAJIMA, SUZU, CHIYODA = "172049", "172057", "131016"
ISHIKAWA = "170003"
_SAMPLE = 20_000
_LONGEST_STANDSTILL = 300
_ONE_AWAITED_IN = 100
_MOST_LOOKED_FOR = 100


class ExpectedPeople:
    """What right answers are checked against: a sample of the people, and how many have each name."""

    def __init__(self) -> None:
        self.rows = self.people = 0
        self.sample: list[Person] = []
        self.surnames: Counter[str] = Counter()
        self.given_names: Counter[str] = Counter()
        self._random = Random(1)
        self._awaited: list[Person] = []
        self._latest: list[Person] = []

    def add(self, person: Person) -> Person:
        self.rows += 1
        if person.again == "same":
            return person
        self.people += 1
        if not person.protected:
            surname, _, given = person.name.partition("　")
            self.surnames[surname] += 1
            self.given_names[given] += 1
            self._latest = [person]
            if self.rows % _ONE_AWAITED_IN == 0:
                # They will be looked up, and the sample is for queries that have not been seen.
                self._awaited.append(person)
                return person
        if len(self.sample) < _SAMPLE:
            self.sample.append(person)
        elif (place := self._random.randrange(self.rows)) < _SAMPLE:
            self.sample[place] = person
        return person

    def take_awaited(self) -> list[Person]:
        """Some of those added since the last call, evenly spread, and ending with the latest."""
        step = len(self._awaited) // _MOST_LOOKED_FOR + 1
        awaited = self._awaited[::step] + self._latest
        self._awaited, self._latest = [], []
        return awaited

    def at_least_named(self) -> Counter[str]:
        """For each piece of a name, the fewest people that a search for it may find."""
        return _by_piece(self.surnames) | _by_piece(self.given_names)


def _by_piece(names: Counter[str]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for name, count in names.items():
        for piece in {name[start:end] for start, end in combinations(range(len(name) + 1), 2)}:
            counts[piece] += count
    return counts


class Installation:
    """One build under measurement: its server, a client for it, and the figures so far."""

    def __init__(self, product: Product) -> None:
        self.product = product
        self.name = product.build.name
        self.known = ExpectedPeople()
        self.figures: Figures = defaultdict(dict)
        self.http = httpx.AsyncClient(timeout=7200, trust_env=False)
        self._tokens: dict[tuple[str, str], str] = {}

    async def close(self) -> None:
        self.product.stop()
        await self.http.aclose()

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

    async def metric(self, name: str) -> int | None:
        """None if nothing has been counted under that name."""
        lines = (await self.http.get(self.url("/metrics"))).raise_for_status().text.splitlines()
        return next((int(float(line.split()[-1])) for line in lines if line.startswith(f"{name} ")), None)

    async def gauge(self, name: str) -> int:
        if (value := await self.metric(name)) is None:
            raise Failure(f"The metrics of {self.name} have no {name}.")
        return value

    async def wait_for(self, left: Callable[[], Awaitable[int]], what: str) -> None:
        """However long it takes, so long as it is getting on. The pauses add at most a hundredth to a long wait."""
        least = None
        began = since = time.monotonic()
        while number := await left():
            if least is None or number < least:
                least = number
                since = time.monotonic()
            elif time.monotonic() - since > _LONGEST_STANDSTILL:
                raise Failure(f"{number:,} {what}, and {self.name} has stood still for {_LONGEST_STANDSTILL} seconds.")
            await asyncio.sleep(min(2, max(0.1, (time.monotonic() - began) / 100)))

    async def _look_up(self, name: str, birth_date: str) -> bool | None:
        """None while search is shut."""
        answer = await self.http.post(self.url(LOOKUP), json={"name": name, "birth_date": birth_date})
        if answer.status_code == httpx.codes.SERVICE_UNAVAILABLE:
            return None
        return bool(answer.raise_for_status().json()["found"])

    async def until_lookups_are_answered(self) -> None:
        async def left() -> int:
            return 1 if await self._look_up("試験　太郎", "1929-01-15") is None else 0

        await self.wait_for(left, "lookup is not answered")

    async def until_searchable(self) -> None:
        """Until the public lookup finds people from all through what was added. No route counts the shared area."""
        awaited = self.known.take_awaited()

        async def left() -> int:
            while awaited and await self._look_up(awaited[0].name, awaited[0].birth_date):
                del awaited[0]
            return len(awaited)

        await self.wait_for(left, "people who were looked for are not in the shared area")

    async def until_compared(self) -> None:
        await self.wait_for(partial(self.gauge, "anpi_unmatched_entries"), "entries are unmatched")
