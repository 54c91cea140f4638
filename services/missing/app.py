from services.missing import handlers, headquarters
from services.missing.matching import comparer
from services.missing.pages import desk as desk_pages
from services.missing.pages import publication as publication_pages
from services.missing.pages import references as reference_pages
from services.missing.pages import register as register_pages
from services.missing.pages import work_list as work_pages
from services.missing.publication import api as publication_api
from services.missing.publication import public_routes, tips
from services.missing.references import api as reference_api
from services.missing.references import protections
from services.missing.references.comparer import compare_lists
from services.missing.register import api as register_api
from services.missing.register import decision_api
from services.missing.tables import metadata
from shared.messages.call_questions import TakeMissingReport
from shared.messages.events import IncidentOpened
from shared.messages.headquarters_questions import CountMissing, CountWork
from shared.messages.missing_questions import FindIncidentsWithEditions
from shared.runtime.replicas import copy_incidents
from shared.runtime.service import Wiring

# The register's come last, since `missing/{report}` would take the others' paths.
routers = [
    public_routes.api_router,
    publication_api.router,
    reference_api.router,
    register_api.router,
    decision_api.router,
    public_routes.page_router,
    desk_pages.router,
    register_pages.router,
    work_pages.router,
    publication_pages.router,
    reference_pages.router,
]
wiring = Wiring(
    "missing",
    metadata,
    handlers={IncidentOpened: copy_incidents},
    responders={
        CountMissing: headquarters.count_missing,
        CountWork: headquarters.count_work,
        FindIncidentsWithEditions: handlers.find_incidents_with_editions,
        TakeMissingReport: handlers.take_missing_report,
    },
    background=[comparer.compare_as_they_arrive, compare_lists, protections.send_waiting_lifts, tips.share_counts],
    measure=comparer.measure,
)
