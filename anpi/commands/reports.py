"""An organiser's commands."""

from typing import Annotated, Any

import typer

from anpi.client import Client, IncidentOption
from anpi.terminal import AsJson, console, print_entries, print_json, say
from shared.bodies import SHARED_AREA, bodies
from shared.translations.phrases import _

commands = typer.Typer()

UrgentOnly = Annotated[bool, typer.Option("--urgent-only", help="Only the dead and the seriously injured.")]
After = Annotated[str | None, typer.Option(help="Where the page before ended.")]
Limit = Annotated[int, typer.Option(min=1, max=1000, help="How many to show.")]


def _print_sent(sent: dict[str, Any]) -> None:
    receiver = say(_("the shared area")) if sent["receiver"] == SHARED_AREA else bodies()[sent["receiver"]].name
    if count := sent["count"]:
        console.print(say(_("Sent {count:,} changes to {receiver}.", count=count, receiver=receiver)))
    else:
        console.print(say(_("There is nothing new to send to {receiver}.", receiver=receiver)))
    if sent["held"]:
        console.print(say(_("The receiver is on hold. The report waits there.")))
    if sent["more_arriving"]:
        console.print(say(_("More may be on its way. Send again shortly.")))


@commands.command()
def area(incident: IncidentOption = None, after: After = None, limit: Limit = 20, as_json: AsJson = False) -> None:
    """List the live entries of your body's own area."""
    client = Client.signed_in()
    paging = {"limit": str(limit)} | ({"after": after} if after else {})
    page = client.call("GET", f"{client.incident_path(incident)}/area", params=paging)
    if as_json:
        print_json(page)
    else:
        print_entries(page)


@commands.command()
def report(
    urgent_only: UrgentOnly = False,
    direct: Annotated[bool, typer.Option("--direct", help="Straight to FDMA, past the prefecture.")] = False,
    incident: IncidentOption = None,
    as_json: AsJson = False,
) -> None:
    """Report the changes since the last report to the tier above."""
    client = Client.signed_in()
    sent = client.call(
        "POST", f"{client.incident_path(incident)}/reports", json={"urgent_only": urgent_only, "direct": direct}
    )
    if as_json:
        print_json(sent)
    else:
        _print_sent(sent)


@commands.command()
def publish(urgent_only: UrgentOnly = False, incident: IncidentOption = None, as_json: AsJson = False) -> None:
    """For the incident's top tier: publish its changes to the shared area."""
    client = Client.signed_in()
    sent = client.call("POST", f"{client.incident_path(incident)}/publications", json={"urgent_only": urgent_only})
    if as_json:
        print_json(sent)
    else:
        _print_sent(sent)
