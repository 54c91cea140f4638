"""The register of IDs (表3-5), and what may be written in it. Pure functions."""

from datetime import datetime, timedelta
from typing import Annotated, Literal

from msgspec import Meta, Struct

from shared.bodies import FDMA, bodies
from shared.japanese.dates import read_moment
from shared.japanese.precision import precision_of
from shared.problems import forbidden, invalid
from shared.roles import ADMINISTERING, Account, Role, UserName, acting_from, roles_of
from shared.translations.phrases import _

Line = Literal["any", "government"]
Standing = Literal["initial", "active", "withdrawn", "disabled", "expired"]
BodyCode = Annotated[str, Meta(max_length=6, description="The caller's own body, if absent")]
EndTime = Annotated[
    str, Meta(min_length=1, max_length=100, description="Japan time unless it has an offset. A day alone is included")
]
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
    expires_at: EndTime | None = None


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
    expires_at: datetime | None


class NewAccount(Account, frozen=True, omit_defaults=True):
    password: str
    expires_at: datetime | None = None


def read_end(field: str, text: str, now: datetime) -> datetime:
    end = read_moment(field, text)
    if end and precision_of(text) == "day":
        end += timedelta(days=1, seconds=-1)
    if end is None or end <= now:
        raise invalid(field, _("Give a time that is still to come."))
    return end


def refuse_while_acting(caller: Account) -> None:
    if acting_from(caller):
        raise forbidden(_("This cannot be done while you act for another body. Stop acting first."))


def known_body(code: str) -> str:
    if code not in bodies():
        raise invalid("org", _("Give a six-digit body code, fdma or jrc."))
    return code


def is_in_charge(caller: Account, org: str, role: Role) -> bool:
    """An administrator has their own body's accounts. FDMA's also has other bodies' administrators."""
    return org == caller.org or (caller.org == FDMA and role in ADMINISTERING)


def may_issue(caller: Account, org: str, role: Role) -> bool:
    """A prefecture's administrator also gives its municipalities their administrators, who are then their own."""
    is_just_below = org in bodies() and bodies()[org].reports_to == caller.org
    return is_in_charge(caller, org, role) or (is_just_below and role in ADMINISTERING)


def account_for(caller: Account, wanted: AccountRequest) -> Account:
    account = Account(wanted.user, wanted.org or caller.org, wanted.role)
    if not may_issue(caller, account.org, account.role):
        raise forbidden(_("You can create accounts for your own body, and administrators for the bodies below it."))
    if acting_from(caller) and account.role in ADMINISTERING:
        raise forbidden(_("An administrator cannot be issued while you act for another body. Stop acting first."))
    known_body(account.org)
    if account.role not in roles_of(account.org):
        raise invalid("role", _("Only the Red Cross has the role red_cross, and it has no other but admin."))
    return account
