"""The page on which an operator sees whether each service is keeping up."""

import asyncio

from fastapi import APIRouter, Depends

from services.reporting.operations import ask_or_none
from shared.japanese.dates import now
from shared.messages.questions import DescribeBackups, DescribeHealth
from shared.roles import ADMINISTERING
from shared.translations.phrases import _, pgettext
from shared.web.access import Access
from shared.web.dependencies import ServiceDep
from shared.web.page_routes import PageRoute
from shared.web.pages import View

router = APIRouter(route_class=PageRoute)

_SERVICES = {
    "intake": _("Intake"),
    "consolidation": _("Consolidation"),
    "reporting": _("Reporting"),
    "search": _("Search"),
    "inquiry": _("Inquiry"),
    "missing": _("Missing people"),
    "shelters": _("Shelters"),
    "situation": pgettext("name of a service", "Damage and notices"),
    "registry": pgettext("name of a service", "IDs and incidents"),
}


@router.get("/health", dependencies=[Depends(Access(ADMINISTERING, audit=None, at_once=20))])
async def health_page(service: ServiceDep) -> View:
    answers, backups = await asyncio.gather(
        asyncio.gather(*(ask_or_none(service, other, DescribeHealth()) for other in _SERVICES)),
        ask_or_none(service, "registry", DescribeBackups()),
    )
    health = dict(zip(_SERVICES, answers, strict=True))
    return View("health.html", at=now(), names=_SERVICES, health=health, backups=backups)
