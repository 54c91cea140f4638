"""Finds the subject of an inquiry in the shared area, and works out the answer."""

from typing import NamedTuple
from uuid import UUID, uuid4

from msgspec.structs import asdict

from services.inquiry.disclosure import fields_to_tell, form5, tell
from services.inquiry.forms import Inquiry, KeptCopy, Outcome, Told
from services.inquiry.identification import choose, read_subject
from shared.audit import noting
from shared.incidents import Incident
from shared.japanese.dates import now
from shared.matching import near
from shared.messages import AwaitRestrictions, FindCandidates
from shared.problems import Phrase, forbidden, invalid
from shared.records.criteria import query_for, read_criteria
from shared.records.terms import Query, tests_for
from shared.records.views import PublishedPerson, ShownEntry
from shared.roles import Account
from shared.runtime.service import Service

MOST_OFFERED = 10


class Candidate(NamedTuple):
    entry: ShownEntry
    differences: list[Phrase]


class Finding(NamedTuple):
    """Nobody about whom this inquirer would hear `not_held` ever comes out of it."""

    service: Service
    incident: Incident
    body: str
    inquiry: Inquiry

    async def _people(self, query: Query, enough: int | None, pages: int | None = None) -> list[PublishedPerson]:
        people: dict[UUID, PublishedPerson] = {}
        after: int | None = 0
        while after is not None and pages != 0 and (enough is None or len(people) < enough):
            question = FindCandidates(incident=self.incident.id, query=query, after=after)
            found = await self.service.bus.ask("search", question)
            after, pages = found.next, pages and pages - 1
            people |= {
                key: person
                for key, person in found.people.items()
                if fields_to_tell(person, self.incident.law, self.inquiry, self.body) is not None
            }
        return list(people.values())

    async def subject(self) -> tuple[Outcome, PublishedPerson | None]:
        inquiry = self.inquiry
        if inquiry.refuse:
            return "refused", None
        query = read_subject(inquiry.subject, self.incident)
        # Two are enough to know that it is ambiguous, unless a later page may hold the one who agreed.
        outcome, person = choose(await self._people(query, None if inquiry.agreed else 2), inquiry.agreed)
        if not inquiry.identified or (person and person.entry.id == inquiry.identified.entry):
            return outcome, person
        for partial in (False, True) if outcome in ("ambiguous", "not_held") else ():
            if any(
                each.entry.id == inquiry.identified.entry
                for each in await self.candidates(outcome == "ambiguous", partial)
            ):
                return choose(await self._people([tests_for("id", str(inquiry.identified.entry), whole=True)], 2), None)
        raise invalid(
            "identified.entry",
            "選んだ人は、この照会の候補にいません。探し直してから選んでください。",
            "The one chosen is no candidate for this subject. Look again, and then choose.",
        )

    async def with_items_lacking(self) -> list[UUID]:
        """The entries that leave out some of what the inquirer gave, and agree with the rest."""
        attempts = near.attempts(read_criteria(asdict(self.inquiry.subject)), whole=True)
        if not attempts or attempts[0].loosened:
            return []
        return [person.entry.id for person in await self._people(attempts[0].query, None, pages=1)]

    async def candidates(self, ambiguous: bool, partial: bool) -> list[Candidate]:
        """For staff to narrow down. One more than `MOST_OFFERED` says that there are too many."""

        async def find(query: Query) -> list[ShownEntry]:
            return [person.entry for person in await self._people(query, MOST_OFFERED + 1, pages=2)]

        criteria = read_criteria(asdict(self.inquiry.subject), "subject.")
        found: list[ShownEntry] = []
        if ambiguous:
            found = await find(read_subject(self.inquiry.subject, self.incident))
        elif partial := partial and self.incident.law != "disaster":  # That law wants the four items whole.
            found = await find(query_for(criteria, whole=False, prefix="subject."))
        candidates: list[tuple[ShownEntry, list[Phrase]]]
        candidates = [(entry, []) for entry in found] or await near.nearest(criteria, not partial, find)
        return [Candidate(*each) for each in candidates[: MOST_OFFERED + 1]]


async def draft(service: Service, incident: Incident, caller: Account, inquiry: Inquiry) -> KeptCopy:
    """It counts as given only once it is kept."""
    if inquiry.public_interest and caller.role != "organiser":
        raise forbidden(
            "公益上の必要による回答ができるのは整理担当（organiser）だけです。",
            "Only an organiser answers in the public interest.",
        )
    if inquiry.inquirer.relation == "other" and not inquiry.refuse:
        # Almost every entry refuses "others", so no clerk waits for that, and a long roster's travel with its bulk.
        await service.bus.ask("search", AwaitRestrictions(incident=incident.id))
    outcome, person = await Finding(service, incident, caller.org, inquiry).subject()
    entry = person.entry.id if person else None
    noting().about = outcome
    noting().concerning(person and person.entry)
    copy = KeptCopy(
        uuid4(),
        outcome,
        Told(),
        None,
        inquiry.subject,
        now(),
        incident.law,
        incident.drill,
        inquiry,
        caller.user,
        entry,
    )
    if person and (fields := fields_to_tell(person, incident.law, inquiry, caller.org)):
        copy.answer, copy.form5 = tell(person.entry, fields), form5(person.entry, fields)
    return copy
