from services.situation import handlers, headquarters
from services.situation.damage import api as damage_api
from services.situation.damage import pages as damage_pages
from services.situation.log import api as log_api
from services.situation.log import pages as log_pages
from services.situation.rescue import api as rescue_api
from services.situation.rescue import pages as rescue_pages
from services.situation.tables import metadata
from services.situation.telegrams import api as telegram_api
from services.situation.telegrams import folder
from services.situation.telegrams import pages as telegram_pages
from shared.messages.events import IncidentOpened
from shared.messages.headquarters_questions import CountWork, DescribeDamage
from shared.messages.missing_questions import FindMarkings
from shared.messages.questions import DescribeDuties
from shared.runtime.replicas import copy_incidents
from shared.runtime.service import Wiring

routers = [
    damage_api.router,
    telegram_api.router,
    log_api.router,
    rescue_api.router,
    damage_pages.router,
    telegram_pages.router,
    log_pages.router,
    rescue_pages.router,
]

wiring = Wiring(
    "situation",
    metadata,
    handlers={IncidentOpened: copy_incidents},
    responders={
        DescribeDuties: handlers.describe_duties,
        FindMarkings: handlers.find_markings,
        DescribeDamage: headquarters.describe_damage,
        CountWork: headquarters.count_work,
    },
    background=[folder.watch],
    measure=handlers.measure,
)
