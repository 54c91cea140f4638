"""The route class of the JSON API: `APIRouter(prefix=API_PREFIX, route_class=ApiRoute)`.

It adds four things to FastAPI's own. An endpoint may return a msgspec struct. Overload is refused at once. Every error
becomes a problem document. The request's audit note commits before the answer goes out.
"""

import inspect
from collections.abc import Awaitable, Callable, Coroutine, Sequence
from functools import wraps
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import msgspec
from fastapi import APIRouter, Request, Response, params
from fastapi.routing import APIRoute

from shared.audit import AUDIT_CONTEXT, AuditContext, audit_context
from shared.problems import Problem
from shared.runtime.service import Service
from shared.translations.languages import Language, preferred_language
from shared.web.access import Access
from shared.web.admission import Admission
from shared.web.dependencies import read_json_body, read_query_string
from shared.web.errors import as_problem, problem_response
from shared.web.headers import header
from shared.web.zones import address_of, zone_of

API_PREFIX = "/api/v1"

Endpoint = Callable[..., Awaitable[object]]
Handler = Callable[[Request], Coroutine[Any, Any, Response]]


class UndeclaredAccessError(TypeError):
    def __init__(self, path: str) -> None:
        super().__init__(
            f"{path} must say who may call it. Declare it on an APIRouter whose route_class is ApiRoute or PageRoute, "
            "and give it exactly one Depends(Access(roles)) in `dependencies`."
        )


class ApiRoute(APIRoute):
    def __init__(
        self,
        path: str,
        endpoint: Endpoint,
        *,
        methods: Sequence[str],
        dependencies: Sequence[params.Depends],
        **options: Any,
    ) -> None:
        declared = [each.dependency for each in dependencies if isinstance(each.dependency, Access)]
        if len(declared) != 1:
            raise UndeclaredAccessError(path)
        if not inspect.iscoroutinefunction(endpoint):
            raise TypeError(f"The endpoint of {path} must be an `async def`.")
        self.access = declared[0]
        (self.method,) = methods
        self.audit_kind = self.access.audit_kind(self.method)
        self.type_hints = get_type_hints(endpoint, include_extras=True)
        self.body_type = self.type_given_by(read_json_body)
        self.query_type = self.type_given_by(read_query_string)
        if self.method == "GET":
            methods = ["GET", "HEAD"]
        options["response_model"] = None  # msgspec encodes the answer, in place of Pydantic.
        dependencies = [*dependencies, *self.implied_dependencies()]
        super().__init__(path, self._wrap(endpoint), methods=set(methods), dependencies=dependencies, **options)

    def type_given_by(self, dependency: Callable[..., object]) -> Any:
        """The type of the endpoint's parameter that comes from this dependency, or None if it has none."""
        for hint in self.type_hints.values():
            if get_origin(hint) is not Annotated:
                continue
            kind, *constraints, last = get_args(hint)
            if isinstance(last, params.Depends) and last.dependency is dependency:
                return Annotated[kind, *constraints] if constraints else kind
        return None

    def implied_dependencies(self) -> list[params.Depends]:
        return []

    def endpoint_handler(self) -> Handler:
        """FastAPI's own handler, which solves the dependencies and calls the endpoint."""
        return super().get_route_handler()

    def get_route_handler(self) -> Handler:
        endpoint_handler = self.endpoint_handler()

        async def handle(request: Request) -> Response:
            state = request.state
            state.service = service = request.app.state.service_of_endpoint[self.endpoint]
            state.language = self.language_of(request)
            state.token = self.token_of(request, service)
            audit = AuditContext(
                self.name, zone_of(request), address_of(request), self.audit_kind, self.status_code or 200
            )
            AUDIT_CONTEXT.set(audit)
            try:
                with service.part(Admission).admit(self.name, self.access.at_once) as state.admission:
                    self.check_origin(request)
                    response = await endpoint_handler(request)
            except Exception as error:
                response = self.error_response(request, as_problem(error, self.name))
            try:
                await _write_audit_note(service, audit, response.status_code)
            except Exception as error:
                response = self.error_response(request, as_problem(error, self.name))
            return response

        return handle

    def language_of(self, request: Request) -> Language:
        return language_of(request)

    def token_of(self, request: Request, service: Service) -> str:
        scheme, _, token = header(request.scope, b"authorization").partition(" ")
        return token.strip() if scheme.lower() == "bearer" else ""

    def check_origin(self, request: Request) -> None:
        """A browser never sends a bearer token by itself, so the API need not ask which site a request comes from."""

    def error_response(self, request: Request, problem: Problem) -> Response:
        return problem_response(problem, language_of(request))

    async def respond(self, request: Request, endpoint: Endpoint, arguments: dict[str, Any]) -> Response:
        return self.as_response(await self.call_endpoint(request, endpoint, arguments))

    async def call_endpoint(self, request: Request, endpoint: Endpoint, arguments: dict[str, Any]) -> object:
        """The incident's state is checked only now, since it may have been erased while a slow body was read."""
        service: Service = request.state.service
        incident = request.path_params.get("incident", "")
        self.access.check_incident_state(service, self.method, incident)
        incidents_in_use = [] if self.access.after_erasure else [incident]
        with service.erasure.working_on(*incidents_in_use):
            answer = await endpoint(**arguments)
        if self.audit_kind:
            audit_context().add_entries_in(getattr(answer, "context", answer))
        return answer

    def as_response(self, answer: object) -> Response:
        if isinstance(answer, Response):
            return answer
        content = msgspec.json.encode(answer)
        return Response(content, self.status_code or 200, {"Cache-Control": "no-store"}, "application/json")

    def _wrap(self, endpoint: Endpoint) -> Endpoint:
        """Gives FastAPI a function with the endpoint's parameters and `request`, which always returns a `Response`."""
        signature = inspect.signature(endpoint)
        takes_request = "request" in signature.parameters

        @wraps(endpoint)
        async def wrapped(request: Request, **arguments: Any) -> Response:
            if takes_request:
                arguments["request"] = request
            return await self.respond(request, endpoint, arguments)

        parameters = list(signature.parameters.values())
        if not takes_request:
            parameters.append(inspect.Parameter("request", inspect.Parameter.KEYWORD_ONLY, annotation=Request))
        wrapped.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        return wrapped


def routes_of(routers: Sequence[APIRouter]) -> list[ApiRoute]:
    """Refuses a route of any other class, since nothing would check who calls it."""
    routes = []
    for router in routers:
        for route in router.routes:
            if not isinstance(route, ApiRoute):
                raise UndeclaredAccessError(getattr(route, "path", "Each route of a router within a router"))
            routes.append(route)
    return routes


def language_of(request: Request) -> Language:
    return preferred_language(header(request.scope, b"accept-language"))


async def _write_audit_note(service: Service, audit: AuditContext, status: int) -> None:
    """A change's note has committed with the change. If the request failed after that, a second note says so."""
    if status == 503 or (audit.is_on_disk and status < 400):
        return
    if note := audit.note(status):
        await service.audit_writer.note(note)
