"""A shelter's own report of heads, lifelines and needs. It names nobody."""

from datetime import datetime
from typing import Annotated
from uuid import UUID, uuid4

import msgspec
from msgspec import Meta, Struct
from msgspec.structs import replace
from sqlalchemy import func, select

from services.shelters import store
from services.shelters.directory.changes import MOST_PEOPLE
from services.shelters.rights import Visit
from services.shelters.shelter import NEEDS, HeadCount, Lifeline, Shelter, State, Supply
from services.shelters.tables import head_counts
from shared import revisions
from shared.forms.parser import checked_text, read_past_time
from shared.japanese.dates import now
from shared.problems import Unreadable, invalid
from shared.runtime.service import Service
from shared.translations.phrases import _

_LONGEST_NEED = 500
Number = Annotated[int, Meta(ge=0, le=MOST_PEOPLE)]
Need = Annotated[str, Meta(max_length=_LONGEST_NEED, examples=[*NEEDS])]


class CountForm(Struct, forbid_unknown_fields=True):
    """`outside` are people at home or in cars who depend on the shelter. With an `id`, a retry stores nothing twice."""

    people: Number
    households: Number | None = None
    outside: Number | None = None
    lifelines: dict[Lifeline, Supply] = {}
    needs: Annotated[list[Need], Meta(max_length=30)] | Need | None = None
    full: bool | None = None
    counted_at: Annotated[str, Meta(max_length=100, description="Now, if absent")] | None = None
    id: UUID | None = None


class HeadCounts(Struct):
    total: int
    items: list[HeadCount]
    next: str | None


def _needs(typed: list[str] | str | None) -> list[str]:
    codes = {phrase.ja: code for code, phrase in NEEDS.items()}
    texts = [typed] if isinstance(typed, str) else typed or []
    try:
        needs = [checked_text(text, _LONGEST_NEED).strip() for text in texts]
    except Unreadable as error:
        raise invalid("needs", error.phrase) from None
    return [*dict.fromkeys(codes.get(need, need) for need in needs if need)]


def _time(text: str | None) -> datetime:
    try:
        return min(read_past_time(text, now()), now()) if text else now()
    except Unreadable as error:
        raise invalid("counted_at", error.phrase) from None


def _state_after(shelter: Shelter, form: CountForm) -> State | None:
    """A count opens a shelter that was only on the list. One that an organiser has closed stays closed."""
    if shelter.state == "closed" or (shelter.state is None and not form.people):
        return shelter.state
    if form.full is None:
        return shelter.state or "open"
    return "full" if form.full else "open"


async def report(service: Service, visit: Visit, form: CountForm) -> UUID:
    if form.households is not None and form.households > form.people:
        raise invalid("households", _("There cannot be more households than people. Check both."))
    count = HeadCount(
        id=form.id or uuid4(),
        people=form.people,
        households=form.households,
        outside=form.outside,
        lifelines=form.lifelines,
        needs=_needs(form.needs),
        counted_at=_time(form.counted_at),
        by=visit.caller.user,
    )
    digest = revisions.digest_of([visit.shelter.id, form], visit.caller.org)
    async with service.change() as change:
        connection = change.connection
        shelter = await store.find_to_change(connection, visit.area, visit.shelter.id)
        same_id = (head_counts.c.incident == visit.incident) & (head_counts.c.id == count.id)
        if stored := await connection.scalar(select(head_counts.c.digest).where(same_id)):
            revisions.check_retry(stored, digest)
            return count.id
        row = {"incident": visit.incident, "id": count.id, "shelter": shelter.id, "counted_at": count.counted_at}
        await connection.execute(head_counts.insert().values(**row, digest=digest, data=msgspec.json.encode(count)))
        if not shelter.last_count or shelter.last_count.counted_at <= count.counted_at:
            state = _state_after(shelter, form)
            revision = shelter.revision if state == shelter.state else shelter.revision + 1
            await store.save(
                connection, visit.incident, [replace(shelter, last_count=count, state=state, revision=revision)]
            )
    return count.id


async def history(service: Service, visit: Visit, start: int, limit: int) -> HeadCounts:
    """The latest come first."""
    its_own = (head_counts.c.shelter == visit.shelter.id) & (head_counts.c.incident == visit.incident)
    page = select(head_counts.c.data).where(its_own).order_by(head_counts.c.counted_at.desc(), head_counts.c.id)
    async with service.snapshot() as connection:
        total = await connection.scalar(select(func.count()).where(its_own)) or 0
        found = await connection.scalars(page.offset(start).limit(limit))
    items = [msgspec.json.decode(data, type=HeadCount) for data in found]
    return HeadCounts(total, items, str(start + limit) if start + limit < total else None)
