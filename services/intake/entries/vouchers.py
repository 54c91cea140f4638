"""Proofs that the entry page was served to an ID, and the key that the page brings for the terminal's roster."""

import hmac
import time
from datetime import timedelta

from msgspec import Struct
from msgspec.structs import astuple, replace

from services.intake.entries.queued_entries import Queued
from services.intake.entries.sealed_entries import Seal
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


def _signed(secret: str, *words: object) -> str:
    return hmac.new(secret.encode(), " ".join(map(str, words)).encode(), "sha256").hexdigest()


async def _own_secret(service: Service) -> str:
    """It changes with the token secret, so a restore ends the proofs as it ends the sessions."""
    return await service.part(Seal).secret_for(f"proofs {service.settings.token_secret}")


async def _proof(service: Service, *words: object) -> str:
    """While the token secret makes sessions, a process that knows no other secret may be the one to read this."""
    if service.settings.believes_the_token_secret():
        return _signed(service.settings.token_secret, *words)
    return _signed(await _own_secret(service), *words)


async def _is_proof(service: Service, given: str, *words: object) -> bool:
    """A terminal may have been without a line since the last page that was signed with the token secret."""
    secrets = [await _own_secret(service)]
    if service.settings.believes_the_token_secret(longer=WRITER_LIFETIME):
        secrets.append(service.settings.token_secret)
    return any(hmac.compare_digest(given.encode(), _signed(secret, *words).encode()) for secret in secrets)


async def voucher_for(service: Service, incident: str, org: str, user: str) -> str:
    return await _proof(service, "voucher", incident, org, user)


async def is_vouched_for(service: Service, queued: Queued) -> bool:
    return await _is_proof(service, queued.voucher, "voucher", queued.incident, queued.org, queued.user)


async def writer_for(service: Service, incident: str, claims: Claims) -> Writer:
    org = claims.account.org
    writer = Writer(incident, org, claims.sub, claims.generation, claims.body_generation, int(time.time()))
    return replace(writer, signature=await _proof(service, "writer", *astuple(writer)))


async def is_genuine(service: Service, writer: Writer) -> bool:
    return await _is_proof(service, writer.signature, "writer", *astuple(replace(writer, signature="")))


def has_expired(writer: Writer) -> bool:
    return time.time() - writer.served_at > WRITER_LIFETIME.total_seconds()


def roster_key_for(service: Service, incident: str, org: str) -> str:
    """Every shift of a body gets the same one. A terminal has it only in the page, which signing out deletes."""
    return _signed(service.settings.token_secret, "terminal roster", incident, org)
