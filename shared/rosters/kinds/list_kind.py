from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Generic, NamedTuple, TypeVar

from shared.rosters.headers.heading_rules import HeadingRules
from shared.rosters.results import BadRow
from shared.rosters.tables.batches import Batch
from shared.rosters.words.status_words import Meaning

Row = TypeVar("Row")
_OF_A_ROSTER = HeadingRules()


class ReadOptions(NamedTuple):
    # Within one namespace, a row always gets the same id.
    namespace: str
    # The location and the time of rows that give none.
    defaults: Mapping[str, str]
    now: datetime
    # What the clerk has said that the roster's own words for a status mean.
    meanings: Mapping[str, Meaning]


@dataclass(frozen=True)
class ListKind(Generic[Row]):
    # Takes rows of one table, and the position of each among all the people of the file. Gives a result for each.
    read_batch: Callable[[Batch, Sequence[int], ReadOptions], list[Row | BadRow]]
    # If so, a list that looks like a resident register is rejected, since it shows nobody to have been seen.
    people_must_have_been_seen: bool
    headings: HeadingRules = _OF_A_ROSTER
    # If so, each line is given the id of its household.
    groups_households: bool = False
