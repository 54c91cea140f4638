"""Tells a retry from a reused id, and a change to the latest revision from one made on a stale page."""

from hashlib import blake2b

import msgspec

from shared.problems import Problem
from shared.translations.phrases import _


def digest_of(request: object, caller: str) -> bytes:
    return blake2b(msgspec.json.encode([caller, request]), digest_size=16).digest()


def check_retry(stored: bytes, given: bytes) -> None:
    if stored != given:
        raise Problem(
            409,
            "id_reused",
            _("This id is stored with other content, and this request was not stored. Send it under a new id."),
        )


def revision_conflict() -> Problem:
    return Problem(
        409,
        "changed",
        _("Someone else changed this first, and yours was not stored. Look at the latest, and send yours again."),
    )


def check_revision(seen: object | None, stored: object) -> None:
    if seen is not None and seen != stored:
        raise revision_conflict()
