"""The register of IDs (表3-5), and what may be written in it. Pure functions."""

from datetime import datetime
from typing import Annotated, Literal

from msgspec import Meta, Struct

from shared.bodies import FDMA, bodies
from shared.problems import forbidden, invalid
from shared.roles import ADMINISTERING, Account, Role, UserName, roles_of
from shared.translations.phrases import _

Line = Literal["any", "government"]
Standing = Literal["initial", "active", "withdrawn", "disabled"]
BodyCode = Annotated[str, Meta(max_length=6, description="The caller's own body, if absent")]
_Text = Annotated[str, Meta(max_length=200)]


class Holder(Struct, kw_only=True, forbid_unknown_fields=True):
    """Who has the ID. One whose `line` is `government` cannot sign in from the internet."""

    line: Line = "any"
    holder: _Text = ""
    department: _Text = ""
    contact: _Text = ""
    remarks: _Text = ""


class AccountRequest(Holder, kw_only=True, forbid_unknown_fields=True):
    user: UserName
    role: Role
    org: BodyCode | None = None


class Registered(Holder, kw_only=True):
    """`initial` has yet to change its password. The body `withdrawn` it, or FDMA `disabled` it."""

    user: str
    org: str
    role: Role
    standing: Standing
    totp: bool
    issued_at: datetime
    password_set_at: datetime
    signed_in_at: datetime | None
    withdrawn_at: datetime | None


class NewAccount(Account, frozen=True):
    password: str


def known_body(code: str) -> str:
    if code not in bodies():
        raise invalid("org", _("Give a six-digit body code, fdma or jrc."))
    return code


def is_in_charge(caller: Account, org: str, role: Role) -> bool:
    """An administrator has their own body's accounts. FDMA's also has other bodies' administrators."""
    return org == caller.org or (caller.org == FDMA and role in ADMINISTERING)


def account_for(caller: Account, wanted: AccountRequest) -> Account:
    account = Account(wanted.user, wanted.org or caller.org, wanted.role)
    if not is_in_charge(caller, account.org, account.role):
        raise forbidden(_("You can create accounts for your own body only."))
    known_body(account.org)
    if account.role not in roles_of(account.org):
        raise invalid("role", _("Only the Red Cross has the role red_cross, and it has no other but admin."))
    return account
