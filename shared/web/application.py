"""The web application for one service, or for several on one port."""

from collections.abc import Awaitable, Callable, Mapping
from functools import cache
from importlib.metadata import version

from fastapi import FastAPI, Request, Response
from fastapi.responses import JSONResponse
from sqlalchemy import select
from starlette.exceptions import HTTPException

from shared.problems import Problem, unavailable
from shared.runtime.service import Service
from shared.web.errors import as_problem, problem_response
from shared.web.openapi import openapi_document
from shared.web.routes import Api, Route


def _endpoint(service: Service, route: Route) -> Callable[[Request], Awaitable[Response]]:
    async def serve(request: Request) -> Response:
        try:
            return await route.serve(service, request)
        except Exception as error:
            return problem_response(request, as_problem(error, route.path))

    return serve


def application(apis: Mapping[Service, Api]) -> FastAPI:
    # FastAPI's documentation pages load from another host, which a government network cannot reach.
    app = FastAPI(docs_url=None, redoc_url=None, redirect_slashes=False)
    app.openapi = cache(  # type: ignore[method-assign]
        lambda: openapi_document({service.name: api for service, api in apis.items()}, version("anpi"))
    )
    for service, api in apis.items():
        for route in api.routes:
            app.add_route(route.path, _endpoint(service, route), [route.method])

    @app.get("/healthz")
    async def is_alive() -> Response:
        return JSONResponse({"alive": True})

    @app.get("/readyz")
    async def can_serve(request: Request) -> Response:
        try:
            if not all(service.bus.connected for service in apis):
                raise unavailable()
            for service in apis:
                async with service.engine.connect() as connection:
                    await connection.execute(select(1))
        except Exception:
            return problem_response(request, unavailable())
        return JSONResponse({"ready": True})

    @app.exception_handler(HTTPException)
    async def no_such_route(request: Request, error: HTTPException) -> Response:
        problem = Problem(
            error.status_code,
            "no_such_route",
            "このURLとメソッドの機能はありません。一覧は /openapi.json にあります。",
            "No route has this URL and method. /openapi.json lists them.",
        )
        response = problem_response(request, problem)
        response.headers.update(error.headers or {})
        return response

    return app
