from services.inquiry import api, counter, handlers, pages, retention, watches
from services.inquiry.calls import api as call_api
from services.inquiry.calls import pages as call_pages
from services.inquiry.tables import metadata
from shared.messages.events import IncidentOpened
from shared.messages.missing_questions import FindWhoMayHear
from shared.problems import unavailable
from shared.runtime.replicas import copy_incidents
from shared.runtime.service import Wiring

routers = [api.router, counter.router, pages.router, call_api.router, call_pages.router]

wiring = Wiring(
    "inquiry",
    metadata,
    handlers={IncidentOpened: copy_incidents},
    responders={FindWhoMayHear: handlers.find_who_may_hear},
    background=[watches.keep_watch, retention.discard_old_answers],
    readiness_problem=lambda service: None if service.bus.connected else unavailable(),
)
