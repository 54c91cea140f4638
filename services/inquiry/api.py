from uuid import UUID, uuid4

from msgspec.structs import asdict

from services.inquiry import store
from services.inquiry.disclosure import fields_to_tell, form5, tell
from services.inquiry.forms import Inquiry, KeptCopy, Outcome, Reply, Told
from services.inquiry.identification import choose, read_subject
from shared.incidents import Incident
from shared.japanese.dates import now
from shared.messages import Area, FindCandidates
from shared.problems import forbidden, not_found
from shared.records.terms import Query
from shared.records.views import PublishedPerson
from shared.roles import ANSWERING, Account
from shared.runtime.service import Service
from shared.web.routes import Api, Paging

api = Api()


async def _identify(
    service: Service, incident: Incident, caller: Account, inquiry: Inquiry, query: Query
) -> tuple[Outcome, PublishedPerson | None]:
    candidates: dict[UUID, PublishedPerson] = {}
    after: int | None = 0
    # Two are enough to know that it is ambiguous, unless a later page may hold the one who agreed.
    while after is not None and (len(candidates) < 2 or inquiry.agreed):
        found = await service.bus.ask("search", FindCandidates(incident=incident.id, query=query, after=after))
        after = found.next
        candidates |= {
            key: person
            for key, person in found.people.items()
            if fields_to_tell(person, incident.law, inquiry, caller.org) is not None
        }
    return choose(candidates.values(), inquiry.agreed)


@api.route("POST", "/incidents/{incident}/inquiries", ANSWERING, status=201)
async def answer_inquiry(service: Service, caller: Account, incident: Incident, body: Inquiry) -> Reply:
    """Answer an inquiry, and keep a copy.

    `refuse` records a refusal for an improper purpose, with its reason. `public_interest` is for organisers.
    """
    if body.public_interest and caller.role != "organiser":
        raise forbidden(
            "公益上の必要による回答ができるのは organiser だけです。",
            "Only an organiser answers in the public interest.",
        )
    query = read_subject(body.subject, incident)
    outcome, person = ("refused", None) if body.refuse else await _identify(service, incident, caller, body, query)
    reply = Reply(uuid4(), outcome, Told(), None, body.subject, now(), incident.law, incident.drill)
    if person and (fields := fields_to_tell(person, incident.law, body, caller.org)):
        reply.answer, reply.form5 = tell(person.entry, fields), form5(person.entry, fields)
    copy = KeptCopy(**asdict(reply), inquiry=body, answered_by=caller.user, entry=person.entry.id if person else None)
    async with service.engine.begin() as connection:
        await store.keep_copy(connection, Area(incident.id, caller.org), copy)
    return reply


@api.route("GET", "/incidents/{incident}/inquiries", ANSWERING)
async def list_inquiries(service: Service, caller: Account, incident: Incident, query: Paging) -> store.CopyPage:
    """List the inquiries that one's own body answered, latest first."""
    async with service.engine.connect() as connection:
        return await store.copies(connection, Area(incident.id, caller.org), query)


@api.route("GET", "/incidents/{incident}/inquiries/{inquiry}", ANSWERING)
async def show_inquiry(service: Service, caller: Account, incident: Incident, inquiry: UUID) -> KeptCopy:
    """Show an inquiry and its answer, as it was given."""
    async with service.engine.connect() as connection:
        copy = await store.find_copy(connection, Area(incident.id, caller.org), inquiry)
    if copy is None:
        raise not_found("自団体が受けた照会にこのIDはありません。", "Your body answered no inquiry with this id.")
    return copy
