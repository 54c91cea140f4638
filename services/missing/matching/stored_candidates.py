"""The people of any area whom each report may be about, and which of them are hidden."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple
from uuid import UUID

import msgspec
from sqlalchemy import Row, case, func, select, tuple_
from sqlalchemy.ext.asyncio import AsyncConnection

from services.missing import store
from services.missing.matching.hiders import Hiders
from services.missing.matching.report_cache import ReportCache
from services.missing.matching.sought import likeness_of
from services.missing.matching.weights import NameMatch
from services.missing.reports import Report
from services.missing.tables import candidates
from shared.matching.profiles import Profile
from shared.records.identity import Likeness
from shared.runtime.database import among, insert_rows
from shared.runtime.service import Service
from shared.runtime.slices import in_slices

# For each `NameMatch`, so that a crowd of nameless entries never pushes out a name.
_MOST_KEPT = 60
_decode_likeness = msgspec.json.Decoder(Likeness).decode


class Match(NamedTuple):
    score: int
    name_match: NameMatch
    profile: Profile


class StoredCandidates(NamedTuple):
    # Of those who have not been marked as someone else.
    scores: dict[UUID, int]
    dismissed: set[UUID]
    # Those who are hiding, or are hidden as namesakes, and those of them who are too like the report to publish it.
    hidden: set[UUID]
    keeping_it_off: set[UUID]


async def add(connection: AsyncConnection, incident: str, matches: Mapping[tuple[UUID, UUID], Match]) -> None:
    """They are by report and person. The register must be locked."""
    rows = [
        {"report": report, "incident": incident, "person": person, "dismissed": False, "score": match.score}
        | {"name_match": int(match.name_match), "likeness": msgspec.json.encode(likeness_of(match.profile))}
        for (report, person), match in matches.items()
    ]
    if not rows:
        return
    new, old = insert_rows(candidates, rows), candidates.c
    better = {
        "score": func.greatest(old.score, new.excluded.score),
        "name_match": func.greatest(old.name_match, new.excluded.name_match),
        "likeness": case((new.excluded.score >= old.score, new.excluded.likeness), else_=old.likeness),
    }
    await connection.execute(new.on_conflict_do_update(candidates.primary_key, set_=better))
    theirs = (old.incident == incident) & among(old.report, {report for report, _ in matches})
    rank = func.row_number().over(partition_by=(old.report, old.name_match), order_by=old.score.desc()).label("rank")
    ranked = select(old.report, old.person, rank).where(theirs, ~old.dismissed).subquery()
    surplus = select(ranked.c.report, ranked.c.person).where(ranked.c.rank > _MOST_KEPT)
    await connection.execute(candidates.delete().where(theirs, tuple_(old.report, old.person).in_(surplus)))
    if any(match.name_match == NameMatch.ALIKE for match in matches.values()):
        await store.note_change(connection, incident)


def _sort_out(rows: list[Row[Any]], matching_hiders: set[UUID], hiders: Hiders) -> StoredCandidates:
    """For someone who is hidden, only a decision that was made in that knowledge counts."""
    stored = StoredCandidates({}, set(), set(matching_hiders), set(matching_hiders))
    for row in rows:
        if row.person in hiders.likenesses or (row.likeness and hiders.cover(_decode_likeness(row.likeness))):
            stored.hidden.add(row.person)
            if row.name_match == NameMatch.ALIKE:
                stored.keeping_it_off.add(row.person)
        if row.dismissed and (row.dismissed_while_hidden or row.person not in stored.hidden):
            stored.dismissed.add(row.person)
            stored.keeping_it_off.discard(row.person)
        else:
            stored.scores[row.person] = row.score
    return stored


async def read(
    service: Service,
    connection: AsyncConnection,
    incident: str,
    reports: Sequence[Report],
    hiders: Hiders,
    only_to_publish: bool = False,
) -> dict[UUID, StoredCandidates]:
    """With `only_to_publish`, nothing but `keeping_it_off` is whole."""
    ids = {report.id for report in reports}
    wanted = select(candidates).where(candidates.c.incident == incident, among(candidates.c.report, ids))
    if only_to_publish:
        wanted = wanted.where(candidates.c.dismissed | (candidates.c.name_match == int(NameMatch.ALIKE)))
    rows = defaultdict(list)
    for row in await connection.execute(wanted):
        rows[row.report].append(row)
    cache = service.part(ReportCache)
    stored = {}
    async for some in in_slices(reports, 20):
        for report in some:
            matching_hiders = hiders.whom_it_may_be(cache.of(report)) if hiders.likenesses else set()
            stored[report.id] = _sort_out(rows[report.id], matching_hiders, hiders)
    return stored
