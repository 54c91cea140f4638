from functools import partial

from services.consolidation import format_1, handlers
from services.consolidation.api import api
from services.consolidation.areas import holds, rebuild
from services.consolidation.pages import pages
from services.consolidation.suspects import matcher
from services.consolidation.tables import metadata, reworking, segments
from shared.messages.events import EntriesStored, IncidentOpened, ReportSent
from shared.messages.questions import CountHeld, CountPeople, DescribeStandings, FindOtherFacts, SearchArea
from shared.runtime.replicas import copy_incidents
from shared.runtime.service import Wiring

__all__ = ["api", "pages", "wiring"]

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
        DescribeStandings: handlers.describe_standings,
        CountHeld: handlers.count_held,
    },
    background=[holds.finish_releases],
    bulk_work=[matcher.match_as_they_arrive, segments.keep_tidy, partial(reworking.keep_up, rebuild.rework)],
    measure=matcher.measure,
    erase=handlers.erase,
    conversions=format_1.CONVERSIONS,
)
