"""What a page's endpoint returns: a `View` of a template, or a redirect."""

import gzip
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from shared.incidents import Incident
from shared.problems import Problem
from shared.web import kept_forms, sessions
from shared.web.assets import SHARED, takes_gzip
from shared.web.jinja_environment import templates_of
from shared.web.page_form import PageForm
from shared.web.zones import zone_of

_POLICY = {
    "default-src": "'none'",
    "script-src": "'self'",
    "style-src": "'self'",
    "img-src": "'self'",
    "connect-src": "'self'",
    "form-action": "'self'",
    "base-uri": "'none'",
    "frame-ancestors": "'none'",
}


class View:
    """A template and what it shows. It also gets the endpoint's arguments, `staff` (the caller) and `incident`."""

    def __init__(self, template: str, **context: Any) -> None:
        self.template, self.context = template, context
        self.policy = _POLICY

    def allowing(self, **directives: str) -> "View":
        """Changes the page's Content-Security-Policy."""
        self.policy = self.policy | {name.replace("_", "-"): value for name, value in directives.items()}
        return self


def go_to(path: str, incident: Incident | None = None, **query: object) -> Response:
    """The query string carries counts and fixed words, never anything about a person."""
    place = f"/incidents/{incident.id}/{path}" if incident else path
    return RedirectResponse(f"{place}?{urlencode(query)}" if query else place, 303, {"Cache-Control": "no-store"})


def _address_of(request: Request) -> str:
    """Where a GET finds this page again or, if none can, the page before it."""
    if not kept_forms.was_posted(request):
        return kept_forms.own_address(request)
    return getattr(request.state, "kept_at", None) or kept_forms.address_before(request)


def _context_of_every_page(request: Request) -> dict[str, Any]:
    """A page that shows an error may be rendered before the caller or the incident is known."""
    incident = getattr(request.state, "incident", None)
    return {
        "staff": getattr(request.state, "caller", None),
        "claims": getattr(request.state, "claims", None),
        "owes_second_factor": getattr(request.state, "owes_second_factor", False),
        "incident": incident,
        "state": request.state.service.registry_state.state_of(incident.id) if incident else "open",
        "zone": zone_of(request),
        "form": getattr(request.state, "form", None) or PageForm(),
    }


def render(request: Request, view: View, package: str, arguments: Mapping[str, Any], status: int = 200) -> Response:
    context = _context_of_every_page(request) | dict(arguments) | view.context
    text = (
        templates_of(package, sessions.chosen_language(request))
        .get_template(view.template)
        .render(
            context,
            path=request.url.path,
            asked=request.query_params,
            posted=kept_forms.was_posted(request),
            address=_address_of(request),
            address_before=kept_forms.address_before(request),
            just_changed=sessions.has_just_changed(request),
        )
    )
    headers = {
        "Cache-Control": "no-store",
        "Content-Security-Policy": "; ".join(f"{name} {value}" for name, value in view.policy.items()),
        "Referrer-Policy": "same-origin",
    }
    content = text.encode()
    if takes_gzip(request):
        content = gzip.compress(content, 4)
        headers["Content-Encoding"] = "gzip"
    return Response(content, status if status != 200 else context["form"].status, headers, "text/html")


def problem_page(request: Request, problem: Problem) -> Response:
    return render(request, View("problem.html", problem=problem), SHARED, {}, problem.status)
