"""A restore must not put a name back on the public list of missing people.

Failed checks and objections are carried over. A name that had left the list for another reason loses its passed check.
"""

from collections import defaultdict
from typing import NamedTuple
from uuid import UUID

import msgspec
from msgspec.structs import replace

from anpi.backup import stored_facts
from anpi.backup.catalog import Connection, copy_rows
from anpi.backup.later_lists import follow_entries
from services.missing.publication.rules import PublicationPolicy, standing_of
from services.missing.reports import Report
from services.missing.store import decode_report
from shared.bodies import tier_above


class _Register(NamedTuple):
    reports: dict[UUID, Report]
    # By their lead.
    joined: dict[UUID, list[Report]]
    alike: dict[UUID, list[Report]]
    # The people whom each report was said not to be about.
    dismissed: dict[UUID, set[UUID]]
    policies: dict[str, PublicationPolicy]

    def may_publish(self, report: Report) -> bool:
        joined = self.joined[report.lead]
        alike = [other for each in joined for other in self.alike[each.id]]
        policy = self.policies.get(tier_above(report.subject.municipality), PublicationPolicy())
        return standing_of(report, joined, alike, policy) == "ready"


async def _read_register(database: Connection, incident: str) -> _Register:
    register = _Register({}, defaultdict(list), defaultdict(list), defaultdict(set), {})
    for (data,) in await database.fetch("SELECT data FROM missing.reports WHERE incident = $1", incident):
        report = decode_report(data)
        register.reports[report.id] = report
        register.joined[report.lead].append(report)
    pairs = "SELECT report, other FROM missing.alike_reports WHERE incident = $1 AND NOT dismissed"
    for id, other in await database.fetch(pairs, incident):
        register.alike[id].append(register.reports[other])
    dismissals = "SELECT report, person FROM missing.candidates WHERE incident = $1 AND dismissed"
    for id, person in await database.fetch(dismissals, incident):
        register.dismissed[id].add(person)
    for body, data in await database.fetch("SELECT body, data FROM missing.policies WHERE incident = $1", incident):
        register.policies[body] = msgspec.json.decode(data, type=PublicationPolicy)
    return register


def _narrowed(report: Report, restored: _Register, old: _Register) -> Report:
    later = old.reports.get(report.id)
    if later is None:
        return report
    if later.family == "objects":
        report = replace(report, family="objects", objected_at_body=later.objected_at_body)
    if later.cleared is False:
        return replace(report, check=later.check)
    is_of_the_same_person = later.subject.identity == report.subject.identity
    dismissals_stand = restored.dismissed[report.id] <= old.dismissed[report.id]
    has_left = restored.may_publish(report) and not old.may_publish(later)
    if report.cleared and (has_left or not is_of_the_same_person or not dismissals_stand):
        return replace(report, check=None)
    return report


async def _carry_reports(old: Connection, restored: Connection, incident: str, reports: list[Report]) -> None:
    """Each comes by itself, and is compared again. It then keeps off any report that may be of the same person."""
    kept = "id, incident, body, taken_by, municipality, state, cleared, awaits_a_call, names, digest"
    by_id = {report.id: report for report in reports}
    rows = []
    theirs = f"SELECT {kept} FROM missing.reports WHERE incident = $1 AND id = ANY($2) ORDER BY sequence"
    for row in await old.fetch(theirs, incident, [*by_id]):
        alone = replace(by_id[row["id"]], lead=row["id"])
        rows.append(dict(row) | {"lead": alone.lead, "data": msgspec.json.encode(alone)})
    await copy_rows(restored, "missing", "reports", rows)
    await follow_entries(restored, incident)


async def _carry_in(old: Connection, restored: Connection, incident: str) -> int:
    then, since = await _read_register(restored, incident), await _read_register(old, incident)
    changed = [narrow for report in then.reports.values() if (narrow := _narrowed(report, then, since)) != report]
    await restored.executemany(
        "UPDATE missing.reports SET cleared = $3, data = $4 WHERE incident = $1 AND id = $2",
        [(incident, report.id, report.cleared, msgspec.json.encode(report)) for report in changed],
    )
    later = [report for id, report in since.reports.items() if id not in then.reports]
    kept_off = [report for report in later if report.family == "objects" or report.cleared is False]
    await _carry_reports(old, restored, incident, kept_off)
    return len(changed) + len(kept_off)


async def keep_names_off(old: Connection, restored: Connection, incidents: set[str]) -> int:
    """Returns how many reports it changed or added."""
    if not await stored_facts.has_table(old, "missing.reports"):
        return 0
    with_reports = await old.fetch("SELECT DISTINCT incident FROM missing.reports WHERE incident = ANY($1)", incidents)
    return sum([await _carry_in(old, restored, incident) for (incident,) in with_reports])
