"""A search for a whole name or birth date, which few people have. Those of one moment share a statement."""

from collections import defaultdict
from typing import Any

from sqlalchemy import Row

from services.search.shown_people import read_shown
from services.search.store import Hit, Search, SearchResult
from shared.records.term_keys import keys_for
from shared.records.terms import passes
from shared.runtime.call_batcher import CallBatcher
from shared.runtime.service import Service

_MOST_ROWS = 200
# OFFSET keeps the planner from walking the table in the hope of reaching the limit soon.
_PROBES = f"""
    SELECT n, found.* FROM unnest(CAST($1 AS text[]), CAST($2 AS text[])) WITH ORDINALITY AS wanted(one, other, n),
    LATERAL (
        SELECT incident, sequence, person, data FROM (
            SELECT * FROM people WHERE keys && CAST(one AS integer[]) AND keys && CAST(other AS integer[]) OFFSET 0
        ) AS every LIMIT {_MOST_ROWS + 1}
    ) AS found
"""


class KeySearch:
    def __init__(self, service: Service) -> None:
        self._engine = service.without_transactions
        self._batcher: CallBatcher[tuple[str, str], list[Row[*tuple[Any, ...]]]] = CallBatcher(
            self._probe, service.spawn, 100
        )

    async def _probe(self, probes: list[tuple[str, str]]) -> list[list[Row[*tuple[Any, ...]]]]:
        found = defaultdict(list)
        async with self._engine.connect() as connection:
            for row in await connection.exec_driver_sql(_PROBES, tuple(zip(*probes, strict=True))):
                found[row[0]].append(row)
        return [found[n] for n in range(1, len(probes) + 1)]

    async def find(self, search: Search, any_one: bool = False) -> SearchResult | None:
        """None if it is no such search, or too many people are like that. With `any_one`, one of them is enough."""
        keys = [some for tests in search.query if (some := keys_for(search.incident, tests))]
        if not keys:
            return None
        one, other = ("{" + ",".join(map(str, each)) + "}" for each in (keys[0], keys[-1]))
        rows = await self._batcher.submit((one, other))
        conditions = search.conditions
        found = []
        for _, incident, sequence, person, data in rows:
            if data and incident == search.incident:
                shown = read_shown(data)
                if passes(shown.terms(), conditions):
                    found.append((sequence, person, shown))
        found.sort()
        if len(rows) > _MOST_ROWS and not (any_one and found):
            return None
        page = [each for each in found if each[0] > search.after][: search.limit]
        return SearchResult(len(found), [Hit(sequence, person, shown.person()) for sequence, person, shown in page])
