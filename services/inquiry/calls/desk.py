"""Work on a call. What was said and the step that is taken are stored together, or not at all."""

from typing import NamedTuple
from uuid import UUID

from msgspec.structs import replace
from sqlalchemy.ext.asyncio import AsyncConnection

from services.inquiry import watches
from services.inquiry.calls import follow_ups, store
from services.inquiry.calls.call import Call, Details, Step, after_step, amended, check_step, new_call, with_inquiry
from services.inquiry.forms import KeptCopy
from shared import revisions
from shared.audit import audit_context
from shared.incidents import Incident
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.problems import not_found
from shared.roles import Account
from shared.runtime.service import Service
from shared.translations.languages import Language
from shared.translations.phrases import _


async def find_call(service: Service, area: Area, id: UUID) -> Call:
    audit_context().about = str(id)
    async with service.engine.connect() as connection:
        if call := await store.find(connection, area, id):
            return call
    raise not_found(_("Your body logged no call with this id."))


async def note_inquiry(
    connection: AsyncConnection, area: Area, id: UUID, seen_revision: int, copy: KeptCopy, is_watched: bool
) -> None:
    """The call stays on the list until it is marked done, since the caller may have hung up."""
    call = await store.find_locked(connection, area, id)
    if call and call.inquiry != copy.id:
        call = with_inquiry(call, copy.id, copy.inquiry, seen_revision)
        if is_watched and call.inquiry == copy.id:
            call = replace(after_step(call, "watch", copy.answered_by, now()), watch=copy.id)
        await store.save(connection, area, call)


class Desk(NamedTuple):
    service: Service
    incident: Incident
    caller: Account
    language: Language

    @property
    def area(self) -> Area:
        return Area(self.incident.id, self.caller.org)

    async def log(self, id: UUID, details: Details, step: Step | None) -> Call:
        """Sending the same again stores nothing twice."""
        call = new_call(id, details, self.caller.user, now())
        async with self.service.engine.connect() as connection:
            stored = await store.find(connection, self.area, id)
        if stored is None:
            return await self._store(None, call, step, None)
        revisions.check_retry(*(revisions.digest_of(each.as_fields(), each.logged_by) for each in (stored, call)))
        is_taken_already = any(each.step == step for each in stored.history)
        return await self._store(stored, stored, None if is_taken_already else step, None)

    async def change(
        self,
        id: UUID,
        details: Details | None = None,
        revision: int | None = None,
        step: Step | None = None,
        seen: int | None = None,
    ) -> Call:
        stored = await find_call(self.service, self.area, id)
        revisions.check_revision(revision, stored.revision)
        return await self._store(stored, amended(stored, details) if details else stored, step, seen)

    async def _outdated_watch(self, stored: Call | None, call: Call) -> UUID | None:
        """The watch that was left before the caller or the person was corrected."""
        if not (stored and stored.watch) or (stored.inquirer, stored.subject) == (call.inquirer, call.subject):
            return None
        async with self.service.engine.connect() as connection:
            is_watched = await watches.passed_over_by(connection, self.area, stored.watch) is not None
        return stored.watch if is_watched else None

    async def _store(self, stored: Call | None, call: Call, step: Step | None, seen: int | None) -> Call:
        if step:
            check_step(call, step, self.caller.user, seen)
            call = after_step(call, step, self.caller.user, now())
        watch = None
        outdated = await self._outdated_watch(stored, call)
        if step == "watch" or outdated:
            watch = await follow_ups.prepare_watch(self.service, self.incident, self.caller, call)
            call = replace(call, inquiry=watch.kept.copy.id, watch=watch.kept.copy.id)
        audit_context().about = f"{call.id} {step or ''}".strip()
        async with self.service.change() as change:
            if await store.find_locked(change.connection, self.area, call.id) != stored:
                raise revisions.revision_conflict()
            if step == "missing_report":  # Under the lock, so that no report is made of a call that has just changed.
                report = await follow_ups.report_missing(self.service, self.incident, self.caller, call, self.language)
                call = replace(call, missing_report=report)
            if outdated and outdated != call.watch:
                await watches.end(change.connection, self.area, outdated)
            if watch:
                await follow_ups.begin_watch(change.connection, self.area, watch)
            await store.save(change.connection, self.area, call)
        return call
