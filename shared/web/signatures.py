"""How a token is written, and how its signature is checked.

    JWT                 Signed by the registry with its Ed25519 key or, where there is none, with the shared secret.
    JWT~UNTIL~MAC       A browser's. UNTIL is when it has been idle for too long, and MAC is under the shared secret.

So any service can move a browser's idle time on, up to the end that the registry signed, and none can do more.
"""

import hmac
from collections.abc import Mapping
from datetime import datetime
from functools import lru_cache
from typing import Any

import jwt
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from shared.runtime.settings import Settings

_REQUIRE_AN_END: Any = {"require": ["exp"]}


def _mac(secret: str, text: str) -> str:
    return hmac.digest(secret.encode(), text.encode(), "sha256")[:16].hex()


def _audience(secret: str) -> str:
    """So a new shared secret ends every session, even if the pair of keys stays."""
    return _mac(secret, "token audience")


def _with_idle_time(signed: str, until: float, secret: str) -> str:
    text = f"{signed}~{round(until * 1000)}"
    return f"{text}~{_mac(secret, f'idle time {text}')}"


def _is_signed_with_the_key(token: str) -> bool:
    return jwt.get_unverified_header(token.partition("~")[0]).get("alg") == "EdDSA"


def write(claims: Mapping[str, Any], settings: Settings) -> str:
    secret = settings.token_secret
    if not settings.token_private_key:
        return jwt.encode(dict(claims), secret, "HS256")
    key = Ed25519PrivateKey.from_private_bytes(bytes.fromhex(settings.token_private_key))
    signed = jwt.encode({**claims, "exp": claims["end"] or claims["exp"], "aud": _audience(secret)}, key, "EdDSA")
    return _with_idle_time(signed, claims["exp"], secret) if claims["end"] else signed


def rewrite(token: str, claims: Mapping[str, Any], secret: str) -> str:
    """A token that has been verified, with the `exp` of these claims. It needs no private key."""
    if _is_signed_with_the_key(token):
        return _with_idle_time(token.partition("~")[0], claims["exp"], secret)
    return jwt.encode(dict(claims), secret, "HS256")


@lru_cache(maxsize=20_000)  # A browser's token changes with every page, but this part of it does not.
def _verify_with_the_key(signed: str, public_key: str, secret: str) -> Mapping[str, Any]:
    key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(public_key))
    return jwt.decode(signed, key, ["EdDSA"], _REQUIRE_AN_END, audience=_audience(secret))


def _verify_idle_time(token: str, claims: Mapping[str, Any], secret: str) -> Mapping[str, Any]:
    if "~" not in token and not claims.get("end"):
        return claims
    text, _, mac = token.rpartition("~")
    until = text.partition("~")[2]
    if not hmac.compare_digest(mac, _mac(secret, f"idle time {text}")) or not until.isdecimal() or len(until) > 20:
        raise jwt.InvalidSignatureError
    return {**claims, "exp": min(int(until) / 1000, claims["exp"]), "end": claims["exp"]}


def verify(token: str, secret: str, public_key: str | None, secret_until: datetime | None) -> Mapping[str, Any]:
    """Returns the claims, whose `exp` the caller must check at each use. Each algorithm has a key of its own."""
    if not token.isascii():
        raise jwt.DecodeError
    if public_key and _is_signed_with_the_key(token):
        return _verify_idle_time(token, _verify_with_the_key(token.partition("~")[0], public_key, secret), secret)
    claims = jwt.decode(token, secret, ["HS256"], _REQUIRE_AN_END)
    if not public_key:
        return claims
    if secret_until is None:
        raise jwt.InvalidAlgorithmError
    # Whatever the registry signs on the strength of this token then ends at that time too.
    ends = {name: claims[name] for name in ("exp", "end") if isinstance(claims.get(name), int | float)}
    return claims | {name: min(end, secret_until.timestamp()) for name, end in ends.items()}
