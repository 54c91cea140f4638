from services.intake import api, handlers, pages, terminal_routes
from services.intake.entries.reinstatements import note_clearings
from services.intake.format_1 import CONVERSIONS
from services.intake.queue_files import pages as queue_file_pages
from services.intake.tables import metadata
from shared.messages.events import AreaCleared, HoldsChanged, IncidentOpened
from shared.messages.missing_questions import StoreEntries
from shared.messages.shelter_questions import StoreMoves
from shared.runtime.replicas import copy_holds, copy_incidents
from shared.runtime.service import Wiring

routers = [api.busy_router, api.router, terminal_routes.router, pages.router, queue_file_pages.router]

wiring = Wiring(
    "intake",
    metadata,
    handlers={IncidentOpened: copy_incidents, HoldsChanged: copy_holds, AreaCleared: note_clearings},
    responders={StoreEntries: handlers.store_entries, StoreMoves: handlers.store_moves},
    conversions=CONVERSIONS,
)
