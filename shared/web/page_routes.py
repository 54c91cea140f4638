"""The route class of pages: `APIRouter(route_class=PageRoute)`.

A page's route is like one of the API, but its browser is signed in by a cookie, and its endpoint may return a `View`.
"""

from typing import Any

from fastapi import Depends, Request, Response, params

from shared.audit import audit_context
from shared.problems import Problem
from shared.runtime.sent_forms import FORM_SUBMISSION, FormSubmission, SentBeforeError
from shared.runtime.service import Service
from shared.translations.languages import Language
from shared.web import form_submissions, kept_forms, sessions
from shared.web.errors import problem_response
from shared.web.form_submissions import read_form
from shared.web.page_form import PageForm
from shared.web.pages import View, go_to, problem_page, render
from shared.web.routes import ApiRoute, Endpoint
from shared.web.second_factor import SecondFactorRequired
from shared.web.tokens import ActingEnded, SessionEnded


class PageRoute(ApiRoute):
    def implied_dependencies(self) -> list[params.Depends]:
        """A form that is only a button has no fields for its endpoint, but it has a token that must be read."""
        return [Depends(read_form)] if self._takes_a_posted_form() else []

    def _takes_a_posted_form(self) -> bool:
        reads_the_body_itself = self.body_type is not None or "request" in self.type_hints
        return self.method == "POST" and (self.type_given_by(read_form) is not None or not reads_the_body_itself)

    def language_of(self, request: Request) -> Language:
        return sessions.chosen_language(request)

    def token_of(self, request: Request, service: Service) -> str:
        return sessions.token_of(request, service)

    def check_origin(self, request: Request) -> None:
        if kept_forms.is_redisplay(request):
            # It came as a GET, which any site can make a browser send. Only `read_form` makes that harmless.
            if not self._takes_a_posted_form():
                raise kept_forms.NotKeptError
        elif self.method != "GET":
            sessions.refuse_other_sites(request)

    async def respond(self, request: Request, endpoint: Endpoint, arguments: dict[str, Any]) -> Response:
        service: Service = request.state.service
        submission = getattr(request.state, "submission", None) or FormSubmission()
        answer = await self._call_once(request, endpoint, arguments, submission)
        if isinstance(answer, View):
            response = render(request, answer, f"services.{service.name}", arguments)
            sessions.remember_change(request, response, has_changed=False)
        else:
            response = self.as_response(answer)
            if submission.has_committed and self.audit_kind != "sign_in":
                sessions.remember_change(request, response, has_changed=True)
        if not request.url.path.startswith("/public"):
            sessions.remember_language(request, response)
        claims = getattr(request.state, "claims", None)
        # A script that only polls does not keep a session alive.
        if claims and (isinstance(answer, View) or kept_forms.was_posted(request)):
            sessions.renew(request, response, service, claims)
        return response

    async def _call_once(
        self, request: Request, endpoint: Endpoint, arguments: dict[str, Any], submission: FormSubmission
    ) -> object:
        """A form that was sent before gets the answer of its first sending."""
        context_token = FORM_SUBMISSION.set(submission)
        try:
            answer = await self.call_endpoint(request, endpoint, arguments)
        except (SentBeforeError, Problem) as error:
            if isinstance(error, Problem) and error.status >= 500:
                raise
            if first_answer := await form_submissions.answer_of_first_sending(request, submission):
                return first_answer
            raise
        finally:
            FORM_SUBMISSION.reset(context_token)
        if _shows_errors(request, answer):
            return await form_submissions.answer_of_first_sending(request, submission) or answer
        if submission.has_committed:
            await form_submissions.remember_answer(request, submission, answer)
        elif isinstance(answer, View) and audit_context().kind == "change":
            audit_context().kind = "view"  # The page has only asked a question back.
        return answer

    def error_response(self, request: Request, problem: Problem) -> Response:
        if isinstance(problem, kept_forms.NotKeptError):
            audit_context().kind = None
            return go_to("/")
        if "application/json" in request.headers.get("accept", ""):  # A page's script is asking.
            if isinstance(problem, SecondFactorRequired):
                # A terminal's offline copy of its script then keeps its queue, and asks for a sign-in.
                problem.status = 401
            return problem_response(problem, sessions.chosen_language(request))
        if problem.code == "initial_password":
            return go_to("/account")
        if isinstance(problem, SecondFactorRequired) and not kept_forms.was_posted(request):
            return go_to("/account")
        if problem.status == 401 and (request.method == "GET" or kept_forms.is_redisplay(request)):
            return _go_to_sign_in(request, problem)
        return problem_page(request, problem)


def _shows_errors(request: Request, answer: object) -> bool:
    if not isinstance(answer, View):
        return False
    form = answer.context.get("form", getattr(request.state, "form", None))
    return isinstance(form, PageForm) and bool(form.errors)


def _go_to_sign_in(request: Request, problem: Problem) -> Response:
    query = {}
    if request.url.path != "/" and request.method == "GET":
        query["next"] = request.url.path
    if isinstance(problem, SessionEnded) and problem.is_stopped:
        query["stopped"] = "yes"
    if isinstance(problem, ActingEnded):
        query["acting"] = "ended"
    return go_to("/sign-in", None, **query)
