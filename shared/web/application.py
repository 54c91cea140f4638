"""The web application for one service, or for several on one port."""

import asyncio
import re
import secrets
import time
from collections.abc import Callable, Mapping
from functools import cache, partial
from importlib.metadata import version

from fastapi import FastAPI, Request, Response
from fastapi.responses import JSONResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from starlette.exceptions import HTTPException

from shared.audit import NOTING
from shared.problems import Problem
from shared.runtime import metrics
from shared.runtime.logs import CORRELATION_ID, log
from shared.runtime.service import Service
from shared.web.admission import Admission
from shared.web.assets import SHARED, assets_of
from shared.web.auditing import note_request, noting_for
from shared.web.dispatch import Application, Endpoint
from shared.web.errors import as_problem, problem_response
from shared.web.openapi import openapi_document
from shared.web.pages import Page, Pages, no_such_page
from shared.web.routes import PREFIX, Api, Route, language_of
from shared.web.zones import zone_of

# Nothing else is taken from the caller, since it goes into the logs.
_REQUEST_ID = re.compile("[0-9a-f]{16,32}")


def _endpoint(service: Service, route: Route, served: Route | Page) -> Endpoint:
    name = route.endpoint.__name__
    admission = service.part(Admission)
    answered = cache(partial(metrics.requests.labels, service.name, name))
    timed = cache(partial(metrics.request_seconds.labels, service.name, name))
    answered(500)  # From zero, so that an alert sees the first one.

    async def serve(request: Request) -> Response:
        began = time.monotonic()
        id = request.headers.get("x-request-id", "")
        id = id if _REQUEST_ID.fullmatch(id) else secrets.token_hex(8)
        CORRELATION_ID.set(id)
        NOTING.set(noted := noting_for(route, request))
        try:
            admission.admit(name, route.at_once)
            try:
                response = await served.serve(service, request)
            finally:
                admission.release(name)
        except Exception as error:
            response = served.refuse(request, as_problem(error, name))
        try:
            if response.status_code != 503:
                await note_request(service, response, noted)
        except Exception as error:
            response = served.refuse(request, as_problem(error, name))
        seconds = time.monotonic() - began
        answered(response.status_code).inc()
        timed().observe(seconds)
        log.info(
            "answered",
            service=service.name,
            route=name,
            status=response.status_code,
            seconds=round(seconds, 3),
            correlation_id=id,
        )
        response.raw_headers += [(b"x-request-id", id.encode()), (b"x-content-type-options", b"nosniff")]
        if request.scope["scheme"] == "https":
            response.raw_headers.append((b"strict-transport-security", b"max-age=31536000"))
        return response

    return serve


def application(apis: Mapping[Service, tuple[Api, Pages]], every_api: Callable[[], Mapping[str, Api]]) -> FastAPI:
    """The OpenAPI document describes every service, since callers reach them all at one address."""
    app = Application()
    app.openapi = cache(lambda: openapi_document(every_api(), version("anpi")))  # type: ignore[method-assign]
    for service, (api, _) in apis.items():
        for route in api.routes:
            app.declare(route.method, route.path, _endpoint(service, route, route))
    for service, (_, pages) in apis.items():
        for route in pages.routes:
            app.declare(route.method, route.path, _endpoint(service, route, Page(route, pages.package)))
    for package in (SHARED, *(pages.package for _, pages in apis.values())):
        app.add_route(assets_of(package).route, assets_of(package).serve, ["GET"])

    @app.get("/healthz")
    async def is_alive() -> Response:
        return JSONResponse({"alive": True})

    @app.get("/readyz")
    async def can_serve(request: Request) -> Response:
        for hindrance in await asyncio.gather(*(service.hindrance() for service in apis)):
            if hindrance:
                return problem_response(hindrance, language_of(request))
        return JSONResponse({"ready": True})

    @app.get("/metrics")
    async def measure(request: Request) -> Response:
        if zone_of(request) == "internet":
            raise HTTPException(404)
        await asyncio.gather(*(service.measure() for service in apis))
        return Response(generate_latest(), media_type=CONTENT_TYPE_PLAIN_0_0_4)

    @app.exception_handler(HTTPException)
    async def no_such_route(request: Request, error: HTTPException) -> Response:
        problem = Problem(
            error.status_code,
            "no_such_route",
            "このURLとメソッドの機能はありません。一覧は /openapi.json にあります。",
            "No route has this URL and method. /openapi.json lists them.",
        )
        if "text/html" in request.headers.get("accept", "") and not request.url.path.startswith(PREFIX):
            return no_such_page(request, error.status_code)
        response = problem_response(problem, language_of(request))
        response.headers.update(error.headers or {})
        return response

    return app
