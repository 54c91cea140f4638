from fastapi import APIRouter, Depends
from msgspec.structs import replace

from services.registry import labels
from services.registry.api import audit as api
from services.registry.audit import audit_labels
from shared.roles import OVERSEEING
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, ServiceDep
from shared.web.page_routes import PageRoute
from shared.web.pages import View
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)
_FILTERS = ["user", "org", "kind", "entry", "since", "until"]


@router.get("/audit", dependencies=[Depends(Access(OVERSEEING, at_once=4, audit="account"))])
@router.post("/audit", dependencies=[Depends(Access(OVERSEEING, at_once=4, audit="account"))])
async def audit_page(service: ServiceDep, caller: CallerDep, form: FormDep) -> View:
    found = None
    with form.keeping_errors():
        wanted = read_parameters(form.some(*_FILTERS, "after") | {"limit": 50}, api.AuditQuery)
        found = await api.search_audit_trail(service, caller, replace(wanted, user=None, account=wanted.user))
    return View("audit.html", found=found, filters=_FILTERS, labels=labels, wording=audit_labels)
