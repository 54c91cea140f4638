"""The FastAPI application for one service, or for several on one port."""

import asyncio
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from importlib.metadata import version
from re import Pattern

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.responses import JSONResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from starlette.exceptions import HTTPException

from shared.problems import Problem, not_found
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web.admission import Admission
from shared.web.assets import SHARED, assets_of
from shared.web.busy_routes import BusyRoute
from shared.web.errors import problem_response
from shared.web.kept_forms import RedisplayMiddleware
from shared.web.middleware import RequestMiddleware, requests_counter
from shared.web.openapi import openapi_document
from shared.web.page_routes import PageRoute
from shared.web.pages import problem_page
from shared.web.routes import API_PREFIX, language_of, routes_of
from shared.web.zones import zone_of

_health = APIRouter()


def application(
    routers: Mapping[Service, Sequence[APIRouter]], all_routers: Callable[[], Mapping[str, Sequence[APIRouter]]]
) -> FastAPI:
    """`all_routers` gives those of every service for the OpenAPI document, since callers reach all at one address."""
    app = FastAPI(
        # FastAPI's documentation pages load from another host, which a government network cannot reach.
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        # Traces would hold error messages, which may quote what someone typed.
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
        exception_handlers={HTTPException: _no_such_route},
    )
    app.openapi = cache(lambda: openapi_document(all_routers(), version("anpi")))  # type: ignore[method-assign]
    app.state.services = list(routers)
    app.state.service_of_endpoint = {}
    for service, its_routers in routers.items():
        _add_service(app, service, its_routers)
    app.include_router(_health)
    for package in (SHARED, *(f"services.{service.name}" for service in routers)):
        app.add_route(assets_of(package).route, assets_of(package).serve, ["GET"])
    app.add_middleware(RequestMiddleware)
    app.add_middleware(RedisplayMiddleware, form_paths=_paths_of_posted_pages(routers.values()))
    return app


def _paths_of_posted_pages(routers_of_each_service: Iterable[Sequence[APIRouter]]) -> list[Pattern[str]]:
    paths = []
    for routers in routers_of_each_service:
        for route in routes_of(routers):
            if isinstance(route, PageRoute) and route.method == "POST":
                paths.append(route.path_regex)
    return paths


def _add_service(app: FastAPI, service: Service, routers: Sequence[APIRouter]) -> None:
    for route in routes_of(routers):
        app.state.service_of_endpoint[route.endpoint] = service
        requests_counter(service.name, route.name, 500)  # It starts from zero, so that an alert sees the first one.
    service.part(Admission)  # So does its count of overloads.
    for router in routers:
        if issubclass(router.route_class, BusyRoute):
            app.router.routes[:0] = router.routes  # FastAPI tries the routes in order.
        else:
            app.include_router(router)


@_health.get("/healthz")
async def is_alive() -> Response:
    return JSONResponse({"alive": True})


@_health.get("/readyz")
async def can_serve(request: Request) -> Response:
    problems = await asyncio.gather(*(service.readiness_problem() for service in request.app.state.services))
    for problem in problems:
        if problem:
            return problem_response(problem, language_of(request))
    return JSONResponse({"ready": True})


@_health.get("/metrics")
async def measure(request: Request) -> Response:
    if zone_of(request) == "internet":
        raise HTTPException(404)
    await asyncio.gather(*(service.measure() for service in request.app.state.services))
    return Response(generate_latest(), media_type=CONTENT_TYPE_PLAIN_0_0_4)


async def _no_such_route(request: Request, error: HTTPException) -> Response:
    if "text/html" in request.headers.get("accept", "") and not request.url.path.startswith(API_PREFIX):
        problem = not_found(_("There is no such page. Check the address."))
        problem.status = error.status_code
        return problem_page(request, problem)
    problem = Problem(
        error.status_code, "no_such_route", _("No route has this URL and method. /openapi.json lists them.")
    )
    response = problem_response(problem, language_of(request))
    response.headers.update(error.headers or {})
    return response
