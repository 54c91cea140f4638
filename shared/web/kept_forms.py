"""An address for a page that answered a POST, so that Back, a reload and the language switch can ask for it again.

What was typed may name someone, so the address holds it encrypted. Only this server can read it, and only for the
sign-in that typed it.
"""

import hmac
import zlib
from base64 import urlsafe_b64decode, urlsafe_b64encode
from urllib.parse import urlencode, urlsplit

from nacl.exceptions import CryptoError
from nacl.secret import SecretBox
from starlette.datastructures import QueryParams
from starlette.requests import Request

from shared.web.tokens import Claims

PARAMETER = "kept"
# A request line and a Referer must each fit nginx's 8 kB.
_LONGEST = 6000


def _box(secret: str, claims: Claims, path: str) -> SecretBox:
    return SecretBox(hmac.digest(secret.encode(), f"kept form\n{claims.session}\n{path}".encode(), "sha256"))


def _address(path: str, query: QueryParams, *left_out: str, first: str = "") -> str:
    rest = urlencode([pair for pair in query.multi_items() if pair[0] not in ("lang", *left_out)])
    return f"{path}?{'&'.join(filter(None, (first, rest)))}".removesuffix("?")


def own_address(request: Request) -> str:
    return _address(request.url.path, request.query_params)


def address_before(request: Request) -> str:
    """Of the page that held the form."""
    before = urlsplit(request.headers.get("referer", ""))
    is_ours = before.netloc == request.headers.get("host") and before.path[:1] == "/" and before.path[1:2] not in "/\\"
    return _address(before.path, QueryParams(before.query), "done") if is_ours else "/"


def address_keeping(request: Request, fields: bytes, secret: str, claims: Claims) -> str | None:
    """None if there is too much for an address."""
    sealed = _box(secret, claims, request.url.path).encrypt(zlib.compress(fields))
    text = urlsafe_b64encode(sealed).decode().rstrip("=")
    if len(text) > _LONGEST:
        return None
    return _address(request.url.path, request.query_params, PARAMETER, first=f"{PARAMETER}={text}")


def kept_fields(request: Request, secret: str, claims: Claims) -> bytes | None:
    """None if the address is from another sign-in."""
    try:
        sealed = urlsafe_b64decode(request.query_params.get(PARAMETER, "") + "==")
        return zlib.decompress(_box(secret, claims, request.url.path).decrypt(sealed))
    except (ValueError, CryptoError):
        return None


def in_language(address: str, language: str) -> str:
    return f"{address}{'&' if '?' in address else '?'}lang={language}"
