"""An administrator's commands, and one's own password."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from anpi.client import Client, save_session, saved_session
from anpi.failure import Failure
from anpi.terminal import AsJson, console, print_json, say
from shared.roles import ROLES
from shared.translations.phrases import _, pgettext

commands = typer.Typer()
accounts = typer.Typer(no_args_is_help=True, help="Issue, reset, withdraw and disable IDs.")
commands.add_typer(accounts, name="accounts")

Org = Annotated[str | None, typer.Option(metavar="BODY", help="Another body, for FDMA or a prefecture.")]
Text = Annotated[str, typer.Option()]


def _print_passwords(made: list[dict[str, Any]], as_json: bool) -> None:
    if as_json:
        print_json({"items": made})
        return
    for account in made:
        console.print(f"{account['user']}  {account['org']}  {account['role']}  {account['password']}")
    console.print(say(_("Initial passwords are shown only now.")))


@commands.command()
def password() -> None:
    """Change one's own password. They are asked for, or taken from ANPI_PASSWORD and ANPI_NEW_PASSWORD."""
    client = Client.signed_in()
    old = os.environ.get("ANPI_PASSWORD") or typer.prompt(say(_("Present password")), hide_input=True)
    new = os.environ.get("ANPI_NEW_PASSWORD") or typer.prompt(
        say(_("New password")), hide_input=True, confirmation_prompt=True
    )
    session = client.call("PUT", "/account/password", json={"password": old, "new_password": new})
    save_session(session | {"server": client.server})
    console.print(say(_("The password is changed.")))
    if session.get("set_up_totp"):
        console.print(say(_("This role must use an authenticator app. Set one up with `anpi totp`.")))


@commands.command()
def totp() -> None:
    """Set up an authenticator app. The password is asked for, or taken from ANPI_PASSWORD."""
    client = Client.signed_in()
    present = os.environ.get("ANPI_PASSWORD") or typer.prompt(say(_("Present password")), hide_input=True)
    made = client.call("POST", "/account/totp", json={"password": present})
    console.print(say(_("Type this key into the app: {key}", key=made["key"])))
    code = typer.prompt(say(_("The six digits that the app shows")))
    confirmed = client.call("PUT", "/account/totp", json={"code": code})
    save_session(saved_session() | {"token": confirmed["token"]})
    console.print(say(_("It is set up. From now on, sign in with `anpi login --code`.")))


@accounts.command()
def second_factor(
    roles: Annotated[list[str] | None, typer.Argument(help="Require it of these, and of no other.")] = None,
    none: Annotated[bool, typer.Option("--none", help="Require it of no role.")] = False,
    as_json: AsJson = False,
) -> None:
    """Show, or choose, the roles of one's own body that must use an authenticator app."""
    if roles and none:
        raise Failure(say(_("Give either roles or --none.")))
    client, path = Client.signed_in(), "/accounts/second-factor"
    rule = client.call("PUT", path, json={"roles": roles or []}) if roles or none else client.call("GET", path)
    if as_json:
        print_json(rule)
        return
    for role, count in rule["without_totp"].items():
        required = role in rule["roles"]
        need = pgettext("of an authenticator", "Required") if required else pgettext("of an authenticator", "Optional")
        console.print(f"{role}  {say(need)}  {say(_('IDs that have none'))}: {count}")


@accounts.command("list")
def list_accounts(org: Org = None, as_json: AsJson = False) -> None:
    """Print the register (表3-5)."""
    found = Client.signed_in().call("GET", "/accounts", params={"org": org} if org else {})
    if as_json:
        print_json(found)
        return
    for account in found["items"]:
        fields = ("user", "role", "standing", "line", "holder", "department", "contact", "remarks")
        console.print("  ".join([*(account[field] for field in fields), account.get("expires_at") or ""]).rstrip())


@accounts.command()
def issue(
    user: str,
    role: Annotated[str, typer.Option(help=f"One of: {', '.join(ROLES)}.")],
    org: Org = None,
    line: Annotated[str, typer.Option(help="any, or government to bar it from the internet.")] = "any",
    holder: Text = "",
    department: Text = "",
    contact: Text = "",
    expires_at: Annotated[str | None, typer.Option(help="When it stops by itself. A date includes that day.")] = None,
    as_json: AsJson = False,
) -> None:
    """Issue an ID, and print its initial password."""
    wanted = {"user": user, "role": role, "org": org, "line": line}
    if expires_at:
        wanted["expires_at"] = expires_at
    details = {"holder": holder, "department": department, "contact": contact}
    _print_passwords([Client.signed_in().call("POST", "/accounts", json=wanted | details)], as_json)


@accounts.command("import")
def import_accounts(
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False)], as_json: AsJson = False
) -> None:
    """Issue the IDs of a CSV file, all or none. Its headings are user, role, and any of the options of `issue`."""
    with file.open("rb") as content:
        made = Client.signed_in().call("POST", "/accounts/imports", 600, files={"file": ("accounts.csv", content)})
    _print_passwords(made["items"], as_json)


@accounts.command()
def reset(user: str, as_json: AsJson = False) -> None:
    """Give an ID a new initial password, end its sessions and remove its authenticator."""
    _print_passwords([Client.signed_in().call("POST", "/accounts/reset", json={"user": user})], as_json)


@accounts.command()
def extend(user: str, expires_at: Annotated[str, typer.Argument(help="A time, or a date that is included.")]) -> None:
    """Change when an ID expires."""
    changed = Client.signed_in().call("POST", "/accounts/expiry", json={"user": user, "expires_at": expires_at})
    console.print(f"{user}: {changed['expires_at']}")


@accounts.command()
def withdraw(user: str) -> None:
    """Take an ID back. `reset` issues it again."""
    Client.signed_in().call("POST", "/accounts/withdrawal", json={"user": user})
    console.print(say(_("{user} is withdrawn.", user=user)))


def _set_disabled(user: str | None, org: str | None, disabled: bool) -> None:
    if bool(user) == bool(org):
        raise Failure(say(_("Give either a user name or --org.")))
    Client.signed_in().call("PUT", "/accounts/disabled", json={"user": user, "org": org, "disabled": disabled})
    state = say(_("disabled")) if disabled else say(_("enabled"))
    console.print(f"{user or org}: {state}")


@accounts.command()
def disable(user: Annotated[str | None, typer.Argument()] = None, org: Org = None) -> None:
    """For FDMA: stop an ID, or every ID of a body."""
    _set_disabled(user, org, True)


@accounts.command()
def enable(user: Annotated[str | None, typer.Argument()] = None, org: Org = None) -> None:
    """For FDMA: undo `disable`."""
    _set_disabled(user, org, False)


@accounts.command()
def recover(
    user: str, data: Annotated[Path | None, typer.Option(envvar="ANPI_DATA", help="A running anpi's folder.")] = None
) -> None:
    """For the operator, when a body's administrators are all locked out: give one a new initial password."""
    import asyncio

    from anpi import repairs

    print_json(asyncio.run(repairs.recover_administrator(data, user)))
