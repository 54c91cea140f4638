"""Works out the answer to an inquiry."""

from collections.abc import Callable
from typing import NamedTuple
from uuid import UUID, uuid4

from services.inquiry.candidates import Candidate, CandidateSearch
from services.inquiry.disclosure import fields_to_tell, form5, tell
from services.inquiry.forms import Identified, Inquiry, KeptCopy, Outcome, Told
from services.inquiry.identification import choose
from services.inquiry.store import StoredCopy
from shared.audit import audit_context
from shared.incidents import Incident
from shared.japanese.dates import now
from shared.messages.inquiry_questions import AwaitRestrictions, LatestAreaRevisions, LatestRevision
from shared.problems import forbidden, invalid
from shared.records.views import PublishedPerson
from shared.roles import ORGANISING, Account
from shared.runtime.service import Service
from shared.translations.phrases import _

_Verdict = Callable[[Candidate], bool]


class _Subject(NamedTuple):
    key: UUID
    person: PublishedPerson
    name_alone: bool = False


async def prepare_search(service: Service, incident: Incident, caller: Account, inquiry: Inquiry) -> CandidateSearch:
    if inquiry.public_interest and caller.role not in ORGANISING:
        raise forbidden(_("Only an organiser answers in the public interest."))
    if inquiry.inquirer.relation == "other" and not inquiry.refuse:
        # Almost every entry refuses "others", so no clerk waits for that, and a long roster's travel with its bulk.
        await service.bus.ask("search", AwaitRestrictions(incident=incident.id))
    own_revision = None
    if inquiry.own_area and not inquiry.refuse:
        question = LatestAreaRevisions(incident=incident.id, areas=[caller.org], wait=True)
        own_revision = (await service.bus.ask("consolidation", question))[caller.org]
    return CandidateSearch(service, incident, caller.org, inquiry, own_revision=own_revision)


async def _identified_by_staff(search: CandidateSearch, identified: Identified) -> _Subject:
    for partial in (False, True):
        for candidate in await search.candidates(partial):
            if candidate.person.entry.id == identified.entry:
                return _Subject(candidate.key, candidate.person)
    raise invalid(
        "identified.entry", _("The one chosen is no candidate for this subject. Look again, and then choose.")
    )


async def _subject(search: CandidateSearch, is_turned_down: _Verdict | None) -> tuple[Outcome, _Subject | None]:
    inquiry = search.inquiry
    if inquiry.identified:
        subject = await _identified_by_staff(search, inquiry.identified)
    else:
        outcome, match = choose(await search.matches(), inquiry.agreed)
        if match is None:
            return outcome, None
        if is_turned_down and is_turned_down(Candidate(match.key, match.person, [], [], is_near=False)):
            return "ambiguous", None
        subject = _Subject(match.key, match.person, name_alone=not match.confirmed and not inquiry.agreed)
    if subject.person.entry.under_confirmation:
        return "under_confirmation", None
    return "answered", subject


async def draft(search: CandidateSearch, caller: Account, is_turned_down: _Verdict | None = None) -> StoredCopy:
    """Works out the answer. It counts as given only once its copy is stored.

    Someone whom staff have turned down is not answered about for being the only one left.
    """
    incident, inquiry = search.incident, search.inquiry
    copy = KeptCopy(
        id=uuid4(),
        outcome="refused",
        answer=Told(),
        form5=None,
        subject=inquiry.subject,
        answered_at=now(),
        law=incident.law,
        drill=incident.drill,
        inquiry=inquiry,
        answered_by=caller.user,
        entry=None,
    )
    subject = revision = None
    if not inquiry.refuse:
        revision = await search.service.bus.ask("search", LatestRevision(incident=incident.id))
        copy.outcome, subject = await _subject(search, is_turned_down)
    audit_context().about = copy.outcome
    if subject is None:
        return StoredCopy(copy, None, revision, search.own_revision)
    entry = subject.person.entry
    audit_context().add_entries_in(entry)
    copy.entry, copy.name_alone = entry.id, subject.name_alone
    if fields := fields_to_tell(subject.person, incident.law, inquiry, caller.org):
        copy.answer, copy.form5 = tell(entry, fields), form5(entry, fields)
    return StoredCopy(copy, subject.key, revision, search.own_revision)
