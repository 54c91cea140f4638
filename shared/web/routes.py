"""How a service declares its JSON routes. A route cannot be declared without saying who may call it."""

from collections.abc import Awaitable, Callable
from typing import Annotated, Any, Literal, NamedTuple, TypeVar, get_type_hints
from uuid import UUID

import msgspec
from msgspec import Meta, Struct
from starlette.requests import Request
from starlette.responses import Response

from shared.audit import Kind, noting
from shared.incidents import Incident
from shared.problems import Language, Problem, not_found
from shared.roles import Role
from shared.runtime.replicas import Incidents
from shared.runtime.service import Service
from shared.web import gate
from shared.web.admission import Admission
from shared.web.errors import problem_response
from shared.web.validation import read_json, read_parameters

PREFIX = "/api/v1"
ANYONE: Literal["anyone"] = "anyone"

Endpoint = TypeVar("Endpoint", bound=Callable[..., Awaitable[object]])
Cursor = Annotated[str, Meta(pattern=r"^[0-9]{1,18}$", description="The `next` of the page before")]
Reason = Annotated[str, Meta(min_length=1, max_length=1000, pattern=r"\S", description="Why, in 1 to 1,000 characters")]
Limit = Annotated[int, Meta(ge=1, le=1000)]


class Paging(Struct, forbid_unknown_fields=True):
    after: Cursor | None = None
    limit: Limit = 100


class Route(NamedTuple):
    """The endpoint asks by parameter name for what it needs.

    That is any of `service`, `caller`, `claims`, `zone`, `incident`, `language`, `request`, a JSON `body`, a `query`
    string, or an id in the path.
    """

    method: str
    path: str
    roles: frozenset[Role] | Literal["anyone"]
    status: int
    body_limit: int
    at_once: int | None
    # For an endpoint that reads the request itself: the schema of its multipart form, or a string's for XML.
    form: dict[str, Any] | None
    endpoint: Callable[..., Awaitable[object]]
    hints: dict[str, Any]

    # What the audit trail calls it. A closed incident takes only GETs and the kinds that read.
    audit: Kind | None
    internet: bool
    with_initial_password: bool
    after_erasure: bool
    # It may carry a restriction, and itself refuses whatever else a closed incident must not take.
    when_closed: bool

    async def call(self, service: Service, request: Request, given: dict[str, object]) -> object:
        """Adds to `given` what the path, the query string and the body say."""
        given |= {"service": service, "request": request}
        for name, text in request.path_params.items():
            given[name] = await _incident(service, text) if name == "incident" else read_id(text)
        noting().incident = incident = request.path_params.get("incident", "")
        if isinstance(entry := given.get("entry"), UUID):
            noting().add(entry)
        if "query" in self.hints:
            given["query"] = read_parameters(dict(request.query_params), self.hints["query"])
        with service.part(Admission).room_for_a_body() as make_room:
            if "body" in self.hints:
                given["body"] = await read_json(request, self.hints["body"], self.body_limit, make_room)
            gate.check_state(service, self, incident)
            with service.erasure.working_on(*[incident] * (not self.after_erasure)):
                answer = await self.endpoint(**{name: value for name, value in given.items() if name in self.hints})
        if self.audit:
            noting().concerning(getattr(answer, "context", answer))
        return answer

    def respond(self, answer: object) -> Response:
        if isinstance(answer, Response):
            return answer
        return Response(msgspec.json.encode(answer), self.status, {"Cache-Control": "no-store"}, "application/json")

    async def serve(self, service: Service, request: Request) -> Response:
        given: dict[str, object] = {"language": language_of(request)}
        request.scope["given"] = given
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        gate.admit(service, request, self, token.strip() if scheme.lower() == "bearer" else "", given)
        return self.respond(await self.call(service, request, given))

    def refuse(self, request: Request, problem: Problem) -> Response:
        return problem_response(problem, language_of(request))


class Api:
    prefix = PREFIX

    def __init__(self, *parts: "Api") -> None:
        self.routes: list[Route] = [route for part in parts for route in part.routes]

    def route(
        self,
        method: str,
        path: str,
        roles: frozenset[Role] | Literal["anyone"],
        status: int = 200,
        body_limit: int = 64 * 1024,
        at_once: int | None = None,
        form: dict[str, Any] | None = None,
        audit: Kind | Literal["by method"] | None = "by method",
        internet: bool = False,
        with_initial_password: bool = False,
        after_erasure: bool = False,
        when_closed: bool = False,
    ) -> Callable[[Endpoint], Endpoint]:
        """Unless it says otherwise, a staff route is audited, and is not offered on the internet."""
        if audit == "by method":
            audit = None if roles == ANYONE else "view" if method == "GET" else "change"
        guards = (audit, internet, with_initial_password, after_erasure, when_closed)

        def declare(endpoint: Endpoint) -> Endpoint:
            hints = get_type_hints(endpoint, include_extras=True)
            route = Route(
                method, self.prefix + path, roles, status, body_limit, at_once, form, endpoint, hints, *guards
            )
            self.routes.append(route)
            return endpoint

        return declare


def language_of(request: Request) -> Language:
    return "en" if request.headers.get("accept-language", "").strip().lower().startswith("en") else "ja"


async def _incident(service: Service, id: str) -> Incident:
    incident = await service.part(Incidents).find(id)
    if incident is None:
        raise not_found("この事案はありません。事案IDを確かめてください。", "There is no such incident. Check its id.")
    return incident


def read_id(text: str) -> UUID:
    try:
        return UUID(text)
    except ValueError:
        raise not_found("IDがUUIDではありません。確かめてください。", "The id is not a UUID. Check it.") from None
