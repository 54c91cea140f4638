from services.registry import handlers
from services.registry.api import api
from services.registry.pages import pages
from services.registry.tables import metadata
from shared.messages import DescribeIncident, Noted, RulingsSince
from shared.runtime.service import Wiring

__all__ = ["api", "pages", "wiring"]

wiring = Wiring(
    "registry",
    metadata,
    handlers={Noted: handlers.receive_notes},
    responders={DescribeIncident: handlers.describe_incident, RulingsSince: handlers.tell_rulings},
    background=[handlers.keep_house],
)
