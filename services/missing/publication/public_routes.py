"""What anyone may read and send. Search engines are asked to keep none of it."""

import asyncio
from dataclasses import replace

from fastapi import APIRouter, Depends, Request, Response
from msgspec import Struct
from sqlalchemy import exists, select

from services.missing import tables
from services.missing.publication import files, tips
from services.missing.publication.api import FILE_TYPES, FileQuery, check_fits_on_paper
from services.missing.publication.public_list import PublicEdition, PublicLists
from shared.problems import Problem
from shared.runtime.service import Service
from shared.web.access import ANYONE, Access
from shared.web.assets import takes_gzip
from shared.web.dependencies import FormDep, IncidentDep, JsonBody, QueryString, ServiceDep
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to, render
from shared.web.public_pages import public_view
from shared.web.routes import API_PREFIX, ApiRoute
from shared.web.validation import read_parameters
from shared.web.zones import network_of

HERE = "/public/incidents/{incident}/missing"
_NOT_TO_BE_KEPT = {"Cache-Control": "no-store", "X-Robots-Tag": "noindex, noarchive, nosnippet"}


async def _has_an_edition(service: Service, incident: str) -> bool:
    """To issue one is to publish it, also in an incident that has no other public page."""
    async with service.engine.connect() as connection:
        return bool(await connection.scalar(select(exists().where(tables.editions.c.incident == incident))))


_READING = Access(ANYONE, at_once=500, internet=True, also_public_if=_has_an_edition)
_DOWNLOADING = replace(_READING, at_once=100)
_SENDING = replace(_READING, body_limit=32 * 1024, at_once=20)


class _UnindexedApiRoute(ApiRoute):
    def as_response(self, answer: object) -> Response:
        response = super().as_response(answer)
        response.headers.update(_NOT_TO_BE_KEPT)
        return response


api_router = APIRouter(prefix=API_PREFIX, route_class=_UnindexedApiRoute)
page_router = APIRouter(route_class=PageRoute)


class PublicMissingList(Struct):
    editions: list[PublicEdition]
    drill: bool


class TipReceived(Struct):
    received: bool = True


def _issues(editions: list[PublicEdition]) -> list[files.Issue]:
    issues = []
    for each in editions:
        added = set(each.added)
        names = [(person, place in added) for place, person in enumerate(each.items)]
        issues.append(files.Issue(each.body, each.number, each.as_of, names))
    return issues


@api_router.get(HERE, dependencies=[Depends(_READING)])
async def list_published_missing(service: ServiceDep, incident: IncidentDep) -> PublicMissingList:
    """Get each prefecture's latest list of the missing. It never says why a name has gone."""
    return PublicMissingList((await service.part(PublicLists).current(incident.id)).editions, incident.drill)


@api_router.post(f"{HERE}/tips", status_code=202, dependencies=[Depends(_SENDING)])
async def send_tip(
    service: ServiceDep, request: Request, incident: IncidentDep, body: JsonBody[tips.TipForm]
) -> TipReceived:
    """Say that someone is safe, or has been seen. Staff will look into it. The answer is the same for any name."""
    await tips.take(service, incident.id, network_of(request), body)
    return TipReceived()


@page_router.get(HERE, dependencies=[Depends(_READING)])
async def public_missing_page(service: ServiceDep, request: Request, incident: IncidentDep) -> Response:
    view = public_view("public_missing.html", request, issues=None, form=PageForm(), age_in_digits=files.age_in_digits)

    async def make(editions: list[PublicEdition]) -> Response:
        view.context["issues"] = _issues(editions)
        return render(request, view, "services.missing", {})

    status = 200
    try:
        variant = view.context["locale"].code, takes_gzip(request)
        page = await service.part(PublicLists).made_of_it(incident.id, variant, make)
    except Problem as problem:
        page, status = render(request, view, "services.missing", {}), problem.status
    headers = {name: value for name, value in page.headers.items() if name != "cache-control"}
    return Response(page.body, status, headers | _NOT_TO_BE_KEPT)


@page_router.get(f"{HERE}/file", dependencies=[Depends(_DOWNLOADING)])
async def public_missing_file(service: ServiceDep, incident: IncidentDep, query: QueryString[FileQuery]) -> Response:
    async def make(editions: list[PublicEdition]) -> bytes:
        check_fits_on_paper(query.format, sum(len(each.items) for each in editions))
        return await asyncio.to_thread(files.as_file, incident, _issues(editions), query.format, files.NOTE)

    content = await service.part(PublicLists).made_of_it(incident.id, query.format, make)
    headers = _NOT_TO_BE_KEPT | {"Content-Disposition": f'attachment; filename="anpi-missing.{query.format}"'}
    return Response(content, headers=headers, media_type=FILE_TYPES[query.format])


@page_router.get(f"{HERE}/feed", dependencies=[Depends(_READING)])
async def public_missing_feed(service: ServiceDep, incident: IncidentDep) -> Response:
    async def make(editions: list[PublicEdition]) -> bytes:
        return files.as_feed(incident, _issues(editions))

    content = await service.part(PublicLists).made_of_it(incident.id, "feed", make)
    return Response(content, headers=_NOT_TO_BE_KEPT, media_type="application/atom+xml")


@page_router.get(f"{HERE}/tip", dependencies=[Depends(_READING)])
async def tip_page(request: Request, form: FormDep) -> View:
    return public_view("public_tip.html", request, form=PageForm(), is_sent=bool(form.get("sent")))


@page_router.post(f"{HERE}/tip", dependencies=[Depends(_SENDING)])
async def send_tip_by_form(
    service: ServiceDep, request: Request, incident: IncidentDep, form: FormDep
) -> View | Response:
    view = public_view("public_tip.html", request, is_sent=False)
    with form.keeping_errors():
        tip = read_parameters(form.some("name", "message", "contact"), tips.TipForm)
        await tips.take(service, incident.id, network_of(request), tip)
        return go_to(f"{HERE}/tip".format(incident=incident.id), None, lang=view.context["locale"].code, sent="yes")
    return view
