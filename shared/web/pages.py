"""How a service declares its pages. They are routes like the API's, for a browser that is signed in by cookie."""

import gzip
from typing import Any, NamedTuple
from urllib.parse import urlencode

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from shared.incidents import Incident
from shared.problems import Problem, not_found
from shared.runtime.service import Service
from shared.web import gate, sessions
from shared.web.assets import SHARED, takes_gzip
from shared.web.errors import problem_response
from shared.web.rendering import templates_of
from shared.web.routes import Api, Route
from shared.web.tokens import Claims
from shared.web.typed import Typed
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
    """A template and what it shows. It also gets `staff` (the caller), `incident` and `form`."""

    def __init__(self, template: str, **context: Any) -> None:
        self.template, self.context = template, context
        self.policy = _POLICY

    def allowing(self, **directives: str) -> "View":
        """Changes the page's Content-Security-Policy."""
        self.policy = self.policy | {name.replace("_", "-"): value for name, value in directives.items()}
        return self


class Pages(Api):
    """An endpoint may also ask for `form`, and may return a `View`."""

    prefix = ""

    def __init__(self, package: str, *parts: "Pages") -> None:
        super().__init__(*parts)
        self.package = package


def go_to(path: str, incident: Incident | None = None, **query: object) -> Response:
    """The query string carries counts and fixed words, never anything about a person."""
    place = f"/incidents/{incident.id}/{path}" if incident else path
    return RedirectResponse(f"{place}?{urlencode(query)}" if query else place, 303, {"Cache-Control": "no-store"})


def _render(package: str, request: Request, view: View, status: int = 200) -> Response:
    known = request.scope.get("given", {})
    context = (
        {"staff": known.get("caller"), "incident": None, "state": "open", "zone": zone_of(request), "form": Typed()}
        | known
        | view.context
    )
    text = (
        templates_of(package, sessions.chosen_language(request))
        .get_template(view.template)
        .render(context, path=request.url.path, asked=request.query_params, posted=request.method == "POST")
    )
    headers = {
        "Cache-Control": "no-store",
        "Content-Security-Policy": "; ".join(f"{name} {value}" for name, value in view.policy.items()),
        "Referrer-Policy": "same-origin",
    }
    content = text.encode()
    if takes_gzip(request):
        content, headers["Content-Encoding"] = gzip.compress(content, 4), "gzip"
    return Response(content, status if status != 200 else context["form"].status, headers, "text/html")


def no_such_page(request: Request, status: int) -> Response:
    problem = not_found("このページはありません。URLを確かめてください。", "There is no such page. Check the address.")
    return _render(SHARED, request, View("problem.html", problem=problem), status)


class Page(NamedTuple):
    route: Route
    package: str

    async def serve(self, service: Service, request: Request) -> Response:
        given: dict[str, object] = {"language": sessions.chosen_language(request)}
        request.scope["given"] = given
        if request.method != "GET" and request.method != "HEAD":
            sessions.refuse_other_sites(request)
        gate.admit(service, request, self.route, sessions.token_of(request, service), given)
        given["state"] = service.rulings.state_of(request.path_params.get("incident", ""))
        if "form" in self.route.hints:
            given["form"] = await Typed.read(request, self.route.body_limit)
        answer = await self.route.call(service, request, given)
        response = _render(self.package, request, answer) if isinstance(answer, View) else self.route.respond(answer)
        if not request.url.path.startswith("/public"):
            sessions.remember_language(request, response)
        # A script that polls does not keep a session alive.
        if isinstance(claims := given.get("claims"), Claims) and (isinstance(answer, View) or request.method == "POST"):
            sessions.renew(request, response, service, claims)
        return response

    def refuse(self, request: Request, problem: Problem) -> Response:
        if "application/json" in request.headers.get("accept", ""):  # A page's script is asking.
            return problem_response(problem, sessions.chosen_language(request))
        if problem.code == "initial_password":
            return go_to("/account")
        if problem.status == 401 and request.method == "GET":
            return go_to("/sign-in") if request.url.path == "/" else go_to("/sign-in", next=request.url.path)
        return _render(SHARED, request, View("problem.html", problem=problem), problem.status)
