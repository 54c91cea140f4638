"""The staff's roles, and what each may do (第3). A new role needs only its entry in `ROLES`.

Code and templates never ask for a role by name. They ask whether it is in one of the sets below, as in
`caller.role in ORGANISING`.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

from msgspec import Meta, Struct

from shared.bodies import FDMA, RED_CROSS
from shared.translations.phrases import Term

Permission = Literal["enter", "search", "answer", "organise", "administer"]


@dataclass(frozen=True)
class RoleDefinition:
    label: Term
    permissions: tuple[Permission, ...]
    # What else a file of IDs may call it, beside its name and its Japanese label.
    other_names: tuple[str, ...] = ()
    # Whose accounts may have it. A government is a municipality, a prefecture or FDMA.
    bodies: tuple[Literal["government", "red_cross"], ...] = ("government",)
    # Its searches find only foreign nationals, and people whose nationality is not known.
    sees_only_foreign_nationals: bool = False
    # Its browser is not signed out when left unattended.
    stays_signed_in: bool = False


ROLES = {
    "input": RoleDefinition(
        Term("入力担当", "Input"),
        permissions=("enter",),
        other_names=("入力",),
        # A shelter's terminal shows little, and has a queue to send.
        stays_signed_in=True,
    ),
    "counter": RoleDefinition(
        Term("窓口担当", "Counter"),
        permissions=("enter", "search", "answer"),
        other_names=("提供", "窓口"),
    ),
    "organiser": RoleDefinition(
        Term("整理担当", "Organiser"),
        permissions=("enter", "search", "answer", "organise"),
        other_names=("整理・報告", "整理"),
    ),
    "admin": RoleDefinition(
        Term("管理者", "Administrator"),
        permissions=("administer",),
        bodies=("government", "red_cross"),
    ),
    "red_cross": RoleDefinition(
        Term("赤十字", "Red Cross"),
        permissions=("search",),
        bodies=("red_cross",),
        sees_only_foreign_nationals=True,
    ),
}

if TYPE_CHECKING:
    Role = str
else:
    Role = Literal[*ROLES]  # So msgspec refuses any other, and the OpenAPI document lists them.

# On the internet, whoever may make entries acts in this role.
ROLE_ON_THE_INTERNET = "input"


def _roles_that_may(permission: Permission) -> frozenset[Role]:
    return frozenset(name for name, role in ROLES.items() if permission in role.permissions)


ALL_STAFF = frozenset(ROLES)
ENTERING = _roles_that_may("enter")
SEARCHING = _roles_that_may("search")
ANSWERING = _roles_that_may("answer")
ORGANISING = _roles_that_may("organise")
ADMINISTERING = _roles_that_may("administer")
OVERSEEING = ADMINISTERING | ORGANISING
FOREIGN_NATIONALS_ONLY = frozenset(name for name, role in ROLES.items() if role.sees_only_foreign_nationals)


def roles_of(body: str) -> list[Role]:
    """Those that an account of this body may have. The administrator's comes last."""
    kind = "red_cross" if body == RED_CROSS else "government"
    names = [name for name, role in ROLES.items() if kind in role.bodies]
    return sorted(names, key=lambda name: name in ADMINISTERING)


UserName = Annotated[str, Meta(pattern=r"^[a-z0-9][a-z0-9._-]{2,63}$(?!\n)", description="3 to 64 of a-z 0-9 . _ -")]


class Account(Struct, frozen=True):
    user: str
    org: str
    role: Role

    @property
    def administers_fdma(self) -> bool:
        return self.org == FDMA and self.role in ADMINISTERING


class ActingAccount(Account, frozen=True):
    """An ID of the body `acting_from`, while it acts for the body `org` and has that body's rights."""

    acting_from: str


def acting_from(account: Account) -> str:
    """The ID's own body while it acts for another, and otherwise nothing."""
    return account.acting_from if isinstance(account, ActingAccount) else ""
