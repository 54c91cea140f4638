from services.registry import handlers
from services.registry.api import api
from services.registry.pages import pages
from services.registry.tables import metadata
from shared.messages import DescribeIncident
from shared.runtime.service import Wiring

__all__ = ["api", "pages", "wiring"]

wiring = Wiring("registry", metadata, responders={DescribeIncident: handlers.describe_incident})
