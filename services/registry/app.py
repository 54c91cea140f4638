from services.registry import followers, handlers
from services.registry.api import api
from services.registry.audit.pfif_exports import find_unrecorded_pfif_exports
from services.registry.pages import pages
from services.registry.tables import metadata
from shared.messages.events import Noted
from shared.messages.questions import DescribeIncident, FindUnrecordedPfifExports, RulingsSince
from shared.messages.signals import RulingsObeyed
from shared.runtime.service import Wiring

__all__ = ["api", "pages", "wiring"]

wiring = Wiring(
    "registry",
    metadata,
    handlers={Noted: handlers.receive_notes},
    responders={
        DescribeIncident: handlers.describe_incident,
        FindUnrecordedPfifExports: find_unrecorded_pfif_exports,
        RulingsSince: handlers.tell_rulings,
    },
    listeners={RulingsObeyed: followers.note_signal},
    background=[handlers.keep_house],
)
