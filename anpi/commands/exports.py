"""Files out."""

from pathlib import Path
from typing import Annotated, Any

import typer

from anpi.client import Client, IncidentOption
from anpi.failure import Failure
from anpi.files import open_output
from anpi.terminal import console, say
from shared.sheets.writers import WRITERS, Format
from shared.translations.phrases import _

commands = typer.Typer()

Target = Annotated[Path, typer.Argument(help="The file to write: .xlsx or .csv.")]


def format_of(path: Path) -> Format:
    for format in WRITERS:
        if path.suffix.lower() == f".{format}":
            return format
    raise Failure(say(_("{path}: End the name with .xlsx or .csv.", path=path)))


def save(client: Client, method: str, path: str, target: Path, **request: Any) -> None:
    with open_output(target) as file:
        client.download(method, path, file, **request)
    console.print(say(_("Wrote {target}.", target=target)))


@commands.command()
def template(file: Target) -> None:
    """Write a blank roster with the items of Form 1. It needs no server."""
    from shared.sheets import layouts

    writer = WRITERS[format_of(file)]
    with open_output(file) as target:
        writer(target, layouts.template()).close()
    console.print(say(_("Wrote {file}.", file=file)))


@commands.command()
def export(
    file: Target,
    form3: Annotated[bool, typer.Option("--form3", help="As Form 3, to report by file.")] = False,
    incident: IncidentOption = None,
) -> None:
    """Write your body's own area to a file that `import` reads back. It includes those who are hidden."""
    options = {"format": format_of(file), "layout": "form3" if form3 else "full"}
    client = Client.signed_in()
    save(client, "GET", f"{client.incident_path(incident)}/area/export", file, params=options)


@commands.command()
def pfif(
    file: Annotated[Path, typer.Argument(help="The XML file to write.")],
    domain: Annotated[str, typer.Option(help="Your office's domain name, which begins each record's id.")],
    incident: IncidentOption = None,
) -> None:
    """Write, for Person Finder, what your body's published people allowed anyone to be told."""
    client = Client.signed_in()
    save(client, "GET", f"{client.incident_path(incident)}/pfif", file, params={"domain": domain})
