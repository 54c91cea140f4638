"""The end of an incident, and a leaked ID."""

import time
from typing import Annotated, Any
from urllib.parse import quote

import typer

from anpi.client import Client, IncidentOption
from anpi.failure import Failure
from anpi.terminal import AsJson, console, print_entries, print_json, say
from shared.translations.phrases import _

commands = typer.Typer()
incident = typer.Typer(no_args_is_help=True, help="For an administrator: adopt, close, reopen or erase an incident.")
leak = typer.Typer(no_args_is_help=True, help="For an organiser, after an ID has leaked.")
commands.add_typer(incident, name="incident")
commands.add_typer(leak, name="leak")

Since = Annotated[str | None, typer.Option(help="Only what was received from this time on.")]
Reason = Annotated[str, typer.Option()]


def _path(id: str) -> str:
    return f"/incidents/{quote(id, safe='')}"


def _print_backups(erasure: dict[str, Any]) -> None:
    def print_files(files: list[dict[str, Any]]) -> None:
        for each in files:
            doubt = "" if each["certain"] else f"  ({say(_('Contents unknown'))})"
            console.print(f"  {each['taken_at'][:16].replace('T', ' ')}  {each['file']}{doubt}")

    if erasure.get("backups") is None:
        return
    console.print(f"{say(_('Backups that still hold this incident'))}: {len(erasure['backups'])}")
    print_files(erasure["backups"])
    if erasure["backups_moved_or_deleted"]:
        console.print(f"{say(_('Backups that held it, and have been moved or deleted'))}:")
        print_files(erasure["backups_moved_or_deleted"])


@incident.command()
def adopt(id: str) -> None:
    """Become the top tier of an incident that a body below has. It cannot be undone."""
    Client.signed_in().call("POST", f"{_path(id)}/adoption", json={})
    console.print(
        say(_("Your body is now the top tier. What was published reaches further once your organiser publishes it."))
    )


@incident.command()
def close(id: str) -> None:
    """Make it read-only."""
    Client.signed_in().call("POST", f"{_path(id)}/closure")
    console.print(say(_("It is closed.")))


@incident.command()
def reopen(id: str) -> None:
    """Undo `close`."""
    Client.signed_in().call("DELETE", f"{_path(id)}/closure")
    console.print(say(_("It is open again.")))


@incident.command()
def erase(id: str, confirm: Annotated[str, typer.Option(prompt="This cannot be undone. Type the id again")]) -> None:
    """Erase a closed incident's people for good, and wait until that is done."""
    client = Client.signed_in()
    told = None
    erasure = client.call("POST", f"{_path(id)}/erasure", json={"confirm": confirm})
    while not erasure["done"]:
        if erasure["waiting"] != told:
            told = erasure["waiting"]
            console.print(say(_("Waiting for: ")) + ", ".join(told))
        time.sleep(1)
        erasure = client.call("GET", f"{_path(id)}/erasure")
    console.print(say(_("It is erased. Destroy its backups separately.")))
    _print_backups(erasure)


@incident.command()
def backups(id: str) -> None:
    """List the backups that hold its people. Only its top tier may."""
    erasure = Client.signed_in().call("GET", f"{_path(id)}/erasure")
    if erasure.get("backups") is None:
        raise Failure(say(_("Only an administrator of the incident's top tier is told of its backups.")))
    _print_backups(erasure)


@leak.command()
def entries(
    user: str,
    since: Since = None,
    after: Annotated[str | None, typer.Option()] = None,
    chosen: IncidentOption = None,
    as_json: AsJson = False,
) -> None:
    """List what the ID entered. `anpi audit list --user` shows what it read."""
    client = Client.signed_in()
    wanted = {"user": user, "since": since, "after": after}
    found = client.call("POST", f"{client.incident_path(chosen)}/leak/entries", 3600, json=wanted)
    if as_json:
        print_json(found)
    else:
        print_entries(found)


def _withdraw(chosen: str | None, path: str, **wanted: object) -> None:
    client = Client.signed_in()
    count = client.call("POST", f"{client.incident_path(chosen)}/leak/{path}", 3600, json=wanted)["count"]
    console.print(say(_("{count:,} withdrawn.", count=count)))


@leak.command()
def withdraw(
    user: str,
    reason: Reason,
    since: Since = None,
    retract_refusals: Annotated[
        bool, typer.Option("--retract-refusals", help="Its refusals and protections were false too.")
    ] = False,
    chosen: IncidentOption = None,
) -> None:
    """Withdraw all that the ID entered."""
    _withdraw(chosen, "withdrawal", user=user, since=since, reason=reason, retract_refusals=retract_refusals)


@leak.command()
def missing(
    after: Annotated[str | None, typer.Option()] = None, chosen: IncidentOption = None, as_json: AsJson = False
) -> None:
    """List who was cleared, and has not been loaded again."""
    client = Client.signed_in()
    found = client.call("GET", f"{client.incident_path(chosen)}/leak/missing", 3600, params={"after": after or "0"})
    if as_json:
        print_json(found)
    else:
        print_entries(found)


@leak.command()
def clear(
    reason: Reason,
    confirm: Annotated[str, typer.Option(prompt="Export the area first. Type your body's code to clear it")],
    chosen: IncidentOption = None,
) -> None:
    """Withdraw all that the body entered. `anpi export` before, and `anpi import` after, load it again."""
    _withdraw(chosen, "clearing", reason=reason, confirm=confirm)
