"""A browser's sign-in and its language, each in a cookie."""

import hmac
import time
from functools import cache
from urllib.parse import urlsplit

from fastapi import Request, Response
from msgspec.structs import replace

from shared.problems import forbidden
from shared.roles import ROLES
from shared.runtime.service import Service
from shared.translations.languages import Language, offered_or_default
from shared.translations.phrases import _
from shared.web.tokens import Claims, extend, sign

_LANGUAGE = "anpi_language"
_JUST_CHANGED = "anpi_just_changed"


@cache
def _cookie(secret: str) -> str:
    """Cookies ignore the port, and several installations may run on one host."""
    return "anpi_session_" + hmac.new(secret.encode(), b"cookie name", "sha256").hexdigest()[:8]


def _name(request: Request, service: Service) -> str:
    """The prefix stops a neighbouring host, or a page without TLS, from planting one."""
    name = _cookie(service.settings.token_secret)
    return f"__Host-{name}" if _is_secure(request) else name


def _is_secure(request: Request) -> bool:
    return request.url.scheme == "https"


def token_of(request: Request, service: Service) -> str:
    return request.cookies.get(_name(request, service), "")


def _until_idle(service: Service, claims: Claims) -> Claims:
    """An unattended browser is signed out, unless its role stays signed in."""
    last = claims.end or claims.exp
    until = last if ROLES[claims.role].stays_signed_in else min(last, time.time() + 60 * service.settings.idle_minutes)
    return replace(claims, exp=until, end=last)


def _set_token(request: Request, response: Response, service: Service, token: str) -> None:
    response.set_cookie(_name(request, service), token, secure=_is_secure(request), httponly=True, samesite="lax")


def begin(request: Request, response: Response, service: Service, claims: Claims) -> None:
    """Only the registry can."""
    _set_token(request, response, service, sign(_until_idle(service, claims), service.settings))


def renew(request: Request, response: Response, service: Service, claims: Claims) -> None:
    """Moves the idle time of the request's own session on."""
    name = _name(request, service)
    if not any(cookie.startswith(name) for cookie in response.headers.getlist("set-cookie")):
        token = extend(token_of(request, service), _until_idle(service, claims), service.settings)
        _set_token(request, response, service, token)


def end(request: Request, response: Response, service: Service) -> None:
    response.delete_cookie(_name(request, service), secure=_is_secure(request), httponly=True)


def remember(request: Request, response: Response, name: str, value: str, path: str = "/") -> None:
    response.set_cookie(name, value, 365 * 86400, path=path, secure=_is_secure(request), httponly=True, samesite="lax")


def chosen_language(request: Request) -> Language:
    """Japanese until another language is asked for, whatever the browser prefers."""
    return offered_or_default(request.query_params.get("lang", request.cookies.get(_LANGUAGE)))


def remember_language(request: Request, response: Response) -> None:
    if "lang" in request.query_params:
        remember(request, response, _LANGUAGE, chosen_language(request))


def has_just_changed(request: Request) -> bool:
    """Whether this is the page that follows a change, on which a second click would land."""
    return _JUST_CHANGED in request.cookies


def remember_change(request: Request, response: Response, has_changed: bool) -> None:
    if has_changed:
        response.set_cookie(_JUST_CHANGED, "yes", 30, secure=_is_secure(request), httponly=True, samesite="lax")
    elif has_just_changed(request):
        response.delete_cookie(_JUST_CHANGED, secure=_is_secure(request), httponly=True)


def refuse_other_sites(request: Request) -> None:
    """A browser says where a request comes from. Over plain HTTP it sends only Origin."""
    site, origin = request.headers.get("sec-fetch-site"), request.headers.get("origin")
    if site:
        is_another_site = site != "same-origin"
    elif origin:
        is_another_site = urlsplit(origin).netloc != request.headers.get("host")
    else:
        is_another_site = False
    if is_another_site:
        raise forbidden(_("Another site cannot send this. Use this system's own page."))
