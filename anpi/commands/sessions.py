"""Signing in and out."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from anpi.client import DEFAULT_SERVER, Client, ServerOption, save_session, saved_session, session_file
from anpi.failure import Failure
from anpi.layout import DEFAULT_DATA, DEMO_ACCOUNTS, SERVER_ADDRESS
from anpi.terminal import AsJson, console, print_json, say
from shared.bodies import bodies
from shared.translations.phrases import _

commands = typer.Typer()


def _demo_account(data: Path, org: str, role: str | None) -> tuple[str, str, str]:
    try:
        accounts = json.loads((data / DEMO_ACCOUNTS).read_text())
        server = json.loads((data / SERVER_ADDRESS).read_text())["url"]
    except OSError:
        raise Failure(
            say(
                _(
                    "There is no demo in {data}. Wait for `anpi up --demo` to start, or name its folder with --data.",
                    data=data,
                )
            )
        ) from None
    for account in accounts:
        if account["org"] == org and account["role"] in ([role] if role else ["organiser", "red_cross"]):
            return server, account["user"], account["password"]
    orgs = ", ".join(dict.fromkeys(account["org"] for account in accounts))
    roles = ", ".join(dict.fromkeys(account["role"] for account in accounts))
    known = f"{orgs} / {roles}"
    raise Failure(say(_("The demo's bodies and roles are: {known}", known=known)))


@commands.command()
def login(
    user: Annotated[str | None, typer.Argument(help="The password is asked for, or taken from ANPI_PASSWORD.")] = None,
    server: ServerOption = None,
    demo: Annotated[str | None, typer.Option(metavar="BODY", help="Use this body's demo account.")] = None,
    role: Annotated[str | None, typer.Option(help="With --demo. The organiser, if absent.")] = None,
    code: Annotated[str, typer.Option(help="The six digits from your authenticator app, if you use one.")] = "",
    data: Annotated[Path, typer.Option(envvar="ANPI_DATA", help="With --demo: the server's folder.")] = DEFAULT_DATA,
) -> None:
    """Sign in. The commands that follow act as this account."""
    if demo:
        demo_server, user, password = _demo_account(data, demo, role)
        server = server or demo_server
    else:
        user = user or typer.prompt(say(_("User")))
        password = os.environ.get("ANPI_PASSWORD") or typer.prompt(say(_("Password")), hide_input=True)
    client = Client(server or saved_session().get("server", DEFAULT_SERVER))
    device = saved_session().get("device", "") if saved_session().get("server") == client.server else ""
    # Whatever happens next, nobody should go on acting as the account before.
    session_file().unlink(missing_ok=True)
    session = client.call(
        "POST", "/sessions", json={"user": user, "password": password, "code": code, "device": device}
    )
    save_session(session | {"server": client.server})
    who = f"{bodies()[session['org']].name} {session['role']} ({user})"
    console.print(say(_("Signed in: {who}", who=who)))
    if session["change_password"] == "required":
        console.print(say(_("First change the initial password, with `anpi password`.")))
    elif session.get("set_up_totp"):
        console.print(say(_("This role must use an authenticator app. Set one up with `anpi totp`.")))
    elif session["change_password"]:
        console.print(say(_("The password is 180 days old. Change it with `anpi password`.")))


@commands.command()
def logout() -> None:
    """End the session."""
    with suppress(Failure):  # It has ended already, or the server is away.
        Client.signed_in().call("DELETE", "/sessions", patience=10)
    session_file().unlink(missing_ok=True)
    console.print(say(_("Signed out.")))


@commands.command()
def incidents(as_json: AsJson = False) -> None:
    """List the incidents."""
    found = Client.signed_in().call("GET", "/incidents")
    if as_json:
        print_json(found)
        return
    for incident in found["items"]:
        drill = say(_("[Drill] ")) if incident["drill"] else ""
        console.print(f"{incident['id']}  {drill}{incident['name']}  ({incident['law']})")
