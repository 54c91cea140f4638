"""What each body's lists last said of each person, so that tomorrow's copy adds only what changed.

A row is compared with the latest file that had the person, and not with every file: a status that goes from one
thing to another and back has changed twice. In doubt a row is entered, since a duplicate can be merged.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple
from uuid import UUID

import msgspec
from msgspec import Struct, field
from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.intake.preparing import Prepared
from services.intake.tables import imports, listings
from shared.runtime.database import among, upsert_rows


class Earlier(NamedTuple):
    entry: UUID
    person: UUID


class Comparison(NamedTuple):
    unchanged: bool
    # For a changed row that lacks one of the four items: the entry that an earlier copy made under the same name.
    earlier: Earlier | None


class _Listing(Struct, array_like=True):
    """How many rows of each content a file had. Two people whom nobody can name may have the same row."""

    file: UUID | None = None
    rows: dict[str, int] = field(default_factory=dict)
    file_before: UUID | None = None
    rows_before: dict[str, int] = field(default_factory=dict)
    entered: Earlier | None = None
    entered_before: Earlier | None = None


_LISTING = msgspec.json.Decoder(_Listing)


class Copies:
    """Compares one file with the earlier ones, a batch at a time."""

    def __init__(self, incident: str, file: UUID, sha256: str) -> None:
        self._incident, self._file, self._sha256 = incident, file, sha256
        self._rows = 0
        self._in_common: Counter[UUID | None] = Counter()

    async def _earlier_copies(self, connection: AsyncConnection) -> tuple[set[UUID], set[UUID]]:
        """The files that have most of their people in common with this one, and those older than the chief of them.

        The very same file is a copy however few of its rows were good, as when it is sent again with corrections.
        """
        files = select(imports.c.id, imports.c.rows, imports.c.received_at, imports.c.sha256)
        found = (await connection.execute(files.where(among(imports.c.id, filter(None, self._in_common))))).all()
        copies = [
            each
            for each in found
            if each.sha256 == self._sha256 or 2 * self._in_common[each.id] > min(each.rows, self._rows)
        ]
        chief = max(copies, key=lambda each: (self._in_common[each.id], each.received_at), default=None)
        return {each.id for each in copies}, {
            each.id for each in found if chief and each.received_at < chief.received_at
        }

    async def compare(self, connection: AsyncConnection, rows: Sequence[Prepared]) -> list[Comparison]:
        if not rows:
            return []
        people = [row.listed_as for row in rows]
        found = await connection.execute(select(listings).where(among(listings.c.person, people)))
        known = {row.person: _LISTING.decode(row.data) for row in found}
        for person in people:
            if (old := known.get(person) or _Listing()).file != self._file:
                known[person] = _Listing(self._file, {}, old.file, old.rows, old.entered, old.entered)
        self._rows += len(rows)
        self._in_common.update(known[person].file_before for person in people)
        copies, outdated = await self._earlier_copies(connection)

        comparisons = []
        for row in rows:
            listing, content, record = known[row.listed_as], row.content, row.record
            listing.rows[content] = listing.rows.get(content, 0) + 1
            # A name alone is the same person only on the same list. Whoever was off the last copy has come back.
            counts = listing.file_before in copies if record.incomplete else listing.file_before not in outdated
            unchanged = counts and listing.rows[content] <= listing.rows_before.get(content, 0)
            comparisons.append(Comparison(unchanged, listing.entered_before if counts else None))
            if record.incomplete and not unchanged:
                listing.entered = Earlier(record.id, record.person)
        values = [
            {"person": key, "incident": self._incident, "data": msgspec.json.encode(each)}
            for key, each in known.items()
        ]
        await connection.execute(upsert_rows(listings, values))
        return comparisons
