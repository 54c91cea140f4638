"""An administrator's commands for the map's boundaries."""

from pathlib import Path
from typing import Annotated

import typer

from anpi.client import Client
from anpi.terminal import AsJson, console, print_json, say
from shared.translations.phrases import _

commands = typer.Typer()
boundaries = typer.Typer(no_args_is_help=True, help="The municipal boundaries of the map. For administrators.")
commands.add_typer(boundaries, name="boundaries")

File = Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="N03, as GeoJSON or TopoJSON.")]


@boundaries.command()
def load(file: File, as_json: AsJson = False) -> None:
    """Load 国土数値情報's boundaries, for the maps of your body and of those below it."""
    with file.open("rb") as content:
        loaded = Client.signed_in().call("POST", "/boundaries", patience=600, files={"file": ("boundaries", content)})
    if as_json:
        print_json(loaded)
        return
    console.print(
        say(
            _(
                "Municipalities loaded: {count}. Left out, being outside your territory: {left_out}.",
                count=loaded["accepted"],
                left_out=loaded["left_out"],
            )
        )
    )
    if loaded["unknown"]:
        console.print(say(_("These codes are no municipality's: {codes}", codes=" ".join(loaded["unknown"]))))


@boundaries.command()
def remove() -> None:
    """Remove all the boundaries that your body has loaded."""
    Client.signed_in().call("DELETE", "/boundaries")
    console.print(say(_("The boundaries that your body loaded are removed.")))
