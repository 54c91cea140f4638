"""The kinds of field that this service's forms share. Pure functions."""

from collections.abc import Sized
from datetime import datetime, timedelta
from typing import Annotated

import msgspec
from msgspec import Meta

from shared.bodies import bodies, is_at_or_above
from shared.japanese.dates import read_moment
from shared.problems import invalid, not_applicable
from shared.revisions import digest_of
from shared.translations.phrases import _

Line = Annotated[str, Meta(max_length=200)]
Name = Annotated[str, Meta(min_length=1, max_length=200, pattern=r"\S", description="1 to 200 characters")]
Prose = Annotated[str, Meta(max_length=4000)]
Message = Annotated[str, Meta(min_length=1, max_length=4000, pattern=r"\S", description="1 to 4,000 characters")]
Time = Annotated[str, Meta(max_length=100, description="As for an entry's written_at")]
BodyCode = Annotated[str, Meta(max_length=10)]
Count = Annotated[int, Meta(ge=0, le=100_000_000)]
Serial = Annotated[int, Meta(ge=1, le=100_000_000)]

_CLOCKS_DIFFER_BY = timedelta(minutes=10)


def past_time(field: str, text: str | None, now: datetime) -> datetime | None:
    moment = read_moment(field, text)
    if moment and moment > now + _CLOCKS_DIFFER_BY:
        raise invalid(field, _("This time is in the future. Check it."))
    return moment


def known_body(field: str, code: str) -> str:
    if code not in bodies() or not bodies()[code].reports_to:
        raise invalid(field, _("Give a six-digit body code, or fdma."))
    return code


def own_or_below(field: str, code: str | None, caller: str) -> str:
    """The caller's own body, if none is named."""
    if code and not is_at_or_above(caller, known_body(field, code)):
        raise invalid(field, _("Name your own body, or one that reports to it."))
    return code or caller


def at_or_below(code: str) -> list[str]:
    return [each for each, body in bodies().items() if body.reports_to and is_at_or_above(code, each)]


def as_typed(moment: datetime | None) -> str:
    return f"{moment:%Y-%m-%d %H:%M}" if moment else ""


def without_empty_later_fields(request: msgspec.Struct, *later_fields: str) -> dict[str, object]:
    """Leaves out the later fields that are empty, so that a retry has the same digest before and after an upgrade."""
    return {name: value for name, value in msgspec.structs.asdict(request).items() if value or name not in later_fields}


def revision_of(stored: object) -> str:
    """A revision made from the content, for a value that has no revision number."""
    return digest_of(stored, "").hex()


def check_limit(so_far: Sized, most: int) -> None:
    if len(so_far) >= most:
        raise not_applicable(_("The limit is {most} additions. Start a new one.", most=most))
