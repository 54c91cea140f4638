"""One-time codes (RFC 6238), as authenticator apps make them."""

import hmac
import time

import pyotp
from nacl.secret import SecretBox

from services.registry.keys import key_for
from shared.japanese.folding import narrow
from shared.runtime.settings import Settings

_STEP = 30


def new_key(settings: Settings) -> tuple[str, bytes]:
    """As it is shown, and as it is kept."""
    key = pyotp.random_base32()
    return key, bytes(SecretBox(key_for(settings, "totp")).encrypt(key.encode()))


def address_for(key: str, user: str) -> str:
    return pyotp.TOTP(key).provisioning_uri(name=user, issuer_name="anpi")


def step_of(settings: Settings, sealed: bytes, code: str) -> int | None:
    """The time step that the code is for: this one, or one beside it."""
    codes = pyotp.HOTP(SecretBox(key_for(settings, "totp")).decrypt(sealed).decode())
    typed = "".join(narrow(code).split()).encode()
    step = int(time.time()) // _STEP
    return next(
        (each for each in (step, step - 1, step + 1) if hmac.compare_digest(codes.at(each).encode(), typed)), None
    )
