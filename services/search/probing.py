"""A search for a whole name or birth date, which few people have. Those of one moment share a statement."""

from collections import defaultdict
from typing import Any

import msgspec
from sqlalchemy import Row

from services.search.store import Found, Hit, Search, decode_person
from shared.records.terms import grams_needed, passes
from shared.runtime.batching import Batches
from shared.runtime.service import Service

_TELLING = frozenset(["id", "name", "reordered", "from_kana", "from_latin", "birth_date", "lacks"])
_MOST_ROWS = 60
_TERMS = msgspec.json.Decoder(dict[str, str])
# OFFSET keeps the planner from walking the table in the hope of reaching the limit soon.
_PROBES = f"""
    SELECT n, found.* FROM unnest(CAST($1 AS text[]), CAST($2 AS text[])) WITH ORDINALITY AS wanted(one, other, n),
    LATERAL (
        SELECT incident, sequence, person, "foreign", CAST(terms AS text) AS terms, data FROM (
            SELECT * FROM people WHERE grams && CAST(one AS integer[]) AND grams && CAST(other AS integer[]) OFFSET 0
        ) AS every LIMIT {_MOST_ROWS + 1}
    ) AS found
"""


class Prober:
    def __init__(self, service: Service) -> None:
        self._engine = service.engine.execution_options(isolation_level="AUTOCOMMIT")
        self._batches: Batches[tuple[str, str], list[Row[Any]]] = Batches(self._probe, service.spawn, 100)

    async def _probe(self, probes: list[tuple[str, str]]) -> list[list[Row[Any]]]:
        found = defaultdict(list)
        async with self._engine.connect() as connection:
            for row in await connection.exec_driver_sql(_PROBES, tuple(zip(*probes, strict=True))):
                found[row[0]].append(row)
        return [found[n] for n in range(1, len(probes) + 1)]

    async def find(self, search: Search, any_one: bool = False) -> Found | None:
        """None if it is no such search, or too many people are like that. With `any_one`, one of them is enough."""
        telling = [tests for tests in search.query if all(test.whole and test.slot in _TELLING for test in tests)]
        if not telling:
            return None
        one, other = (
            "{" + ",".join({str(grams_needed(search.incident, test)[0]) for test in tests}) + "}"
            for tests in (telling[0], telling[-1])
        )
        rows = await self._batches.submit((one, other))
        found = sorted(
            (row.sequence, row.person, row.data)
            for row in rows
            if row.data
            and row.incident == search.incident
            and (row.foreign or not search.foreign_only)
            and passes(_TERMS.decode(row.terms), search.query)
        )
        if len(rows) > _MOST_ROWS and not (any_one and found):
            return None
        page = [each for each in found if each[0] > search.after][: search.limit]
        return Found(len(found), [Hit(sequence, person, decode_person(data)) for sequence, person, data in page])
