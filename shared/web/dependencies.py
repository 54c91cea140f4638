"""The dependencies that endpoints ask for, such as `caller: CallerDep` or `body: JsonBody[SearchRequest]`.

The route class and the route's `Access` have put most of these values in `request.state`.
"""

from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request

from shared.audit import Zone
from shared.incidents import Incident
from shared.roles import Account
from shared.runtime.service import Service
from shared.translations.languages import Language
from shared.web.form_submissions import read_form
from shared.web.page_form import PageForm
from shared.web.tokens import Claims
from shared.web.validation import read_json, read_parameters
from shared.web.zones import zone_of

T = TypeVar("T")

# These are all `async`, because FastAPI would run a plain function in a thread.


async def get_service(request: Request) -> Any:
    return request.state.service


async def get_caller(request: Request) -> Any:
    return request.state.caller


async def get_claims(request: Request) -> Any:
    return request.state.claims


async def get_incident(request: Request) -> Any:
    return request.state.incident


async def get_language(request: Request) -> Any:
    return request.state.language


async def get_zone(request: Request) -> Zone:
    return zone_of(request)


async def read_json_body(request: Request) -> Any:
    route = request.scope["route"]
    return await read_json(request, route.body_type, route.access.body_limit, request.state.admission.reserve_body)


async def read_query_string(request: Request) -> Any:
    return read_parameters(dict(request.query_params), request.scope["route"].query_type)


ServiceDep = Annotated[Service, Depends(get_service)]
CallerDep = Annotated[Account, Depends(get_caller)]
ClaimsDep = Annotated[Claims, Depends(get_claims)]
IncidentDep = Annotated[Incident, Depends(get_incident)]
LanguageDep = Annotated[Language, Depends(get_language)]
ZoneDep = Annotated[Zone, Depends(get_zone)]
# For a page: the fields of its POST, or of its query string.
FormDep = Annotated[PageForm, Depends(read_form)]
# msgspec validates these two against the type in brackets, which also gives their schema in the OpenAPI document.
JsonBody = Annotated[T, Depends(read_json_body)]
QueryString = Annotated[T, Depends(read_query_string)]
