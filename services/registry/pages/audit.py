from msgspec.structs import replace

from services.registry import labels
from services.registry.api import audit as api
from services.registry.audit import audit_labels
from shared.roles import OVERSEEING, Account
from shared.runtime.service import Service
from shared.web.page_form import Typed
from shared.web.pages import Pages, View
from shared.web.validation import read_parameters

pages = Pages("services.registry")
_FILTERS = ["user", "org", "kind", "entry", "since", "until"]


@pages.route("GET", "/audit", OVERSEEING, at_once=4, audit="account")
@pages.route("POST", "/audit", OVERSEEING, at_once=4, audit="account")
async def audit_page(service: Service, caller: Account, form: Typed) -> View:
    found = None
    with form.keeping_errors():
        wanted = read_parameters(form.some(*_FILTERS, "after") | {"limit": 50}, api.AuditQuery)
        found = await api.search_audit_trail(service, caller, replace(wanted, user=None, account=wanted.user))
    return View("audit.html", found=found, filters=_FILTERS, labels=labels, wording=audit_labels)
