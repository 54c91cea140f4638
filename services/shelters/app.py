from services.shelters import api, headquarters, public_routes
from services.shelters.pages import directory, moves, own_page
from services.shelters.people import api as people_api
from services.shelters.people import roster
from services.shelters.tables import metadata
from services.shelters.transfers import api as transfer_api
from shared.messages.events import IncidentOpened
from shared.messages.headquarters_questions import CountWork, SurveyShelters
from shared.messages.shelter_questions import IsOnOwnRoster
from shared.runtime.replicas import copy_incidents
from shared.runtime.service import Wiring

# A shelter's own page comes last, since `shelters/{shelter}` would take the others' paths.
routers = [
    public_routes.api_router,
    api.router,
    people_api.router,
    transfer_api.router,
    public_routes.page_router,
    moves.router,
    directory.router,
    own_page.router,
]
wiring = Wiring(
    "shelters",
    metadata,
    handlers={IncidentOpened: copy_incidents},
    responders={
        IsOnOwnRoster: roster.is_on_own_roster,
        SurveyShelters: headquarters.survey_shelters,
        CountWork: headquarters.count_work,
    },
)
