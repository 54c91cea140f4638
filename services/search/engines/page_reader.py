"""Reads a page of people by their sequence numbers. The searches of one moment share a statement."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from services.search import store
from services.search.store import Page
from shared.runtime.call_batcher import CallBatcher
from shared.runtime.service import Service

_PEOPLE_IN_A_TRIP = 600


class _PageRequest(NamedTuple):
    incident: str
    sequences: Sequence[int]


class PageReader:
    def __init__(self, service: Service) -> None:
        self._engine = service.without_transactions
        self._batcher: CallBatcher[_PageRequest, Page] = CallBatcher(
            self._read_all, service.spawn, _PEOPLE_IN_A_TRIP, lambda wanted: 1 + len(wanted.sequences)
        )

    async def _read_all(self, pages: list[_PageRequest]) -> list[Page]:
        sequences: dict[str, set[int]] = defaultdict(set)
        for page in pages:
            sequences[page.incident].update(page.sequences)
        async with self._engine.connect() as connection:
            read = {
                incident: await store.page_of(connection, incident, [*sequences[incident]]) for incident in sequences
            }
        hits = {(incident, hit.sequence): hit for incident, page in read.items() for hit in page.hits}
        answers = []
        for incident, wanted in pages:
            own_hits = [hits[incident, each] for each in wanted if (incident, each) in hits]
            answers.append(read[incident]._replace(hits=own_hits))
        return answers

    async def read(self, incident: str, sequences: Sequence[int] = ()) -> Page:
        """The statement begins after the call, so it sees all that was committed before."""
        return await self._batcher.submit(_PageRequest(incident, sequences))
