"""Every error goes out as an RFC 9457 problem document."""

from http import HTTPStatus

import msgspec
from fastapi import Response
from fastapi.exceptions import RequestValidationError
from msgspec import Struct
from starlette.requests import ClientDisconnect

from shared.problems import Problem, TooOften, unavailable
from shared.runtime.database import is_transient
from shared.runtime.logs import CORRELATION_ID, describe, log
from shared.translations.languages import Language, locale_of
from shared.translations.phrases import _
from shared.web.validation import explain_parameter_error

PROBLEM_JSON = "application/problem+json"


class FieldProblem(Struct):
    field: str
    message: str


class ProblemDocument(Struct, omit_defaults=True):
    type: str
    title: str
    status: int
    code: str
    detail: str
    errors: tuple[FieldProblem, ...] = ()


def as_problem(error: Exception, route: str) -> Problem:
    if isinstance(error, Problem):
        return error
    if isinstance(error, RequestValidationError):
        return explain_parameter_error(error)
    if isinstance(error, ClientDisconnect):
        return Problem(400, "incomplete", _("The request broke off."))
    if is_transient(error):
        log.warning("database away or busy", route=route, correlation_id=CORRELATION_ID.get(), **describe(error))
        return unavailable()
    log.error("request failed", route=route, correlation_id=CORRELATION_ID.get(), **describe(error))
    return Problem(
        500, "internal_error", _("A fault in the system stopped this. Try again, and tell the operator if it goes on.")
    )


def problem_response(problem: Problem, language: Language) -> Response:
    document = ProblemDocument(
        "about:blank",
        HTTPStatus(problem.status).phrase,
        problem.status,
        problem.code,
        problem.phrase.say(language),
        tuple(FieldProblem(field, phrase.say(language)) for field, phrase in problem.errors),
    )
    headers = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "2"}}.get(problem.status, {})
    if isinstance(problem, TooOften):
        headers = {"Retry-After": str(problem.seconds)}
    return Response(
        msgspec.json.encode(document),
        problem.status,
        headers | {"Content-Language": locale_of(language).tag, "Cache-Control": "no-store"},
        PROBLEM_JSON,
    )
