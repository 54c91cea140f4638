"""Kinds of parameter that the routes of several services take."""

from typing import Annotated

from msgspec import Meta, Struct

Cursor = Annotated[str, Meta(pattern=r"^[0-9]{1,18}$", description="The `next` of the page before")]
Reason = Annotated[str, Meta(min_length=1, max_length=1000, pattern=r"\S", description="Why, in 1 to 1,000 characters")]
Limit = Annotated[int, Meta(ge=1, le=1000)]


class Paging(Struct, forbid_unknown_fields=True):
    after: Cursor | None = None
    limit: Limit = 100
