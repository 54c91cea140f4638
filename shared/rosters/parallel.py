"""A roster's results a few hundred at a time, worked out on several cores if it is long."""

from collections.abc import Callable, Iterator, Mapping
from datetime import datetime
from itertools import islice
from typing import TypeVar

from shared import forks
from shared.rosters.kinds.list_kind import Row
from shared.rosters.results import BadRow
from shared.rosters.roster import Roster

T = TypeVar("T")
ROWS_AT_A_TIME = 500
_ROWS_WORTH_A_CORE = 1000


def read_in_batches(
    roster: Roster[Row],
    namespace: str,
    defaults: Mapping[str, str],
    now: datetime,
    make: Callable[[list[Row | BadRow]], T],
    may_fork: bool = False,
) -> Iterator[T]:
    """What `make` makes of each batch, in the order of the file.

    With `may_fork` it may be called in a copy of this process, so it must change nothing, and its result is pickled.
    """
    shares = 1
    if may_fork and roster.is_done_with_its_file:
        shares = max(1, min(forks.how_many(), roster.length // _ROWS_WORTH_A_CORE))

    def read_share(share: int) -> Iterator[T]:
        rows = roster.read(namespace, defaults, now, lambda count: count // ROWS_AT_A_TIME % shares == share)
        while some := list(islice(rows, ROWS_AT_A_TIME)):
            yield make(some)

    return forks.run_interleaved(read_share, shares)
