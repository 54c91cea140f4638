from services.registry import handlers, process_progress
from services.registry.api import accounts as account_api
from services.registry.api import acting as acting_api
from services.registry.api import audit as audit_api
from services.registry.api import batches as batch_api
from services.registry.api import incidents as incident_api
from services.registry.api import next_of_kin as next_of_kin_api
from services.registry.api import second_factor as second_factor_api
from services.registry.api import sessions as session_api
from services.registry.audit.pfif_exports import find_unrecorded_pfif_exports
from services.registry.backups import schedule as backup_schedule
from services.registry.contacts import routes as contact_routes
from services.registry.pages import accounts as account_pages
from services.registry.pages import acting as acting_pages
from services.registry.pages import audit as audit_pages
from services.registry.pages import home, landing, public_start
from services.registry.pages import incidents as incident_pages
from services.registry.pages import next_of_kin as next_of_kin_pages
from services.registry.pages import second_factor as second_factor_pages
from services.registry.pages import sessions as session_pages
from services.registry.tables import metadata
from shared.messages.events import Noted
from shared.messages.questions import (
    DescribeBackups,
    DescribeIncident,
    FindUnrecordedPfifExports,
    FindWorkingAccounts,
    RegistryChangesSince,
)
from shared.messages.signals import RegistryChangesApplied
from shared.runtime.service import Wiring

routers = [
    session_api.router,
    account_api.router,
    batch_api.router,
    second_factor_api.router,
    acting_api.router,
    contact_routes.api_router,
    incident_api.router,
    next_of_kin_api.router,
    audit_api.router,
    session_pages.router,
    account_pages.router,
    second_factor_pages.router,
    acting_pages.router,
    contact_routes.page_router,
    landing.router,
    home.router,
    incident_pages.router,
    next_of_kin_pages.router,
    public_start.router,
    audit_pages.router,
]

wiring = Wiring(
    "registry",
    metadata,
    handlers={Noted: handlers.receive_notes},
    responders={
        DescribeBackups: backup_schedule.describe_backups,
        DescribeIncident: handlers.describe_incident,
        FindUnrecordedPfifExports: find_unrecorded_pfif_exports,
        FindWorkingAccounts: handlers.find_working_accounts,
        RegistryChangesSince: handlers.list_registry_changes,
    },
    listeners={RegistryChangesApplied: process_progress.note_signal},
    background=[handlers.do_housekeeping],
    measure=backup_schedule.measure,
)
