"""Who may do what (第3)."""

from typing import Literal, get_args

from msgspec import Struct

Role = Literal["input", "counter", "organiser", "admin", "red_cross"]

ALL_STAFF: frozenset[Role] = frozenset(get_args(Role))
ENTERING: frozenset[Role] = frozenset(["input", "counter", "organiser"])
ANSWERING: frozenset[Role] = frozenset(["counter", "organiser"])
SEARCHING: frozenset[Role] = ANSWERING | {"red_cross"}
ORGANISING: frozenset[Role] = frozenset(["organiser"])
ADMINISTERING: frozenset[Role] = frozenset(["admin"])


class Account(Struct, frozen=True):
    user: str
    org: str
    role: Role
