from base64 import b64encode
from functools import partial

from starlette.requests import Request
from starlette.responses import Response

from services.intake import api
from services.intake.entries import urgent_restrictions
from services.intake.entries.sealed_entries import Seal
from services.intake.terminal_routes import terminal, voucher_for
from shared.forms.features import FEATURES
from shared.forms.form import LIMITS
from shared.incidents import Incident
from shared.paper.collection import form_1, form_2
from shared.paper.report import form_3
from shared.problems import Language
from shared.records.consent import FOR_ACQUAINTANCES
from shared.roles import ENTERING, Account
from shared.rosters.clarifications import MEANINGS
from shared.rosters.files.sheets import LARGEST_FILE
from shared.rosters.headings import names_of_fields
from shared.runtime.service import Service
from shared.web.downloads import pdf
from shared.web.pages import Pages, View
from shared.web.routes import ANYONE
from shared.web.tongues import public_view

pages = Pages("services.intake", terminal)

# Where `anpi card` listens, on the terminal itself.
CARD_READER = "http://127.0.0.1:27112"
_UPLOAD = "/incidents/{incident}/upload"


async def _entry_page(service: Service, caller: Account, incident: Incident, dead: bool) -> View:
    """It holds nobody's details, since the terminal keeps a copy of it."""
    settings = {
        "incident": incident.id,
        "org": caller.org,
        "user": caller.user,
        "voucher": voucher_for(service, incident.id, caller.org, caller.user),
        "dead": dead,
        "key": b64encode(await service.part(Seal).public_key()).decode(),
        "limits": LIMITS,
        "forAcquaintances": sorted(FOR_ACQUAINTANCES),
        "cardReader": CARD_READER,
    }
    view = View("entry.html", dead=dead, settings=settings, features=FEATURES)
    return view.allowing(connect_src=f"'self' {CARD_READER}")


@pages.route("GET", "/incidents/{incident}/entry", ENTERING, audit=None, internet=True)
async def entry_page(service: Service, caller: Account, incident: Incident) -> View:
    return await _entry_page(service, caller, incident, dead=False)


@pages.route("GET", "/incidents/{incident}/entry/deceased", ENTERING, audit=None, internet=True)
async def death_entry_page(service: Service, caller: Account, incident: Incident) -> View:
    return await _entry_page(service, caller, incident, dead=True)


@pages.route("GET", "/public/check-in", ANYONE, internet=True)
async def check_in_page(request: Request) -> View:
    """The browser itself holds the page to its promise that nothing is sent."""
    return public_view("check_in.html", request).allowing(connect_src="'none'", form_action="'none'")


@pages.route("GET", _UPLOAD, ENTERING, audit=None, internet=True)
async def upload_page(service: Service, caller: Account, incident: Incident) -> View:
    return View(
        "upload.html", largest=LARGEST_FILE, imports=(await api.list_own_imports(service, caller, incident)).items
    )


@pages.route("GET", f"{_UPLOAD}/progress", ENTERING, audit=None, internet=True)
async def upload_progress(service: Service, caller: Account, incident: Incident) -> View:
    return View("upload_progress.html", imports=(await api.list_own_imports(service, caller, incident)).items)


@pages.route("POST", f"{_UPLOAD}/preview", ENTERING, at_once=10, audit="view", internet=True)
async def preview_upload(
    service: Service, caller: Account, incident: Incident, language: Language, request: Request
) -> View:
    preview = await api.compare_roster(service, caller, incident, language, request)
    return View("upload_preview.html", result=preview, fields=names_of_fields(language), meanings=MEANINGS)


@pages.route("POST", _UPLOAD, ENTERING, at_once=50, internet=True, when_closed=True)
async def confirm_upload(
    service: Service, caller: Account, incident: Incident, language: Language, request: Request
) -> View:
    result = await api.import_roster(service, caller, incident, language, request)
    return View(
        "upload_result.html", result=result, not_yet_in_force=urgent_restrictions.NOT_YET_IN_FORCE.say(language)
    )


@pages.route("POST", f"{_UPLOAD}/columns", ENTERING, body_limit=512 * 1024, audit=None, internet=True, when_closed=True)
async def remember_columns(service: Service, caller: Account, body: api.Columns) -> api.SavedColumns:
    saved = await api.show_saved_columns(service, caller)
    return await api.save_columns(service, caller, api.Columns(saved.columns | body.columns))


@pages.route("GET", "/incidents/{incident}/forms", ENTERING, audit=None, internet=True)
async def forms_page() -> View:
    return View("forms.html")


@pages.route("GET", "/incidents/{incident}/forms/template.xlsx", ENTERING, at_once=10, audit=None, internet=True)
async def blank_roster() -> Response:
    return await api.blank_template(api.TemplateRequest())


@pages.route("GET", "/incidents/{incident}/forms/1.pdf", ENTERING, at_once=4, audit=None, internet=True)
async def blank_form_1(incident: Incident) -> Response:
    return await pdf("form-1", partial(form_1, incident))


@pages.route("GET", "/incidents/{incident}/forms/2.pdf", ENTERING, at_once=4, audit=None, internet=True)
async def blank_form_2(incident: Incident) -> Response:
    return await pdf("form-2", partial(form_2, incident))


@pages.route("GET", "/incidents/{incident}/forms/3.pdf", ENTERING, at_once=4, audit=None, internet=True)
async def blank_form_3(caller: Account, incident: Incident) -> Response:
    return await pdf("form-3", partial(form_3, incident, caller.org))
