"""The `anpi` command. Its modules import what is heavy only when a command runs, so that it starts quickly."""

import gc
import os
import sys
from io import TextIOWrapper
from typing import Annotated

import typer

from anpi.commands import (
    accounts,
    audit,
    backup,
    bench,
    card,
    counter,
    doctor,
    duplicates,
    exports,
    incidents,
    maps,
    programs,
    repairs,
    reports,
    rosters,
    servers,
    sessions,
)
from anpi.failure import Failure
from anpi.terminal import errors
from shared.translations.languages import DEFAULT_LANGUAGE, languages

# A traceback with local variables would print people's details.
app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for module in (
    servers,
    sessions,
    rosters,
    duplicates,
    reports,
    exports,
    counter,
    card,
    accounts,
    audit,
    backup,
    bench,
    incidents,
    maps,
    programs,
    repairs,
    doctor,
):
    app.add_typer(module.commands)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("anpi"))
        raise typer.Exit


def _offered_language(code: str) -> str:
    if code not in languages():
        raise typer.BadParameter(f"{code!r} is not one of {', '.join(map(repr, languages()))}.")
    return code


@app.callback()
def anpi(
    lang: Annotated[
        str,
        typer.Option(
            envvar="ANPI_LANG",
            metavar=f"<{'|'.join(languages())}>",
            callback=_offered_language,
            help="The language of messages.",
        ),
    ] = DEFAULT_LANGUAGE,
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Safety information (安否情報): from a shelter's entry to an answer at a counter."""
    os.environ["ANPI_LANG"] = lang


def run(commands: typer.Typer, name: str) -> None:
    gc.set_threshold(100_000)  # Or the collector walks through the modules again and again while they load.
    for stream in (sys.stdout, sys.stderr):  # Whatever the locale: no other encoding holds every name.
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        commands(prog_name=name)
    except Failure as failure:
        errors.print(str(failure), style="red")
        sys.exit(2)


def main() -> None:
    run(app, "anpi")
