from base64 import b64encode
from functools import partial

import msgspec
from fastapi import APIRouter, Depends, Request, Response

from services.intake import api
from services.intake.entries import urgent_restrictions
from services.intake.entries.sealed_entries import Seal
from services.intake.entries.vouchers import roster_key_for, voucher_for, writer_for
from services.intake.pledge import pledge
from services.intake.queue_files import reader as queue_files
from shared.forms.features import FEATURES, WORDS_ABOUT_A_DEATH
from shared.forms.form import LIMITS
from shared.forms.remarks import PROTECTION_FOR_SCRIPTS
from shared.incidents import Incident
from shared.paper.collection import form_1, form_2
from shared.paper.report import form_3
from shared.records.consent import FOR_ACQUAINTANCES
from shared.roles import ENTERING
from shared.rosters.clarifications import MEANINGS
from shared.rosters.files.sheets import LARGEST_FILE
from shared.rosters.headers.headings import names_of_fields
from shared.runtime.service import Service
from shared.translations.languages import Language
from shared.web.access import ANYONE, Access
from shared.web.dependencies import CallerDep, ClaimsDep, IncidentDep, JsonBody, LanguageDep, ServiceDep
from shared.web.downloads import pdf
from shared.web.labels import Labels
from shared.web.page_routes import PageRoute
from shared.web.pages import View
from shared.web.public_pages import public_view
from shared.web.tokens import Claims

router = APIRouter(route_class=PageRoute)

# Where `anpi card` listens, on the terminal itself.
CARD_READER = "http://127.0.0.1:27112"
_UPLOAD = "/incidents/{incident}/upload"


async def _entry_page(service: Service, claims: Claims, incident: Incident, language: Language, dead: bool) -> View:
    """It holds nobody's details, since the terminal keeps a copy of it."""
    caller = claims.account
    settings = {
        "incident": incident.id,
        "org": caller.org,
        "user": caller.user,
        "voucher": await voucher_for(service, incident.id, caller.org, caller.user),
        "dead": dead,
        "key": b64encode(await service.part(Seal).public_key()).decode(),
        "limits": LIMITS,
        "forAcquaintances": sorted(FOR_ACQUAINTANCES),
        "cardReader": CARD_READER,
        "queueFile": {
            "writer": msgspec.to_builtins(await writer_for(service, incident.id, claims)),
            "mostEntries": queue_files.MOST_ENTRIES,
            "largest": queue_files.LARGEST_FILE,
        },
        "rosterKey": roster_key_for(service, incident.id, caller.org),
        "protection": PROTECTION_FOR_SCRIPTS,
        "words": {field: dict(Labels(language).choices(field)) for field in ("sex", "stay", "care")},
    }
    view = View("entry.html", dead=dead, settings=settings, features=FEATURES, words_about_a_death=WORDS_ABOUT_A_DEATH)
    return view.allowing(connect_src=f"'self' {CARD_READER}")


@router.get("/incidents/{incident}/entry", dependencies=[Depends(Access(ENTERING, audit=None, internet=True))])
async def entry_page(service: ServiceDep, claims: ClaimsDep, incident: IncidentDep, language: LanguageDep) -> View:
    return await _entry_page(service, claims, incident, language, dead=False)


@router.get("/incidents/{incident}/entry/deceased", dependencies=[Depends(Access(ENTERING, audit=None, internet=True))])
async def death_entry_page(
    service: ServiceDep, claims: ClaimsDep, incident: IncidentDep, language: LanguageDep
) -> View:
    return await _entry_page(service, claims, incident, language, dead=True)


@router.get("/public/check-in", dependencies=[Depends(Access(ANYONE, internet=True))])
async def check_in_page(request: Request) -> View:
    """The browser itself holds the page to its promise that nothing is sent."""
    return public_view("check_in.html", request).allowing(connect_src="'none'", form_action="'none'")


@router.get(_UPLOAD, dependencies=[Depends(Access(ENTERING, audit=None, internet=True))])
async def upload_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> View:
    return View(
        "upload.html", largest=LARGEST_FILE, imports=(await api.list_own_imports(service, caller, incident)).items
    )


@router.get(f"{_UPLOAD}/progress", dependencies=[Depends(Access(ENTERING, audit=None, internet=True))])
async def upload_progress(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> View:
    return View("upload_progress.html", imports=(await api.list_own_imports(service, caller, incident)).items)


@router.post(f"{_UPLOAD}/preview", dependencies=[Depends(Access(ENTERING, at_once=10, audit="view", internet=True))])
async def preview_upload(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, request: Request
) -> View:
    preview = await api.compare_roster(service, caller, incident, language, request)
    return View("upload_preview.html", result=preview, fields=names_of_fields(language), meanings=MEANINGS)


@router.post(_UPLOAD, dependencies=[Depends(Access(ENTERING, at_once=50, internet=True, when_closed=True))])
async def confirm_upload(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, request: Request
) -> View:
    result = await api.import_roster(service, caller, incident, language, request)
    return View(
        "upload_result.html", result=result, not_yet_in_force=urgent_restrictions.NOT_YET_IN_FORCE.say(language)
    )


@router.post(
    f"{_UPLOAD}/columns",
    dependencies=[Depends(Access(ENTERING, body_limit=512 * 1024, audit=None, internet=True, when_closed=True))],
)
async def remember_columns(service: ServiceDep, caller: CallerDep, body: JsonBody[api.Columns]) -> api.SavedColumns:
    saved = await api.show_saved_columns(service, caller)
    return await api.save_columns(service, caller, api.Columns(saved.columns | body.columns))


@router.get("/incidents/{incident}/forms", dependencies=[Depends(Access(ENTERING, audit=None, internet=True))])
async def forms_page() -> View:
    return View("forms.html")


@router.get(
    "/incidents/{incident}/forms/template.xlsx",
    dependencies=[Depends(Access(ENTERING, at_once=10, audit=None, internet=True))],
)
async def blank_roster() -> Response:
    return await api.blank_template(api.TemplateRequest())


@router.get(
    "/incidents/{incident}/forms/1.pdf", dependencies=[Depends(Access(ENTERING, at_once=4, audit=None, internet=True))]
)
async def blank_form_1(incident: IncidentDep) -> Response:
    return await pdf("form-1", partial(form_1, incident))


@router.get(
    "/incidents/{incident}/forms/2.pdf", dependencies=[Depends(Access(ENTERING, at_once=4, audit=None, internet=True))]
)
async def blank_form_2(incident: IncidentDep) -> Response:
    return await pdf("form-2", partial(form_2, incident))


@router.get(
    "/incidents/{incident}/forms/3.pdf", dependencies=[Depends(Access(ENTERING, at_once=4, audit=None, internet=True))]
)
async def blank_form_3(caller: CallerDep, incident: IncidentDep) -> Response:
    return await pdf("form-3", partial(form_3, incident, caller.org))


@router.get(
    "/incidents/{incident}/forms/pledge.pdf",
    dependencies=[Depends(Access(ENTERING, at_once=4, audit=None, internet=True))],
)
async def blank_pledge(caller: CallerDep, incident: IncidentDep) -> Response:
    return await pdf("pledge", partial(pledge, incident, caller.org))
