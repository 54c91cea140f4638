"""An operator's commands. They work on the database of a service, not through the API."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated
from uuid import UUID

import msgspec
import typer

from anpi.commands.servers import ServiceName
from anpi.terminal import AsJson, console, print_json

commands = typer.Typer()
parked = typer.Typer(no_args_is_help=True, help="Events that a service could not handle.")
commands.add_typer(parked, name="parked")

Data = Annotated[
    Path | None, typer.Option(envvar="ANPI_DATA", help="A running anpi's folder, in place of the ANPI_* variables.")
]


@commands.command()
def reindex(data: Data = None) -> None:
    """Build the OpenSearch index anew from PostgreSQL, and switch to it. Searches go on meanwhile."""
    import asyncio

    from anpi import repairs

    console.print(f"Search now uses the index {asyncio.run(repairs.reindex(data))}.")


class RebuildableService(StrEnum):
    intake = "intake"
    consolidation = "consolidation"
    search = "search"


@commands.command()
def rebuild(
    services: Annotated[list[RebuildableService] | None, typer.Argument(help="All three, if absent.")] = None,
    data: Data = None,
) -> None:
    """Make identity keys, suspects and search indexes again from the entries and marks. anpi goes on working."""
    import asyncio

    from anpi import rebuild

    asyncio.run(rebuild.rebuild(data, services or [*RebuildableService], console.print))
    console.print("Rebuilt. Suspects may take a little longer: the review page says how many are left to compare.")


@commands.command("open-answers")
def open_answers(
    data: Data = None,
    despite_parked: Annotated[
        list[UUID] | None,
        typer.Option(metavar="ID", help="Instead, answer again although this parked refusal is not in force."),
    ] = None,
) -> None:
    """After a restore, say that the refusals and protections made since the backup have been entered again."""
    import asyncio

    from anpi import repairs

    if despite_parked:
        for subject in asyncio.run(repairs.open_answers_despite_parked(data, despite_parked)):
            console.print(f"{subject} no longer keeps answers shut. It is still not in force.")
        return
    was_shut = asyncio.run(repairs.open_answers(data))
    console.print("Searches, inquiries and lookups are answered again." if was_shut else "No restore had shut them.")


@parked.command("list")
def list_parked(service: ServiceName, data: Data = None, as_json: AsJson = False) -> None:
    """List them, with why each failed. Nobody's details are shown."""
    import asyncio

    from anpi import repairs

    events = asyncio.run(repairs.list_parked(data, service))
    if as_json:
        print_json({"items": msgspec.to_builtins(events)})
        return
    for event in events:
        console.print(f"{event.id}  {event.parked_at:%Y-%m-%d %H:%M:%S %Z}  {event.subject}  {event.cause['error']}")
    console.print(f"{len(events)} parked.")


@parked.command()
def replay(
    service: ServiceName,
    ids: Annotated[list[UUID] | None, typer.Argument(help="All of them, if absent.")] = None,
    data: Data = None,
) -> None:
    """Send them to the service again. One that still fails is parked anew."""
    import asyncio

    from anpi import repairs

    console.print(f"{asyncio.run(repairs.replay(data, service, ids or []))} sent again.")
