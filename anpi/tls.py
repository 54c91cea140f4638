"""The certificate that a listener shows to its clients."""

import os
import ssl
from pathlib import Path
from typing import NamedTuple

from anpi.failure import Failure

# TLS 1.2 with forward secrecy and authenticated encryption only. Every TLS 1.3 suite has both.
CIPHERS = "ECDHE+AESGCM:ECDHE+CHACHA20"


class Identity(NamedTuple):
    certificate: Path
    key: Path
    context: ssl.SSLContext


def _readable(variable: str) -> Path:
    path = Path(os.environ[variable]).absolute()
    try:
        path.open("rb").close()
    except OSError as error:
        cure = "Let anpi's user read it." if isinstance(error, PermissionError) else "Name a PEM file."
        raise Failure(f"{variable}: cannot read {path} ({error.strerror}). {cure}") from None
    return path


def identity(prefix: str) -> Identity | None:
    """From PREFIX_CERTIFICATE and PREFIX_KEY, if they are set."""
    of_certificate, of_key = f"{prefix}_CERTIFICATE", f"{prefix}_KEY"
    variables = (of_certificate, of_key)
    given = [variable for variable in variables if os.environ.get(variable)]
    if not given:
        return None
    if len(given) == 1:
        raise Failure(f"Set both {of_certificate} and {of_key}, or neither.")
    certificate, key = map(_readable, variables)

    def refuse_a_passphrase() -> str:
        raise Failure(f"{of_key}: {key} is under a passphrase. Give a key without one, readable only by anpi's user.")

    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(certificate)
    except ssl.SSLError:
        raise Failure(f"{of_certificate}: {certificate} holds no certificate. Name a PEM file.") from None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    context.set_ciphers(CIPHERS)
    try:
        context.load_cert_chain(certificate, key, refuse_a_passphrase)
    except ssl.SSLError as error:
        raise Failure(
            f"{of_key}: {key} cannot be used with {certificate} ({error.reason or 'not a key'}). "
            "Name that certificate's private key, as PEM."
        ) from None
    return Identity(certificate, key, context)


def server_context(prefix: str) -> ssl.SSLContext | None:
    return found.context if (found := identity(prefix)) else None
