"""How a service declares its pages. They are routes like the API's, for a browser that is signed in by cookie."""

import gzip
import hmac
from typing import Any, NamedTuple
from urllib.parse import urlencode
from uuid import UUID

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from shared.audit import noting
from shared.incidents import Incident
from shared.problems import Problem, not_applicable, not_found
from shared.runtime.sent_forms import SENDING, Outcome, Sending, SentBeforeError
from shared.runtime.service import Service
from shared.web import gate, kept_forms, sessions
from shared.web.assets import SHARED, takes_gzip
from shared.web.errors import problem_response
from shared.web.page_form import Typed
from shared.web.rendering import FORM_TOKEN, templates_of
from shared.web.routes import Api, Route
from shared.web.tokens import Claims, Ended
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


def _address_of(request: Request) -> str:
    """Where a GET finds this page again or, if none can, the page before it."""
    if request.method != "POST":
        return kept_forms.own_address(request)
    return request.scope.get("kept_at") or kept_forms.address_before(request)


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
        .render(
            context,
            path=request.url.path,
            asked=request.query_params,
            posted=request.method == "POST",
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
        content, headers["Content-Encoding"] = gzip.compress(content, 4), "gzip"
    return Response(content, status if status != 200 else context["form"].status, headers, "text/html")


def no_such_page(request: Request, status: int) -> Response:
    problem = not_found("このページはありません。URLを確かめてください。", "There is no such page. Check the address.")
    return _render(SHARED, request, View("problem.html", problem=problem), status)


async def _earlier_outcome(service: Service, request: Request, sending: Sending) -> Outcome | None:
    if sending.key is None or sending.has_changed_something:
        return None
    if outcome := await service.sent_forms.outcome(sending.key):
        noting().kind = None  # The first sending has its note.
        request.scope.pop("kept_at", None)
    return outcome


def _answer_again(outcome: Outcome) -> Response:
    if outcome.led_to:
        return go_to(outcome.led_to)
    if outcome.led_to is None:
        raise not_applicable(
            "この内容はすでに送信されています。前の画面で結果を確かめ、済んでいなければやり直してください。",
            "This was sent before. Check the result on the page before, and do it again if it is not done.",
        )
    raise not_applicable(
        "この操作はすでに済んでいるので、繰り返しませんでした。", "This has been done already, and was not repeated."
    )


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
        sending = await self._read_form(service, request, given)
        if sending is None:
            noting().kind = None
            return go_to("/")
        answer = await self._call_once(service, request, given, sending)
        response = _render(self.package, request, answer) if isinstance(answer, View) else self.route.respond(answer)
        if not request.url.path.startswith("/public"):
            sessions.remember_language(request, response)
        if isinstance(answer, View) or (sending.has_changed_something and self.route.audit != "sign_in"):
            sessions.remember_change(request, response, not isinstance(answer, View))
        # A script that polls does not keep a session alive.
        if isinstance(claims := given.get("claims"), Claims) and (isinstance(answer, View) or request.method == "POST"):
            sessions.renew(request, response, service, claims)
        return response

    async def _read_form(self, service: Service, request: Request, given: dict[str, object]) -> Sending | None:
        """Adds `form`. None if the address holds a form that another sign-in typed."""
        claims, secret = given.get("claims"), service.settings.token_secret
        if self.route.method == "POST" and request.method == "GET":
            fields = kept_forms.kept_fields(request, secret, claims) if isinstance(claims, Claims) else None
            if fields is None:
                return None
            given["form"] = Typed.decode(fields)
            return Sending(only_to_show=True)
        is_only_a_button = request.method == "POST" and self.route.hints.keys().isdisjoint(("body", "request"))
        if "form" not in self.route.hints and not is_only_a_button:
            return Sending()
        given["form"] = form = await Typed.read(request, self.route.body_limit)
        if request.method != "POST" or not isinstance(claims, Claims):
            return Sending()
        if not form.holds_a_secret():
            request.scope["kept_at"] = kept_forms.address_keeping(request, form.fields, secret, claims)
        if not form.get(FORM_TOKEN):
            return Sending()
        said = b"\n".join([claims.sub.encode(), request.url.path.encode(), form.fields])
        return Sending(UUID(bytes=hmac.digest(secret.encode(), said, "sha256")[:16]))

    async def _call_once(
        self, service: Service, request: Request, given: dict[str, object], sending: Sending
    ) -> object:
        """A form that was sent before gets the first sending's answer, though by now it might be refused."""
        in_hand = SENDING.set(sending)
        try:
            answer = await self.route.call(service, request, given)
        except (SentBeforeError, Problem) as error:
            is_a_refusal = not isinstance(error, Problem) or error.status < 500
            if is_a_refusal and (outcome := await _earlier_outcome(service, request, sending)):
                return _answer_again(outcome)
            raise
        finally:
            SENDING.reset(in_hand)
        form = answer.context.get("form", given.get("form")) if isinstance(answer, View) else None
        was_refused = isinstance(form, Typed) and bool(form.errors)
        if was_refused and (outcome := await _earlier_outcome(service, request, sending)):
            return _answer_again(outcome)
        if (
            isinstance(answer, View)
            and not (was_refused or sending.has_changed_something)
            and noting().kind == "change"
        ):
            noting().kind = "view"  # The page has only asked a question back.
        if sending.has_changed_something and not was_refused:
            request.scope.pop("kept_at", None)
            if sending.key:
                led_to = answer.headers.get("location", "") if isinstance(answer, Response) else ""
                await service.sent_forms.finish(sending.key, led_to)
        return answer

    def refuse(self, request: Request, problem: Problem) -> Response:
        if "application/json" in request.headers.get("accept", ""):  # A page's script is asking.
            return problem_response(problem, sessions.chosen_language(request))
        if problem.code == "initial_password":
            return go_to("/account")
        if problem.status == 401 and request.method == "GET":
            query = {}
            if request.url.path != "/" and self.route.method == "GET":
                query["next"] = request.url.path
            if isinstance(problem, Ended) and problem.is_stopped:
                query["stopped"] = "yes"
            return go_to("/sign-in", None, **query)
        return _render(SHARED, request, View("problem.html", problem=problem), problem.status)
