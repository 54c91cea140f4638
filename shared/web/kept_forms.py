"""An address for a page that answered a POST, so that Back, a reload and the language switch can ask for it again.

What was typed may name someone, so the address holds it encrypted. Only this server can read it, and only for the
sign-in that typed it.
"""

import hmac
import zlib
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Sequence
from re import Pattern
from urllib.parse import urlencode, urlsplit

from fastapi import Request
from nacl.exceptions import CryptoError
from nacl.secret import SecretBox
from starlette.datastructures import QueryParams
from starlette.types import ASGIApp, Receive, Scope, Send

from shared.problems import Problem
from shared.translations.phrases import Bilingual
from shared.web.tokens import Claims

PARAMETER = "kept"
_REDISPLAY = "anpi.redisplay"
# A request line and a Referer must each fit nginx's 8 kB.
_LONGEST = 6000


class RedisplayMiddleware:
    """Sends a GET for such an address to the route that took the POST, which shows its page and stores nothing."""

    def __init__(self, app: ASGIApp, form_paths: Sequence[Pattern[str]]) -> None:
        self.app = app
        self._form_paths = form_paths

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        holds_a_form = scope.get("query_string", b"").startswith(f"{PARAMETER}=".encode())
        if (
            holds_a_form
            and scope.get("method") == "GET"
            and any(path.match(scope["path"]) for path in self._form_paths)
        ):
            scope = {**scope, "method": "POST", _REDISPLAY: True}
        await self.app(scope, receive, send)


class NotKeptError(Problem):
    """The address holds no form that this sign-in typed. The browser is sent to the home page, and shown no text."""

    def __init__(self) -> None:
        super().__init__(404, "not_found", Bilingual("", ""))


def is_redisplay(request: Request) -> bool:
    return _REDISPLAY in request.scope


def was_posted(request: Request) -> bool:
    return request.method == "POST" and not is_redisplay(request)


def _box(secret: str, claims: Claims, path: str) -> SecretBox:
    return SecretBox(hmac.digest(secret.encode(), f"kept form\n{claims.session}\n{path}".encode(), "sha256"))


def _address(path: str, query: QueryParams, *left_out: str, first: str = "") -> str:
    rest = urlencode([pair for pair in query.multi_items() if pair[0] not in ("lang", *left_out)])
    return f"{path}?{'&'.join(filter(None, (first, rest)))}".removesuffix("?")


def own_address(request: Request) -> str:
    return _address(request.url.path, request.query_params)


def address_before(request: Request) -> str:
    """The address of the page that held the form."""
    before = urlsplit(request.headers.get("referer", ""))
    is_ours = before.netloc == request.headers.get("host") and before.path[:1] == "/" and before.path[1:2] not in "/\\"
    return _address(before.path, QueryParams(before.query), "done") if is_ours else "/"


def redisplay_address(request: Request, fields: bytes, secret: str, claims: Claims) -> str | None:
    """An address that holds the form's fields, encrypted. None if they are too long for an address."""
    sealed = _box(secret, claims, request.url.path).encrypt(zlib.compress(fields))
    text = urlsafe_b64encode(sealed).decode().rstrip("=")
    if len(text) > _LONGEST:
        return None
    return _address(request.url.path, request.query_params, PARAMETER, first=f"{PARAMETER}={text}")


def kept_fields(request: Request, secret: str, claims: Claims | None) -> bytes:
    if claims is None:
        raise NotKeptError
    try:
        sealed = urlsafe_b64decode(request.query_params.get(PARAMETER, "") + "==")
        return zlib.decompress(_box(secret, claims, request.url.path).decrypt(sealed))
    except (ValueError, CryptoError):
        raise NotKeptError from None


def in_language(address: str, language: str) -> str:
    return f"{address}{'&' if '?' in address else '?'}lang={language}"
