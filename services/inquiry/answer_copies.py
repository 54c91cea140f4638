"""A copy is kept as given. Before it is shown again, it is held against what may be told now."""

from collections.abc import Mapping, Sequence
from uuid import UUID

from msgspec.structs import replace

from services.inquiry.candidates import CandidateSearch
from services.inquiry.disclosure import fields_to_tell, since_it_was_given
from services.inquiry.forms import KeptCopy, Told
from services.inquiry.store import StoredCopy
from shared.incidents import Incident
from shared.messages.questions import AwaitRestrictions, FindPeopleOfEntries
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
    service: Service, incident: Incident, body: str, answered: Sequence[StoredCopy]
) -> dict[UUID, PublishedPerson]:
    """Returns each person as shown now, by the entry that their answer was taken from."""
    if any(kept.copy.inquiry.inquirer.relation == "other" for kept in answered):
        await service.bus.ask("search", AwaitRestrictions(incident=incident.id))
    keys = {}
    for kept in answered:
        if kept.copy.entry:
            search = CandidateSearch(service, incident, body, kept.copy.inquiry)
            keys[kept.copy.entry] = await _possible_keys(search, kept)
    return await people_of_entries(service, incident.id, keys)


async def people_of_entries(
    service: Service, incident: str, keys: Mapping[UUID, list[UUID]]
) -> dict[UUID, PublishedPerson]:
    """Each entry's person as shown now. `keys` has, for each entry, the keys that it may be stored under."""
    entries = list(keys)
    people: dict[UUID, PublishedPerson] = {}
    for start in range(0, len(entries), _AT_A_TIME):
        some = set(entries[start : start + _AT_A_TIME])
        their_keys = {key for entry in some for key in keys[entry]}
        people |= await service.bus.ask("search", FindPeopleOfEntries(incident=incident, entries=some, keys=their_keys))
    return people


def _withheld(copy: KeptCopy) -> KeptCopy:
    """How staff identified the person often names the shelter that they called."""
    return replace(copy, answer=Told(), form5=None, inquiry=replace(copy.inquiry, identified=None))


async def as_shown_now(
    service: Service, incident: Incident, body: str, copies: Sequence[StoredCopy], as_given: bool = False
) -> list[KeptCopy]:
    """Each answer with its `since`. Unless `as_given`, one that may no longer be told has lost its content."""
    people = await _people_now(service, incident, body, [kept for kept in copies if kept.copy.entry])
    shown = []
    for copy, _, _ in copies:
        if copy.entry:
            person = people.get(copy.entry)
            fields = fields_to_tell(person, incident.law, copy.inquiry, body) if person else None
            copy = replace(copy, since=since_it_was_given(copy, person.entry if person else None, fields))
        shown.append(_withheld(copy) if copy.since == "withheld" and not as_given else copy)
    return shown
