"""What the route classes add to FastAPI, and that the rest of FastAPI still works with them."""

import asyncio
from typing import Annotated

import httpx
import pytest
from fastapi import APIRouter, Depends, Header
from fastapi.middleware.gzip import GZipMiddleware
from msgspec import Struct

from anpi.server import routers_of_every_service
from services.reporting.app import wiring
from shared.roles import ORGANISING
from shared.runtime.service import Service
from shared.runtime.settings import Settings
from shared.web.access import ANYONE, Access
from shared.web.application import application
from shared.web.busy_routes import BusyRoute
from shared.web.dependencies import JsonBody
from shared.web.openapi import openapi_document
from shared.web.page_routes import PageRoute
from shared.web.routes import API_PREFIX, ApiRoute, UndeclaredAccessError


class Greeting(Struct):
    text: str


async def endpoint() -> Greeting:
    return Greeting("hello")


def application_of(router):
    service = Service(wiring, Settings("postgresql://unused", "nats://unused", "x" * 32))
    return application({service: [router]}, lambda: {"reporting": [router]})


def call(app, method, path, **options):
    async def send():
        async with httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://anpi") as http:
            return await http.request(method, path, **options)

    return asyncio.run(send())


@pytest.mark.parametrize("route_class", [ApiRoute, PageRoute])
@pytest.mark.parametrize("dependencies", [[], [Depends(Access(ANYONE)), Depends(Access(ORGANISING))]])
def test_a_route_must_declare_its_roles_once(route_class, dependencies):
    with pytest.raises(UndeclaredAccessError, match="/greeting"):
        APIRouter(route_class=route_class).get("/greeting", dependencies=dependencies)(endpoint)


def test_a_route_of_a_plain_router_cannot_be_mounted():
    router = APIRouter()
    router.get("/greeting", response_model=None)(endpoint)
    with pytest.raises(UndeclaredAccessError, match="/greeting"):
        application_of(router)


def test_a_route_cannot_be_mounted_by_hiding_it_in_a_nested_router():
    inner, outer = APIRouter(), APIRouter(route_class=ApiRoute)
    inner.get("/greeting", response_model=None)(endpoint)
    outer.include_router(inner)
    with pytest.raises(UndeclaredAccessError):
        application_of(outer)


def test_roles_may_be_declared_for_a_whole_router():
    router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute, dependencies=[Depends(Access(ORGANISING))])
    router.get("/greeting")(endpoint)
    assert call(application_of(router), "GET", "/api/v1/greeting").json()["code"] == "not_signed_in"


def test_dependencies_their_overrides_and_middleware_work_as_fastapi_documents():
    async def title(x_title: Annotated[str, Header()]) -> str:
        return x_title

    router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)

    @router.post("/greeting", status_code=201, dependencies=[Depends(Access(ANYONE))])
    async def greet(body: JsonBody[Greeting], title: Annotated[str, Depends(title)], times: int = 1) -> Greeting:
        return Greeting(f"{body.text} {title}" * times)

    app = application_of(router)
    app.add_middleware(GZipMiddleware)
    answer = call(app, "POST", "/api/v1/greeting?times=100", json={"text": "hello"}, headers={"X-Title": "Dr"})
    assert (answer.status_code, answer.headers["Content-Encoding"]) == (201, "gzip")
    assert answer.json() == {"text": "hello Dr" * 100}

    refused = call(app, "POST", "/api/v1/greeting", json={"text": "hello"})
    assert (refused.status_code, refused.json()["errors"][0]["field"]) == (422, "x-title")

    app.dependency_overrides[title] = lambda: "Prof"
    assert call(app, "POST", "/api/v1/greeting", json={"text": "hello"}).json() == {"text": "hello Prof"}


def test_a_get_that_claims_to_hold_a_form_never_runs_a_route_that_takes_none():
    router, calls = APIRouter(route_class=PageRoute), []

    @router.post("/greeting", dependencies=[Depends(Access(ANYONE))])
    async def greet(body: JsonBody[dict[str, str]]) -> Greeting:
        calls.append(body)
        return Greeting("hello")

    app = application_of(router)
    assert call(app, "GET", "/greeting?kept=x").headers["Location"] == "/"
    assert calls == []
    assert call(app, "POST", "/greeting").is_success
    assert calls == [{}]


def test_schemas_that_are_named_after_a_module_keep_their_released_names():
    names = openapi_document(routers_of_every_service(), "0")["components"]["schemas"]
    assert {name for name in names if "." in name} == {
        "services.consolidation.history.History",
        "services.inquiry.forms.Reply",
        "services.inquiry.forms.Told",
        "services.registry.api.accounts.Amendment",
        "services.reporting.api.Change",
        "services.situation.damage.reports.Change",
        "services.situation.damage.reports.Told",
        "services.situation.log.notices.Reply",
        "services.situation.rescue.api.History",
        "services.situation.rescue.searches.Amendment",
    }


def test_a_busy_route_checks_roles_too_and_refuses_a_parameter_that_it_cannot_give():
    router = APIRouter(prefix=API_PREFIX, route_class=BusyRoute, dependencies=[Depends(Access(ORGANISING))])
    router.get("/greeting")(endpoint)
    assert call(application_of(router), "GET", "/api/v1/greeting").json()["code"] == "not_signed_in"

    async def repeat(times: int = 1) -> Greeting:
        return Greeting("hello" * times)

    with pytest.raises(TypeError, match="times"):
        router.get("/repeated")(repeat)
