"""A browser's sign-in and its language, each in a cookie."""

import hmac
from functools import cache
from urllib.parse import urlsplit

from starlette.requests import Request
from starlette.responses import Response

from shared.problems import Language, forbidden
from shared.roles import Account
from shared.web.tokens import account_of

_LANGUAGE = "anpi_language"


@cache
def _cookie(secret: str) -> str:
    """Cookies ignore the port, and several installations may run on one host."""
    return "anpi_session_" + hmac.new(secret.encode(), b"cookie name", "sha256").hexdigest()[:8]


def signed_in(request: Request, secret: str) -> Account:
    return account_of(request.cookies.get(_cookie(secret), ""), secret)


def begin(request: Request, response: Response, secret: str, token: str) -> None:
    response.set_cookie(_cookie(secret), token, secure=request.url.scheme == "https", httponly=True, samesite="lax")


def end(response: Response, secret: str) -> None:
    response.delete_cookie(_cookie(secret))


def chosen_language(request: Request) -> Language:
    """Japanese until English is asked for, whatever the browser prefers."""
    return "en" if request.query_params.get("lang", request.cookies.get(_LANGUAGE)) == "en" else "ja"


def remember_language(request: Request, response: Response) -> None:
    if "lang" in request.query_params:
        response.set_cookie(_LANGUAGE, chosen_language(request), max_age=365 * 86400, httponly=True, samesite="lax")


def refuse_other_sites(request: Request) -> None:
    """A browser says where a request comes from. Over plain HTTP it sends only Origin."""
    site, origin = request.headers.get("sec-fetch-site"), request.headers.get("origin")
    if site != "same-origin" if site else origin and urlsplit(origin).netloc != request.headers.get("host"):
        raise forbidden(
            "ほかのサイトからの送信は受け付けません。このシステムの画面から操作してください。",
            "Another site cannot send this. Use this system's own page.",
        )
