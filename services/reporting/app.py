from services.reporting import api, format_1, handlers, metrics, pages, reports
from services.reporting.home import health
from services.reporting.home import pages as home_pages
from services.reporting.maps import boundary_routes
from services.reporting.maps import pages as map_pages
from services.reporting.summaries import api as summary_api
from services.reporting.summaries import pages as summary_pages
from services.reporting.tables import metadata
from shared.messages.events import ChangesConsolidated, HoldsChanged, IncidentAdopted, IncidentOpened
from shared.runtime.replicas import copy_holds, copy_incidents
from shared.runtime.service import Wiring

routers = [
    api.router,
    summary_api.router,
    boundary_routes.api_router,
    pages.router,
    home_pages.router,
    health.router,
    map_pages.router,
    summary_pages.router,
    boundary_routes.page_router,
]

wiring = Wiring(
    "reporting",
    metadata,
    handlers={
        IncidentOpened: copy_incidents,
        HoldsChanged: copy_holds,
        ChangesConsolidated: handlers.receive_changes,
        IncidentAdopted: handlers.receive_adoptions,
    },
    background=[reports.send_after_reopening],
    measure=metrics.measure,
    conversions=format_1.CONVERSIONS,
)
