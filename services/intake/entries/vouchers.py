"""Proofs that the entry page was served to an ID, and the key that the page brings for the terminal's roster."""

import hmac
import time
from datetime import timedelta

from msgspec import Struct
from msgspec.structs import astuple, replace

from services.intake.entries.queued_entries import Queued
from shared.runtime.service import Service
from shared.web.tokens import Claims

WRITER_LIFETIME = timedelta(days=30)


class Writer(Struct, frozen=True, forbid_unknown_fields=True):
    """The ID whose page wrote a queue file. Unlike a voucher, this proof ends with the ID's sessions, and with time."""

    incident: str
    org: str
    user: str
    generation: int
    body_generation: int
    served_at: int
    signature: str = ""


def _signed(service: Service, *words: object) -> str:
    return hmac.new(service.settings.token_secret.encode(), " ".join(map(str, words)).encode(), "sha256").hexdigest()


def voucher_for(service: Service, incident: str, org: str, user: str) -> str:
    return _signed(service, "voucher", incident, org, user)


def is_vouched_for(service: Service, queued: Queued) -> bool:
    expected = voucher_for(service, queued.incident, queued.org, queued.user)
    return hmac.compare_digest(queued.voucher.encode(), expected.encode())


def _signature_of(service: Service, writer: Writer) -> str:
    return _signed(service, "writer", *astuple(replace(writer, signature="")))


def writer_for(service: Service, incident: str, claims: Claims) -> Writer:
    org = claims.account.org
    writer = Writer(incident, org, claims.sub, claims.generation, claims.body_generation, int(time.time()))
    return replace(writer, signature=_signature_of(service, writer))


def is_genuine(service: Service, writer: Writer) -> bool:
    return hmac.compare_digest(writer.signature.encode(), _signature_of(service, writer).encode())


def has_expired(writer: Writer) -> bool:
    return time.time() - writer.served_at > WRITER_LIFETIME.total_seconds()


def roster_key_for(service: Service, incident: str, org: str) -> str:
    """Every shift of a body gets the same one. A terminal has it only in the page, which signing out deletes."""
    return _signed(service, "terminal roster", incident, org)
