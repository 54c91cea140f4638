"""Reading and verifying the audit trail."""

import re
from typing import Annotated

import typer

from anpi.client import Client
from anpi.commands.repairs import Data
from anpi.failure import Failure
from anpi.terminal import AsJson, console, errors, print_json, say
from shared.translations.phrases import _

commands = typer.Typer()
audit = typer.Typer(no_args_is_help=True, help="The audit trail.")
commands.add_typer(audit, name="audit")
Filter = Annotated[str | None, typer.Option()]


@audit.command("list")
def list_notes(
    user: Filter = None,
    account: Annotated[str | None, typer.Option(help="What this ID did, and what was done to it.")] = None,
    kind: Filter = None,
    entry: Filter = None,
    since: Filter = None,
    until: Filter = None,
    after: Filter = None,
    limit: int = 100,
    as_json: AsJson = False,
) -> None:
    """List what the body's IDs did, latest first."""
    wanted = {"user": user, "kind": kind, "entry": entry, "since": since, "until": until, "after": after}
    if account:
        wanted["account"] = account
    found = Client.signed_in().call("POST", "/audit/search", json=wanted | {"limit": limit})
    if as_json:
        print_json(found)
        return
    for note in found["items"]:
        fields = (
            note[field] for field in ("user", "address", "kind", "action", "status", "incident", "count", "about")
        )
        acting = f"  ({note['acting_from']} for {note['org']})" if note.get("acting_from") else ""
        console.print(f"{note['sequence']}  {note['at'][:19]}  " + "  ".join(map(str, fields)).rstrip() + acting)
    if found["next"]:
        console.print(say(_("For more, add --after {after}", after=found["next"])))


@audit.command()
def verify(
    data: Data = None,
    expect: Annotated[str | None, typer.Option(metavar="HEAD", help="A head that was noted earlier.")] = None,
) -> None:
    """Check every seal, on the registry's database, and print the head. The exit status is 1 if the trail is broken."""
    import asyncio

    from anpi import repairs
    from services.registry.audit.audit_trail import BrokenTrail, Head

    parts = re.fullmatch(r"([0-9]{1,18}):([0-9a-f]{64})", expect or "")
    if expect and not parts:
        raise Failure("--expect takes a head as it was printed: a number, a colon, and 64 hexadecimal digits.")
    try:
        head = asyncio.run(
            repairs.verify_audit_trail(data, Head(int(parts[1]), bytes.fromhex(parts[2])) if parts else None)
        )
    except BrokenTrail as broken:
        errors.print(f"The audit trail is broken. {broken}", style="red")
        raise typer.Exit(1) from None
    console.print(f"The audit trail's {head.sequence:,} notes are whole. Keep its head somewhere else: {head}")
