"""The command that checks a machine and its settings."""

import logging
import os
from pathlib import Path
from typing import Annotated

import typer

from anpi.failure import Failure
from anpi.layout import SERVICES
from anpi.terminal import AsJson, console, print_json

commands = typer.Typer()
_STYLES = {"skipped": "dim", "warning": "yellow", "failed": "red"}


@commands.command()
def doctor(
    data: Annotated[Path | None, typer.Option(envvar="ANPI_DATA", help="A data folder, or a secrets folder.")] = None,
    env_file: Annotated[list[Path] | None, typer.Option(help="A file of ANPI_* variables. It can be repeated.")] = None,
    service: Annotated[str | None, typer.Option(help="The one service whose settings are checked.")] = None,
    as_json: AsJson = False,
) -> None:
    """Check this machine and its settings, and change nothing. The exit status is 1 if a check fails."""
    from anpi.doctor.examination import examine
    from anpi.doctor.target import find_target, read_variables

    if service not in (None, *SERVICES):
        raise Failure(f"There is no service {service}. Choose one of: {', '.join(SERVICES)}.")
    logging.getLogger("asyncio").setLevel(logging.ERROR)  # It warns whenever nats-py closes a TLS connection.
    for file in env_file or ():
        os.environ.update(read_variables(file))
    target = find_target(data, service)
    os.environ.update(target.variables)  # The listeners' own checks read them from there.
    findings = list(examine(target))
    levels = [finding.level for finding in findings]
    if as_json:
        items = [finding._asdict() for finding in findings]
        print_json({"checked": str(target), "ok": "failed" not in levels, "findings": items})
    else:
        console.print(f"Checked {target}.")
        for finding in findings:
            console.print(str(finding), style=_STYLES.get(finding.level))
        console.print(f"Failed: {levels.count('failed')}. Warnings: {levels.count('warning')}.")
    if "failed" in levels:
        raise typer.Exit(1)
