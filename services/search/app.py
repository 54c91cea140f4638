from functools import partial

from services.search import (
    api,
    candidates,
    format_1,
    freshness,
    handlers,
    indexer,
    pages,
    people_by_key,
    public_list_pages,
    rate_limit,
    residents,
)
from services.search.engines import shared_area
from services.search.tables import metadata, recompute_queue, segments
from shared.messages.events import ChangesPublished, IncidentOpened, RestrictionsStated
from shared.messages.inquiry_questions import (
    AwaitRestrictions,
    FindCandidates,
    FindOwnCandidates,
    FindPeopleOfEntries,
    LatestRevision,
)
from shared.messages.missing_questions import FindPeople, ListChangedPeople, ListHiders, ReadPeople
from shared.messages.questions import ApplyRestrictions
from shared.messages.shelter_questions import FindHiding, ListResidents
from shared.runtime.replicas import copy_incidents
from shared.runtime.service import Wiring

routers = [api.busy_router, api.router, public_list_pages.router, pages.router]

wiring = Wiring(
    "search",
    metadata,
    handlers={
        IncidentOpened: copy_incidents,
        ChangesPublished: handlers.receive_facts,
        RestrictionsStated: handlers.receive_facts,
    },
    responders={
        FindCandidates: candidates.find_candidates,
        FindOwnCandidates: candidates.find_own_candidates,
        FindPeopleOfEntries: candidates.find_people_of_entries,
        ApplyRestrictions: handlers.apply_restrictions,
        AwaitRestrictions: handlers.await_restrictions,
        LatestRevision: handlers.latest_revision,
        FindPeople: people_by_key.find_people,
        ReadPeople: people_by_key.read_people,
        ListChangedPeople: people_by_key.list_changed,
        ListHiders: people_by_key.list_hiders,
        FindHiding: people_by_key.find_hiding,
        ListResidents: residents.list_residents,
    },
    background=[freshness.watch, shared_area.follow, rate_limit.share_counts],
    bulk_work=[segments.merge_in_background, partial(recompute_queue.process_queue, indexer.recompute)],
    conversions=format_1.CONVERSIONS,
    readiness_problem=freshness.readiness_problem,
    measure=shared_area.measure,
    erase=shared_area.erase,
)
