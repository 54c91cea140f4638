from services.reporting import format_1, handlers, metrics, reports
from services.reporting.api import api
from services.reporting.pages import pages
from services.reporting.tables import metadata
from shared.messages.events import ChangesConsolidated, HoldsChanged, IncidentOpened
from shared.runtime.replicas import copy_holds, copy_incidents
from shared.runtime.service import Wiring

__all__ = ["api", "pages", "wiring"]

wiring = Wiring(
    "reporting",
    metadata,
    handlers={IncidentOpened: copy_incidents, HoldsChanged: copy_holds, ChangesConsolidated: handlers.receive_changes},
    background=[reports.send_after_reopening],
    measure=metrics.measure,
    conversions=format_1.CONVERSIONS,
)
