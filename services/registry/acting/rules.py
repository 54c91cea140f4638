"""Who may act for which body, and for how long. Pure functions."""

from datetime import datetime, timedelta
from typing import Annotated
from uuid import UUID, uuid4

from msgspec import Meta, Struct

from services.registry.register import EndTime, read_end, refuse_while_acting
from shared.bodies import RED_CROSS, bodies, is_at_or_above
from shared.problems import invalid
from shared.roles import OVERSEEING, Account
from shared.translations.phrases import _
from shared.web.parameters import Reason

LONGEST = timedelta(days=7)


class ActingRequest(Struct, forbid_unknown_fields=True):
    """`until` is at most 7 days ahead. The other body reads the reason, and it is kept for good: name no resident."""

    org: Annotated[str, Meta(max_length=6, description="The code of a body below one's own")]
    reason: Reason
    until: EndTime


class Acting(Struct):
    """The ID `user` of the body `acting_from` acts, or acted, for the body `org`."""

    id: UUID
    user: str
    role: str
    acting_from: str
    org: str
    reason: str
    began_at: datetime
    until: datetime
    ended_at: datetime | None = None
    ended_by: str | None = None
    in_force: bool = True


def bodies_below(own: str) -> list[str]:
    return [code for code in bodies() if code not in (own, RED_CROSS) and is_at_or_above(own, code)]


def new_acting(caller: Account, wanted: ActingRequest, now: datetime, id_expires_at: datetime | None) -> Acting:
    refuse_while_acting(caller)
    if wanted.org not in bodies_below(caller.org):
        raise invalid("org", _("Choose a body below your own."))
    until = read_end("until", wanted.until, now)
    if until > now + LONGEST:
        raise invalid("until", _("Give a time within {days} days. Begin again if more are needed.", days=LONGEST.days))
    until = min(until, id_expires_at or until)
    return Acting(uuid4(), caller.user, caller.role, caller.org, wanted.org, wanted.reason, now, until)


def concerns(acting: Acting, caller: Account) -> bool:
    """Whether the caller may see it and end it."""
    return acting.user == caller.user or (caller.role in OVERSEEING and caller.org in (acting.org, acting.acting_from))
