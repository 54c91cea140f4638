"""Reads a page's form, and has it make its change once, however often the browser sends it."""

import hmac
from uuid import UUID

from fastapi import Request, Response

from shared.audit import audit_context
from shared.bodies import bodies
from shared.problems import not_applicable
from shared.runtime.sent_forms import FormSubmission, Outcome
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web import kept_forms
from shared.web.jinja_environment import FORM_TOKEN
from shared.web.page_form import PageForm
from shared.web.pages import go_to
from shared.web.tokens import Claims


async def read_form(request: Request) -> PageForm:
    """A dependency. It also sets `request.state.submission`, by which a second sending of the form is recognised."""
    state = request.state
    secret: str = state.service.settings.token_secret
    claims: Claims | None = getattr(state, "claims", None)
    if kept_forms.is_redisplay(request):
        form = PageForm.decode(kept_forms.kept_fields(request, secret, claims))
        state.submission = FormSubmission(is_redisplay=True)
    else:
        form = await PageForm.read(request, request.scope["route"].access.body_limit)
        if request.method == "POST" and claims:
            _refuse_another_bodys_page(form, claims)
            if not form.holds_a_secret():
                state.kept_at = kept_forms.redisplay_address(request, form.fields, secret, claims)
            if form.get(FORM_TOKEN):
                state.submission = FormSubmission(_key_of(request, form, secret, claims))
    state.form = form
    return form


def _refuse_another_bodys_page(form: PageForm, claims: Claims) -> None:
    opened_for, working_for = form.get(FORM_TOKEN).partition(".")[2], claims.account.org
    if opened_for in bodies() and opened_for != working_for:
        raise not_applicable(
            _(
                "This page was opened for {then}, and you now work for {now}. Nothing was done. Open the page again.",
                then=bodies()[opened_for].name,
                now=bodies()[working_for].name,
            )
        )


def _key_of(request: Request, form: PageForm, secret: str, claims: Claims) -> UUID:
    sent = b"\n".join([claims.sub.encode(), request.url.path.encode(), form.fields])
    return UUID(bytes=hmac.digest(secret.encode(), sent, "sha256")[:16])


async def answer_of_first_sending(request: Request, submission: FormSubmission) -> Response | None:
    """If the same form has made its change before, the answer that it got then. By now it might be refused."""
    if submission.key is None or submission.has_committed:
        return None
    service: Service = request.state.service
    outcome = await service.sent_forms.outcome(submission.key)
    if outcome is None:
        return None
    audit_context().kind = None  # The first sending has its note.
    request.state.kept_at = None
    return _answer_again(outcome)


def _answer_again(outcome: Outcome) -> Response:
    if outcome.led_to:
        return go_to(outcome.led_to)
    if outcome.led_to is None:
        raise not_applicable(
            _("This was sent before. Check the result on the page before, and do it again if it is not done.")
        )
    raise not_applicable(_("This has been done already, and was not repeated."))


async def remember_answer(request: Request, submission: FormSubmission, answer: object) -> None:
    """After the form has made its change, keeps where it led, for a second sending."""
    request.state.kept_at = None
    if submission.key:
        led_to = answer.headers.get("location", "") if isinstance(answer, Response) else ""
        await request.state.service.sent_forms.finish(submission.key, led_to)
