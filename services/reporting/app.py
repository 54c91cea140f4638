from services.reporting import api, format_1, handlers, metrics, pages, reports
from services.reporting.tables import metadata
from shared.messages.events import ChangesConsolidated, HoldsChanged, IncidentAdopted, IncidentOpened
from shared.runtime.replicas import copy_holds, copy_incidents
from shared.runtime.service import Wiring

routers = [api.router, pages.router]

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
