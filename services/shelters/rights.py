"""Who may do what at a shelter, beyond what their role allows."""

from collections.abc import Collection
from typing import NamedTuple
from uuid import UUID

from msgspec.structs import replace

from services.shelters import store
from services.shelters.directory.spellings import places_of
from services.shelters.shelter import Shelter
from shared.audit import Zone, audit_context
from shared.messages.events import Area
from shared.messages.shelter_questions import Places, StayingPerson
from shared.problems import not_found
from shared.roles import ORGANISING, Account
from shared.runtime.service import Service
from shared.translations.phrases import _


class Visit(NamedTuple):
    """A member of staff at a shelter whose head count they may report."""

    incident: str
    caller: Account
    zone: Zone
    shelter: Shelter
    places: Places
    is_tied: bool

    @property
    def area(self) -> Area:
        return Area(self.incident, self.shelter.body)

    @property
    def is_its_organiser(self) -> bool:
        return self.caller.role in ORGANISING and self.caller.org == self.shelter.body

    @property
    def may_see_people(self) -> bool:
        line_is_open = self.zone == "government" or self.shelter.on_the_internet
        return line_is_open and (self.is_tied or self.is_its_organiser)

    def check_may_see_people(self) -> None:
        if not self.may_see_people:
            raise not_found(
                _(
                    "This shelter's people are not open to you. Ask the organiser to tie your ID to the shelter. "
                    "On the internet line, the administrator must also open it."
                )
            )

    def as_seen(self, person: StayingPerson, for_paper: bool = False) -> StayingPerson | None:
        """A shelter's ID never sees anyone who is at risk, nor on the internet anyone hidden. It is not told who is."""
        if self.is_its_organiser or not person.entry.hidden:
            return person
        if person.is_at_risk or self.zone == "internet" or for_paper:
            return None
        return replace(person, entry=replace(person.entry, hidden=False))


async def visit(service: Service, incident: str, caller: Account, zone: Zone, id: UUID) -> Visit:
    """An ID that is tied to a shelter reaches only that one. One that is not reaches any that is not confidential."""
    audit_context().about = str(id)
    async with service.snapshot() as connection:
        shelter = await store.find(connection, Area(incident, caller.org), id)
        tie = await store.tie_of(connection, incident, caller)
        own = await store.of_body(connection, Area(incident, shelter.body))
    is_open_to_any_clerk = tie is None and shelter.body == caller.org and not shelter.confidential
    if not (caller.role in ORGANISING or tie == id or is_open_to_any_clerk):
        raise store.no_such_shelter()
    return Visit(incident, caller, zone, shelter, places_of(own)[id], tie == id)


async def open_to_a_clerk(service: Service, incident: str, caller: Account) -> tuple[Shelter | None, list[Shelter]]:
    """The shelter to which the ID is tied, and those of its body's that any clerk may know of."""
    async with service.snapshot() as connection:
        tie = await store.tie_of(connection, incident, caller)
        own = await store.of_body(connection, Area(incident, caller.org))
    return next((each for each in own if each.id == tie), None), [each for each in own if not each.confidential]


async def set_access(
    service: Service, area: Area, id: UUID, accounts: Collection[str] | None, on_the_internet: bool | None
) -> None:
    """Each is left as it is if None."""
    line = {None: "", True: "internet:open", False: "internet:closed"}[on_the_internet]
    audit_context().about = " ".join(filter(None, [str(id), line, *(accounts or ())]))
    async with service.change() as change:
        shelter = await store.find_to_change(change.connection, area, id)
        if shelter.body != area.body:
            raise store.no_such_shelter()
        if accounts is not None:
            await store.set_ties(change.connection, area.incident, shelter, accounts)
        if on_the_internet is not None:
            await store.save(change.connection, area.incident, [replace(shelter, on_the_internet=on_the_internet)])
