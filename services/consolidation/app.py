from functools import partial

from services.consolidation import alert_routes, api, decision_pages, format_1, handlers, leak_routes, pages, stay_pages
from services.consolidation.areas import candidates, holds, people_by_key, rebuild
from services.consolidation.headquarters import count_occupants, count_work
from services.consolidation.stays import counts, first_count, people, residents
from services.consolidation.suspects import matcher, profile_feed
from services.consolidation.tables import metadata, recompute_queue, segments
from shared.messages.events import EntriesStored, IncidentOpened, ReportSent
from shared.messages.headquarters_questions import CountOccupants, CountWork
from shared.messages.inquiry_questions import FindMatchingKeys, LatestAreaRevisions
from shared.messages.missing_questions import (
    AwaitProfiles,
    FindCollectors,
    FindPeople,
    LatestProfiles,
    ListChangedPeople,
    ReadPeople,
    ReadProfiles,
)
from shared.messages.questions import CountHeld, CountPeople, DescribeStandings, FindOtherFacts, SearchArea
from shared.messages.shelter_questions import (
    CountEveryone,
    CountStays,
    EndStays,
    ListHiddenResidents,
    ListStays,
    ListTypedPlaces,
    ReadCircumstances,
    ReadStays,
)
from shared.runtime.replicas import copy_incidents
from shared.runtime.service import Wiring

routers = [
    leak_routes.api_router,
    alert_routes.api_router,
    api.router,
    # The area's files come before the decisions, since `area/{entry}` would take their paths.
    pages.router,
    stay_pages.router,
    decision_pages.router,
    leak_routes.page_router,
    alert_routes.page_router,
]

wiring = Wiring(
    "consolidation",
    metadata,
    handlers={
        IncidentOpened: copy_incidents,
        EntriesStored: handlers.receive_entries,
        ReportSent: handlers.receive_reports,
    },
    responders={
        SearchArea: handlers.search_area,
        CountPeople: handlers.count_people,
        FindOtherFacts: handlers.find_other_facts,
        FindMatchingKeys: candidates.find_matching_keys,
        LatestAreaRevisions: candidates.latest_revisions,
        DescribeStandings: handlers.describe_standings,
        CountHeld: handlers.count_held,
        ReadProfiles: profile_feed.read_profiles,
        LatestProfiles: profile_feed.latest_profiles,
        AwaitProfiles: profile_feed.await_profiles,
        FindPeople: people_by_key.find_people,
        ReadPeople: people_by_key.read_people,
        ListChangedPeople: people_by_key.list_changed,
        FindCollectors: people_by_key.find_collectors,
        CountWork: count_work,
        CountOccupants: count_occupants,
        CountStays: counts.count_stays,
        CountEveryone: counts.count_everyone,
        ListTypedPlaces: counts.list_typed_places,
        ListStays: people.list_stays,
        ReadStays: people.read_stays,
        EndStays: people.end_stays,
        ListHiddenResidents: residents.list_hidden_residents,
        ReadCircumstances: residents.read_circumstances,
    },
    background=[holds.finish_releases],
    bulk_work=[
        matcher.match_as_they_arrive,
        segments.merge_in_background,
        partial(recompute_queue.process_queue, rebuild.recompute),
    ],
    measure=matcher.measure,
    erase=handlers.erase,
    conversions=[first_count.CONVERSION, *format_1.CONVERSIONS],
)
