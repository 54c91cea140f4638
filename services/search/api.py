from typing import Literal
from uuid import UUID

from msgspec import Struct
from msgspec.structs import asdict

from services.search import engines, store
from services.search.people import for_the_red_cross
from shared.incidents import Incident
from shared.messages import SearchArea
from shared.problems import Language, Phrase, forbidden, invalid
from shared.records.criteria import Criterion, query_for, read_criteria
from shared.records.views import EntryPage
from shared.roles import SEARCHING, Account
from shared.runtime.service import Service
from shared.web.routes import ANYONE, Api, Cursor, Limit

api = Api()

_CAVEATS = Phrase(
    "本人の希望により、情報があっても該当なしとなる場合があります。行方不明の方は対象外です。"
    "民間の安否情報サービスに登録されている場合もあります。",
    "A person may have declined to be found. The missing are not covered. Private services may know more.",
)


class SearchRequest(Struct, forbid_unknown_fields=True):
    """Every field that is given must match. A name is tried against name, reading and alias."""

    mode: Literal["exact", "partial"] = "exact"
    scope: Literal["shared", "own"] = "shared"
    after: Cursor | None = None
    limit: Limit = 100
    id: UUID | None = None
    written_at: Criterion = None
    status: Criterion = None
    name: Criterion = None
    kana: Criterion = None
    alias: Criterion = None
    birth_date: Criterion = None
    sex: Criterion = None
    postal_code: Criterion = None
    address: Criterion = None
    nationality: Criterion = None
    description: Criterion = None
    severity: Criterion = None
    condition: Criterion = None
    death_place: Criterion = None
    location: Criterion = None
    location_address: Criterion = None
    location_kind: Criterion = None
    contact: Criterion = None
    remarks: Criterion = None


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


@api.route("POST", "/incidents/{incident}/search", SEARCHING)
async def search(service: Service, caller: Account, incident: Incident, body: SearchRequest) -> EntryPage:
    """Search the shared area or, as an organiser, one's own.

    The Red Cross sees only foreign nationals and people of unknown nationality, and no remarks.
    """
    typed = {field: value for field, value in asdict(body).items() if field not in ("mode", "scope", "after", "limit")}
    criteria = read_criteria(typed | {"id": str(body.id) if body.id else None})
    query = query_for(criteria, whole=body.mode == "exact")
    after = int(body.after or 0)
    red_cross = caller.role == "red_cross"

    if body.scope == "own":
        if caller.role != "organiser":
            raise forbidden(
                "専用領域を検索できるのは organiser だけです。", "Only an organiser searches the body's own area."
            )
        own = SearchArea(incident=incident.id, area=caller.org, query=query, after=after, limit=body.limit)
        return await service.bus.ask("consolidation", own)
    if red_cross and "remarks" in criteria:
        raise forbidden("日本赤十字社は備考で検索できません。", "The Red Cross cannot search the remarks.")
    if not (query or red_cross):
        raise invalid(
            "name", "氏名など、検索条件を1つ以上入力してください。", "Give a name or another field to search by."
        )

    total, found = await engines.find(service, store.Search(incident.id, query, after, body.limit + 1, red_cross))
    page = found[: body.limit]
    items = [for_the_red_cross(hit.person.entry) if red_cross else hit.person.entry for hit in page]
    return EntryPage(total, items, str(page[-1].sequence) if len(found) > len(page) else None)


@api.route("POST", "/public/incidents/{incident}/lookup", ANYONE, body_limit=16 * 1024, at_once=500)
async def look_up(service: Service, incident: Incident, language: Language, body: LookupRequest) -> LookupResult:
    """Say whether a record is held, and nothing more (第5 4(1))."""
    criteria = read_criteria(asdict(body))
    if not criteria.keys() & {"name", "kana"}:
        raise invalid("name", "氏名かフリガナを入力してください。", "Give a name or its reading.")
    found = await engines.find(service, store.Search(incident.id, query_for(criteria, whole=True), after=0, limit=1))
    return LookupResult(bool(found.hits), incident.drill, _CAVEATS.say(language))
