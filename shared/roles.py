"""Who may do what (第3)."""

from typing import Annotated, Literal, get_args

from msgspec import Meta, Struct

Role = Literal["input", "counter", "organiser", "admin", "red_cross"]

ALL_STAFF: frozenset[Role] = frozenset(get_args(Role))
ENTERING: frozenset[Role] = frozenset(["input", "counter", "organiser"])
ANSWERING: frozenset[Role] = frozenset(["counter", "organiser"])
SEARCHING: frozenset[Role] = ANSWERING | {"red_cross"}
ORGANISING: frozenset[Role] = frozenset(["organiser"])
ADMINISTERING: frozenset[Role] = frozenset(["admin"])
OVERSEEING: frozenset[Role] = ADMINISTERING | ORGANISING

UserName = Annotated[str, Meta(pattern=r"^[a-z0-9][a-z0-9._-]{2,63}$(?!\n)", description="3 to 64 of a-z 0-9 . _ -")]


class Account(Struct, frozen=True):
    user: str
    org: str
    role: Role
