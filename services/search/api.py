from functools import partial
from typing import Annotated, Any, Literal
from uuid import UUID

from fastapi import APIRouter, Depends, Request
from msgspec import Meta, Struct
from msgspec.structs import asdict

from services.search import lookup
from services.search.exports import pfif, pfif_export
from services.search.rate_limit import lookup_limit
from services.search.readers import the_public
from services.search.staff_search import NearMatch, StaffSearch
from shared.audit import audit_context
from shared.japanese.dates import now
from shared.problems import forbidden, invalid
from shared.records.criteria import AgeCriterion, Criterion, query_for, read_criteria
from shared.records.entry import AREA_ONLY, FIELDS
from shared.records.fields import optional_fields
from shared.records.views import EntryPage
from shared.roles import FOREIGN_NATIONALS_ONLY, ORGANISING, SEARCHING, Account
from shared.sheets import layouts
from shared.sheets.writers import Format
from shared.translations.languages import Language
from shared.translations.phrases import Bilingual, _
from shared.web.access import ANYONE, Access
from shared.web.busy_routes import BusyRoute
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, LanguageDep, QueryString, ServiceDep
from shared.web.downloads import Download, download, sheet
from shared.web.parameters import Cursor, Limit
from shared.web.routes import API_PREFIX, ApiRoute
from shared.web.zones import network_of

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
busy_router = APIRouter(prefix=API_PREFIX, route_class=BusyRoute)

_CAVEATS = _(
    "Someone who declined to have family, acquaintances and everyone else told, or who asked for protection, is not "
    "found. The missing are not covered. Private services may know more. If nobody is found, try the name in another "
    "script (kanji, kana or Latin letters), or ask at a municipal office's counter."
)
_SHARED_BY_MANY = {name for name, field in FIELDS.items() if field.choices}


_Searched: Any = optional_fields(
    "Searched", ((name, UUID if name == "id" else Criterion) for name, field in FIELDS.items() if field.searched_as)
)


class Criteria(_Searched, forbid_unknown_fields=True):  # type: ignore[misc,call-arg]
    mode: Literal["exact", "partial"] = "exact"
    scope: Literal["shared", "own"] = "shared"
    age: AgeCriterion = None


class SearchRequest(Criteria, forbid_unknown_fields=True):  # type: ignore[call-arg]
    """Every field that is given must match. A name is tried against name, reading and alias.

    An `age` matches to within ten years, by the birth date or by an age in the description.
    """

    after: Cursor | None = None
    limit: Limit = 100


class ExportRequest(Criteria, forbid_unknown_fields=True):  # type: ignore[call-arg]
    format: Format = "xlsx"


class SearchPage(EntryPage):
    """When nobody matches, `near` has those who nearly do, the nearest first."""

    near: list[NearMatch]


class PfifRequest(Struct, forbid_unknown_fields=True):
    domain: Annotated[
        str, Meta(max_length=253, pattern=r"^[a-z0-9-]+(\.[a-z0-9-]+)+\Z", description="A domain name in lower case")
    ]


class LookupRequest(Struct, forbid_unknown_fields=True):
    """A name or a reading is required."""

    name: Criterion = None
    kana: Criterion = None
    birth_date: Criterion = None
    sex: Criterion = None
    address: Criterion = None


class LookupResult(Struct):
    found: bool
    drill: bool
    notice: str


def _criteria(caller: Account, body: Criteria) -> dict[str, str]:
    typed = {field: getattr(body, field) for field in Criteria.__struct_fields__ if field not in ("mode", "scope")}
    criteria = read_criteria(typed | {"id": str(body.id) if body.id else None})
    red_cross = caller.role in FOREIGN_NATIONALS_ONLY
    if body.scope == "own" and caller.role not in ORGANISING:
        raise forbidden(_("Only an organiser searches the body's own area."))
    area_only = [FIELDS[name] for name in AREA_ONLY if name in criteria]
    if red_cross and area_only:
        label = Bilingual(area_only[0].ja, area_only[0].en.lower())
        raise forbidden(_("The Red Cross cannot search the {label}.", label=label))
    if not (criteria.keys() - _SHARED_BY_MANY or red_cross or body.scope == "own"):
        raise invalid(
            "name",
            _("Give something about the person, such as a name, birth date or address. Sex or status is not enough."),
        )
    audit_context().about = " ".join([body.scope, body.mode, *criteria])
    return criteria


@busy_router.post("/incidents/{incident}/search", dependencies=[Depends(Access(SEARCHING, audit="search"))])
async def search(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, body: JsonBody[SearchRequest]
) -> SearchPage:
    """Search the shared area or, as an organiser, one's own.

    The Red Cross sees only foreign nationals and people of unknown nationality. The shared area holds no remarks,
    so only one's own area is found by them.
    """
    return await run_search(StaffSearch(service, incident.id, caller, body.scope == "own"), language, body)


async def run_search(staff_search: StaffSearch, language: Language, body: SearchRequest) -> SearchPage:
    criteria = _criteria(staff_search.caller, body)
    whole = body.mode == "exact"
    page = await staff_search.page(query_for(criteria, whole), int(body.after or 0), body.limit)
    near = [] if page.total else await staff_search.near_matches(criteria, whole, language)
    return SearchPage(page.total, page.items, page.next, near)


@router.post(
    "/incidents/{incident}/search/export", dependencies=[Depends(Access(SEARCHING, at_once=2, audit="export"))]
)
async def export_search(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[ExportRequest]
) -> Download:
    """Get everyone whom a search finds, as a file that can be imported."""
    query = query_for(_criteria(caller, body), whole=body.mode == "exact")
    pages = StaffSearch(service, incident.id, caller, body.scope == "own").every_page(query)
    if body.scope == "own":
        return await sheet("anpi-search", body.format, layouts.in_full(incident.drill), pages, layouts.full_row)
    layout = layouts.of_the_shared_area(incident.drill)
    return await sheet("anpi-search", body.format, layout, pages, layouts.shared_row)


@router.get("/incidents/{incident}/pfif", dependencies=[Depends(Access(ORGANISING, at_once=2, audit="export"))])
async def export_pfif(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[PfifRequest]
) -> Download:
    """Get, as PFIF 1.4, what one's own body's published people allowed "others" to be told.

    It comes from the shared area, since only there is every body's protection known. The file replaces or recalls
    whatever the body's earlier files told under the same domain.
    """
    # The domain in the audit note also tells this export from those of release 0.1, which kept no list of records.
    audit_context().about = query.domain
    source = pfif.Source(incident.id, caller.org, query.domain, incident.drill, now())
    return await download("anpi-pfif.xml", pfif.MEDIA_TYPE, partial(pfif_export.write_file, service, source))


@busy_router.post(
    "/public/incidents/{incident}/lookup",
    dependencies=[Depends(Access(ANYONE, body_limit=16 * 1024, at_once=500, internet=True))],
)
async def look_up(
    service: ServiceDep, request: Request, incident: IncidentDep, language: LanguageDep, body: JsonBody[LookupRequest]
) -> LookupResult:
    """Say whether a record is held, and nothing more (第5 4(1))."""
    service.part(lookup_limit).count(network_of(request))
    criteria = read_criteria(asdict(body))
    if not criteria.keys() & {"name", "kana"}:
        raise invalid("name", _("Give a name or its reading."))
    return LookupResult(
        await lookup.is_held(the_public(service, incident), criteria), incident.drill, _CAVEATS.say(language)
    )
