"""What an organiser decides about a report. Each function locks the register, in the caller's transaction."""

from collections.abc import Sequence
from uuid import UUID

from msgspec.structs import replace
from sqlalchemy.ext.asyncio import AsyncConnection

from services.missing import store
from services.missing.reports import FamilyAnswer, MunicipalCheck, Report, ReportState, Resolution
from services.missing.subjects import MissingPerson
from services.missing.tables import alike_reports, candidates, confirmations, reports
from shared import revisions
from shared.audit import audit_context
from shared.bodies import tier_above
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.problems import forbidden, invalid, not_applicable
from shared.roles import Account
from shared.runtime.database import among, insert_rows
from shared.translations.phrases import _

_MOST_RESOLUTIONS = 100
_MOST_JOINED = 50


class Desk:
    def __init__(self, connection: AsyncConnection, incident: str, caller: Account) -> None:
        self._connection, self._incident, self._caller = connection, incident, caller

    async def _open(self, id: UUID, revision: int | None = None) -> Report:
        await store.lock_register(self._connection, self._incident)
        report = await store.find(self._connection, Area(self._incident, self._caller.org), id)
        revisions.check_revision(revision, report.revision)
        audit_context().about = str(id)
        return report

    async def _group(self, report: Report) -> list[Report]:
        return (await store.groups_of(self._connection, self._incident, [report.lead]))[report.lead]

    async def _save(self, *changed: Report) -> None:
        await store.save(self._connection, self._incident, *changed)

    async def amend(self, id: UUID, subject: MissingPerson, revision: int | None) -> None:
        """A change to who it is about undoes a passed check, and every decision about its candidates.

        The reports that were like it stay so, since an objection to one of them must still keep the name off.
        """
        report = await self._open(id, revision)
        if subject.age == report.subject.age:
            subject = replace(subject, aged_on=report.subject.aged_on)
        if subject.identity != report.subject.identity:
            report = replace(report, check=None if report.cleared else report.check)
            for table in (candidates, confirmations):
                its_rows = (table.c.incident == self._incident) & (table.c.report == id)
                await self._connection.execute(table.delete().where(its_rows))
            pairs = alike_reports.c
            its_pairs = (pairs.incident == self._incident) & ((pairs.report == id) | (pairs.other == id))
            await self._connection.execute(alike_reports.update().where(its_pairs).values(dismissed=False))
        await self._save(replace(report, subject=subject, first_subject=report.as_taken))
        its_row = (reports.c.incident == self._incident) & (reports.c.id == id)
        await self._connection.execute(reports.update().where(its_row).values(compared_as=None))

    async def check(self, id: UUID, cleared: bool, reason: str | None, revision: int | None = None) -> None:
        """A check that keeps the name off is taken from a stale page too."""
        report = await self._open(id, revision if cleared else None)
        municipality, body = report.subject.municipality, self._caller.org
        if body not in (municipality, tier_above(municipality)):
            raise forbidden(_("Only the person's municipality makes this check, or its prefecture for it."))
        if body != municipality and not reason:
            raise invalid("reason", _("Say why the municipality cannot make the check itself."))
        # It may have been amended to another municipality since.
        if report.check and not report.check.cleared and report.check.body not in (body, tier_above(body)):
            if cleared:
                raise not_applicable(_("The municipality has kept this name off. Only it can change that."))
        elif report.cleared != cleared or (not cleared and body == municipality):
            await self._save(replace(report, check=MunicipalCheck(cleared, body, self._caller.user, now(), reason)))

    async def _leave(self, report: Report) -> Report:
        """The others stay joined, and stand as they did."""
        lead, *others = await self._group(report)
        if report.id == lead.id and others:
            others[0] = replace(others[0], resolutions=lead.resolutions)
            await self._save(*(replace(each, lead=others[0].id) for each in others))
        return replace(report, lead=report.id)

    async def resolve(
        self, id: UUID, state: ReportState, basis: str, revision: int | None, candidate: tuple[UUID, UUID] | None
    ) -> None:
        """`candidate` is an entry and its person. The state `sought` undoes a striking off.

        One reporter's withdrawal does not end the search for another.
        """
        report = await self._open(id, revision)
        lead, *others = [await self._leave(report)] if state == "withdrawn" else await self._group(report)
        entry, person = candidate or (None, None)
        last = lead.resolutions[-1] if lead.resolutions else None
        is_a_repeat = last and (last.state, last.basis, last.entry) == (state, basis, entry)
        if (is_a_repeat and lead.state == state) or state == lead.state == "sought":
            return
        if len(lead.resolutions) >= _MOST_RESOLUTIONS and state != "sought":
            raise not_applicable(_("A report's state may change {most} times. Take a new one.", most=_MOST_RESOLUTIONS))
        about = frozenset(each.subject.identity for each in (lead, *others))
        resolution = Resolution(state, basis, self._caller.org, self._caller.user, now(), entry, person, about)
        audit_context().about = f"{id} {state}"
        if entry:
            audit_context().add(entry)
        lead = replace(lead, resolutions=(*lead.resolutions, resolution))
        await self._save(*(replace(each, state=state, found_as=person) for each in (lead, *others)))

    async def mark_feared_dead(self, id: UUID, feared_dead: bool) -> None:
        report = await self._open(id)
        if feared_dead and report.state != "sought":
            raise not_applicable(_("Only someone who is still sought is marked as feared dead."))
        await self._save(*(replace(each, feared_dead=feared_dead) for each in await self._group(report)))

    async def record_family(self, id: UUID, answer: FamilyAnswer | None, revision: int | None) -> None:
        """An objection is taken from a stale page too."""
        report = await self._open(id, None if answer == "objects" else revision)
        body = self._caller.org
        if answer == "objects":
            report = replace(report, objected_at_body=report.objected_at_body or body)
        elif report.family == "objects":
            if report.objected_at_body != body:
                raise not_applicable(_("Another body recorded the family's objection. Only it can change that."))
            report = replace(report, objected_at_body=None, objection_ended_at=now())
        await self._save(replace(report, family=answer))

    async def dismiss(self, id: UUID, person: UUID, dismissed: bool, is_hidden: bool, revision: int | None) -> None:
        """A hidden person is ruled out only for the report that they were shown beside."""
        report = await self._open(id, revision if dismissed else None)
        group = [report] if is_hidden and dismissed else await self._group(report)
        await dismiss_candidate(self._connection, self._incident, group, person, dismissed, is_hidden)

    async def join(self, id: UUID, other_id: UUID) -> None:
        """If one of the two has been struck off, so is the other."""
        other = await self._open(other_id)
        report = await self._open(id)
        audit_context().about = f"{id} {other_id}"
        if id == other_id:
            raise invalid("other", _("Name another report."))
        if report.lead == other.lead:
            return
        leading, following = await self._group(report), await self._group(other)
        if report.state == "sought" and other.state != "sought":
            leading, following = following, leading
        lead = leading[0]
        can_follow = following[0].state == "sought" and lead.state != "withdrawn"
        if following[0].state != lead.state and not can_follow:
            raise not_applicable(_("These two reports are in different states. Settle that first."))
        if len(leading) + len(following) > _MOST_JOINED:
            raise not_applicable(_("Up to {most} reports may be joined.", most=_MOST_JOINED))
        await self._save(
            lead, *(replace(each, lead=lead.id, state=lead.state, found_as=lead.found_as) for each in following)
        )

    async def separate(self, id: UUID) -> None:
        """The report is again as it was before it was joined."""
        report = await self._open(id)
        if report.lead == id:
            raise not_applicable(_("This report has not been joined to another."))
        last = report.resolutions[-1] if report.resolutions else None
        state, person = (last.state, last.person) if last else ("sought", None)
        await self._save(replace(report, lead=id, state=state, found_as=person))

    async def distinguish(self, id: UUID, other_id: UUID) -> None:
        theirs = [each.id for each in await self._group(await self._open(other_id))]
        ours = [each.id for each in await self._group(await self._open(id))]
        if id in theirs:
            raise not_applicable(_("These two reports are joined. Separate them first."))
        pairs = alike_reports.c
        for one, other in ((ours, theirs), (theirs, ours)):
            between = (pairs.incident == self._incident) & among(pairs.report, one) & among(pairs.other, other)
            await self._connection.execute(alike_reports.update().where(between).values(dismissed=True))
        await store.note_change(self._connection, self._incident)


async def dismiss_candidate(
    connection: AsyncConnection, incident: str, group: Sequence[Report], person: UUID, dismissed: bool, is_hidden: bool
) -> None:
    """The register must be locked."""
    decision = {"dismissed": dismissed, "dismissed_while_hidden": dismissed and is_hidden}
    rows = [{"report": each.id, "incident": incident, "person": person, "score": 0, **decision} for each in group]
    await connection.execute(insert_rows(candidates, rows).on_conflict_do_update(candidates.primary_key, set_=decision))
    await store.note_change(connection, incident)
