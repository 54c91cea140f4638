"""A copy is kept as given. Before it is shown again, it is held against what may be told now."""

from collections.abc import Mapping, Sequence
from uuid import UUID

from msgspec.structs import replace

from services.inquiry.candidates import CandidateSearch
from services.inquiry.disclosure import fields_to_tell, since_it_was_given
from services.inquiry.forms import KeptCopy, Told
from services.inquiry.store import StoredCopy
from shared.incidents import Incident
from shared.messages.events import Area
from shared.messages.inquiry_questions import AwaitRestrictions, FindPeopleOfEntries
from shared.records.terms import tests_for
from shared.records.views import PublishedPerson
from shared.runtime.service import Service

# So many of the longest entries fit in one message.
_AT_A_TIME = 20


async def _possible_keys(search: CandidateSearch, kept: StoredCopy) -> list[UUID]:
    if kept.person:
        return [kept.person]
    # Release 0.1 kept only the entry's id, which finds the person until a later entry takes its place.
    if by_entry := await search.people([tests_for("id", str(kept.copy.entry), whole=True)]):
        return list(by_entry)
    return [match.key for match in await search.matches()][:_AT_A_TIME]


async def _people_now(
    service: Service, incident: Incident, body: str, copies: Sequence[StoredCopy], own_area: bool
) -> dict[UUID, PublishedPerson]:
    """For the inquiries that did or did not draw on the own area: each person as shown now, by the entry answered."""
    keys = {}
    for kept in copies:
        if kept.copy.entry and kept.copy.inquiry.own_area == own_area:
            search = CandidateSearch(service, incident, body, kept.copy.inquiry)
            keys[kept.copy.entry] = await _possible_keys(search, kept)
    return await people_of_entries(service, Area(incident.id, body), keys, own_area)


async def people_of_entries(
    service: Service, area: Area, keys: Mapping[UUID, list[UUID]], own_area: bool
) -> dict[UUID, PublishedPerson]:
    """Each entry's person as shown now. `keys` has, for each entry, the keys that it may be stored under."""
    entries = list(keys)
    people: dict[UUID, PublishedPerson] = {}
    for start in range(0, len(entries), _AT_A_TIME):
        some = set(entries[start : start + _AT_A_TIME])
        their_keys = {key for entry in some for key in keys[entry]}
        question = FindPeopleOfEntries(
            incident=area.incident, entries=some, keys=their_keys, body=area.body, own_area=own_area
        )
        people |= await service.bus.ask("search", question)
    return people


def _withheld(copy: KeptCopy) -> KeptCopy:
    """How staff identified the person often names the shelter that they called."""
    return replace(copy, answer=Told(), form5=None, inquiry=replace(copy.inquiry, identified=None))


async def as_shown_now(
    service: Service, incident: Incident, body: str, copies: Sequence[StoredCopy], as_given: bool = False
) -> list[KeptCopy]:
    """Each answer with its `since`. Unless `as_given`, one that may no longer be told has lost its content."""
    if any(kept.copy.entry and kept.copy.inquiry.inquirer.relation == "other" for kept in copies):
        await service.bus.ask("search", AwaitRestrictions(incident=incident.id))
    people = {own_area: await _people_now(service, incident, body, copies, own_area) for own_area in (False, True)}
    shown = []
    for kept in copies:
        copy = kept.copy
        if copy.entry:
            person = people[copy.inquiry.own_area].get(copy.entry)
            fields = fields_to_tell(person, incident.law, copy.inquiry, body) if person else None
            copy = replace(copy, since=since_it_was_given(copy, person.entry if person else None, fields))
        shown.append(_withheld(copy) if copy.since == "withheld" and not as_given else copy)
    return shown
