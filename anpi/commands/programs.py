"""Commands for the PostgreSQL and NATS programs that `anpi up` runs."""

from pathlib import Path
from typing import Annotated

import typer

from anpi.layout import DEFAULT_DATA

commands = typer.Typer()
programs = typer.Typer(no_args_is_help=True, help="Show or fetch the PostgreSQL and NATS that `anpi up` runs.")
commands.add_typer(programs, name="programs")

Data = Annotated[Path, typer.Option(envvar="ANPI_DATA", help="The data folder that the programs must open.")]


@programs.command()
def show(data: Data = DEFAULT_DATA) -> None:
    """Say which programs would run, and where they came from."""
    from anpi.programs.origins import describe_origins

    print(*describe_origins(data), sep="\n")


@programs.command()
def fetch(
    data: Data = DEFAULT_DATA,
    everything: Annotated[bool, typer.Option("--all", help="Fetch even what the system has.")] = False,
) -> None:
    """Fetch what the system lacks: PostgreSQL from conda-forge, and NATS from its makers' Go module."""
    from anpi.programs.fetch import fetch_missing

    if not fetch_missing(data, everything):
        raise typer.Exit(1)
