from collections.abc import AsyncIterator, Sequence
from datetime import timedelta

from fastapi import APIRouter, Depends, Request, Response

from services.registry import labels, store
from services.registry.api import accounts as api
from services.registry.api import batches
from services.registry.api.audit import AuditQuery, find_notes
from services.registry.api.sessions import find
from services.registry.register import AccountRequest, Holder, NewAccount, Registered, is_in_charge
from shared.audit import audit_context
from shared.bodies import municipalities_under
from shared.japanese.dates import JAPAN, now
from shared.japanese.folding import narrow
from shared.problems import not_applicable
from shared.roles import ADMINISTERING, Account, roles_of
from shared.sheets.writers import Layout
from shared.translations.phrases import _
from shared.web import edit_forms
from shared.web.access import Access
from shared.web.dependencies import CallerDep, ClaimsDep, FormDep, QueryString, ServiceDep
from shared.web.downloads import sheet
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.three_way_merge import fingerprint
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)
_ACTIONS = ("reset", "withdraw", "disable", "enable", "amend", "extend")


def _issue_view(caller: Account, form: PageForm) -> View:
    roles = roles_of(caller.org)
    return View("issue.html", roles=roles, labels=labels, form=form, municipalities=municipalities_under(caller.org))


def _issued_view(made: list[NewAccount]) -> View:
    return View("issued.html", made=made, most_slips=batches.MOST_AT_ONCE)


@router.get("/accounts", dependencies=[Depends(Access(ADMINISTERING, audit=None))])
async def accounts_page(service: ServiceDep, caller: CallerDep, form: FormDep) -> View:
    register = None
    with form.keeping_errors():
        register = await api.list_accounts(service, caller, read_parameters(form.some("org"), api.BodyQuery))
    alerts = await find_notes(service, caller, AuditQuery(kind="alert", since=(now() - timedelta(days=1)).isoformat()))
    return View("accounts.html", register=register, alerts=len(alerts), labels=labels)


@router.get("/accounts/register.xlsx", dependencies=[Depends(Access(ADMINISTERING, at_once=4, audit="account"))])
async def export_register(service: ServiceDep, caller: CallerDep, query: QueryString[api.BodyQuery]) -> Response:
    async def everyone() -> AsyncIterator[Sequence[Registered]]:
        yield (await api.list_accounts(service, caller, query)).items

    return await sheet(
        "anpi-register", "xlsx", Layout("管理簿", labels.REGISTER_HEADINGS, []), everyone(), labels.register_row
    )


@router.get("/accounts/issue", dependencies=[Depends(Access(ADMINISTERING, audit=None))])
async def issue_page(caller: CallerDep, form: FormDep) -> View:
    return _issue_view(caller, form)


@router.post("/accounts/issue", dependencies=[Depends(Access(ADMINISTERING, audit="account"))])
async def create_account_by_form(service: ServiceDep, claims: ClaimsDep, caller: CallerDep, form: FormDep) -> View:
    with form.keeping_errors():
        wanted = read_parameters(form.some(*AccountRequest.__struct_fields__), AccountRequest)
        return _issued_view([await api.create_account(service, claims, wanted)])
    return _issue_view(caller, form)


@router.post("/accounts/imports", dependencies=[Depends(Access(ADMINISTERING, at_once=2, audit="account"))])
async def import_accounts_by_form(service: ServiceDep, claims: ClaimsDep, caller: CallerDep, request: Request) -> View:
    form = PageForm()
    with form.keeping_errors():
        return _issued_view((await api.import_accounts(service, claims, request)).items)
    form.errors = {f"file:{field}": labels.with_its_row(field, phrase) for field, phrase in form.errors.items()}
    return _issue_view(caller, form)


@router.get("/accounts/batches", dependencies=[Depends(Access(ADMINISTERING, audit=None))])
async def batch_page(caller: CallerDep, form: FormDep) -> View:
    roles = [role for role in roles_of(caller.org) if role not in ADMINISTERING]
    return View("batch.html", form=form, roles=roles, labels=labels, most=batches.MOST_AT_ONCE)


@router.post("/accounts/batches", dependencies=[Depends(Access(ADMINISTERING, at_once=2, audit="account"))])
async def issue_batch_by_form(service: ServiceDep, claims: ClaimsDep, request: Request, form: FormDep) -> View:
    with form.keeping_errors():
        typed = form.some(*batches.BatchRequest.__struct_fields__) | {"count": narrow(form.get("count"))}
        wanted = read_parameters(typed, batches.BatchRequest)
        return _issued_view((await batches.issue_batch(service, claims, request, wanted)).items)
    return await batch_page(claims.account, form)


@router.post("/accounts/slips", dependencies=[Depends(Access(ADMINISTERING, at_once=4, audit="export"))])
async def print_slips_by_form(service: ServiceDep, caller: CallerDep, request: Request, form: FormDep) -> Response:
    pairs = zip(form.all("user"), form.all("password"), strict=False)
    items = [{"user": user, "password": password} for user, password in pairs]
    return await batches.print_slips(service, caller, request, read_parameters({"items": items}, batches.SlipRequest))


@router.post("/accounts/one", dependencies=[Depends(Access(ADMINISTERING, audit="account"))])
async def work_on_account(service: ServiceDep, claims: ClaimsDep, caller: CallerDep, form: FormDep) -> View | Response:
    """A user name may be somebody's name, so even looking is a POST."""
    named = read_parameters(form.some("user"), api.Named)
    action = form.get("action")
    account = store.register_entry_of(await find(service, named.user))
    if account.org != caller.org:
        api.only_fdma(caller)
    stored = {name: str(getattr(account, name)) for name in Holder.__struct_fields__}
    revision = fingerprint(repr(stored))
    answer: View | Response | None = None
    audit_context().about = f"{named.user} {action}" if action in _ACTIONS else named.user
    with form.keeping_errors():
        done = go_to("/accounts", done="yes", org=account.org)
        if action == "reset":
            answer = _issued_view([await api.reset_account(service, claims, caller, named)])
        elif action == "extend":
            new_expiry = {"user": named.user, "expires_at": form.get("expires_at") or None}
            await api.set_account_expiry(service, claims, caller, read_parameters(new_expiry, api.ExpiryChange))
            answer = done
        elif action == "withdraw":
            await api.withdraw_account(service, caller, named)
            answer = done
        elif action in ("disable", "enable"):
            await api.set_disabled(service, caller, api.Disabling(action == "disable", named.user))
            answer = done
        elif action == "amend":
            edit_forms.require_choices(form)
            if form.get("revision", revision) != revision:
                raise not_applicable(_("Someone else changed this first."))
            wanted = read_parameters(form.some("user", *Holder.__struct_fields__), api.Amendment)
            await api.amend_account(service, caller, wanted)
            answer = done
    if form.errors and action == "amend":
        edit = edit_forms.go_on(form, stored, revision)
    else:
        edit = edit_forms.begin(stored, revision)
        edit.form.errors, edit.form.status = form.errors, form.status
    expires_at = f"{account.expires_at.astimezone(JAPAN):%Y-%m-%d %H:%M}" if account.expires_at else ""
    edit.form.put("expires_at", form.get("expires_at") if action == "extend" else expires_at)
    in_charge = is_in_charge(caller, account.org, account.role)
    return answer or View(
        "account.html", account=account, form=edit.form, edit=edit, in_charge=in_charge, labels=labels
    )


@router.post("/accounts/disabled", dependencies=[Depends(Access(ADMINISTERING, audit="account"))])
async def disable_body_by_form(service: ServiceDep, caller: CallerDep, form: FormDep) -> Response:
    done = await api.set_disabled(service, caller, read_parameters(form.some("org", "disabled"), api.Disabling))
    return go_to("/accounts", done="yes", org=done.org)
