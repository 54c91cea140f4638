"""An operator's commands for backups."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from anpi.failure import Failure
from anpi.layout import DEFAULT_DATA
from anpi.terminal import console

commands = typer.Typer()

_SHORTEST_PASSPHRASE = 12

Data = Annotated[
    Path | None,
    typer.Option(envvar="ANPI_DATA", help="anpi's folder. With --database-url, the folder of `make secrets`."),
]
DatabaseUrl = Annotated[
    str | None,
    typer.Option(envvar="ANPI_BACKUP_DATABASE_URL", help="A PostgreSQL that anpi does not run, as its superuser."),
]


def _passphrase(twice: bool) -> str:
    if given := os.environ.get("ANPI_BACKUP_PASSPHRASE"):
        return given
    if not sys.stdin.isatty():
        raise Failure("There is no terminal to ask for the passphrase on. Set ANPI_BACKUP_PASSPHRASE.")
    return str(typer.prompt("Passphrase", hide_input=True, confirmation_prompt=twice, err=True))


@commands.command()
def backup(
    file: Annotated[Path, typer.Argument(help="The file to write.")],
    data: Data = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Write an encrypted backup of every service's data. Entry goes on meanwhile."""
    if os.path.lexists(file):
        raise Failure(f"{file} is there already, and a backup overwrites nothing. Choose another name.")
    passphrase = _passphrase(twice=True)
    if len(passphrase) < _SHORTEST_PASSPHRASE:
        raise Failure(f"Choose a passphrase of at least {_SHORTEST_PASSPHRASE} characters. It alone guards the file.")
    from anpi.backup import jobs

    console.print("\n".join(jobs.back_up(file, passphrase, data, database_url)))


@commands.command()
def restore(
    file: Annotated[Path, typer.Argument(help="What `anpi backup` wrote.")],
    data: Data = None,
    database_url: DatabaseUrl = None,
    nats_url: Annotated[
        str | None, typer.Option(envvar="ANPI_BACKUP_NATS_URL", help="With --database-url: its stream is deleted.")
    ] = None,
    check: Annotated[bool, typer.Option("--check", help="Only check that the file opens and is whole.")] = False,
    old_data: Annotated[
        Path | None, typer.Option(help="The folder that was backed up. Restrictions made since are carried over.")
    ] = None,
    old_database_url: Annotated[
        str | None, typer.Option(envvar="ANPI_BACKUP_OLD_DATABASE_URL", help="The same, for a PostgreSQL of your own.")
    ] = None,
    nothing_since: Annotated[
        bool, typer.Option("--nothing-since", help="Nothing was entered after the backup, so answers need not be shut.")
    ] = False,
) -> None:
    """Restore a backup into a new folder, or into an empty database.

    Unless told where to find the refusals made since, it keeps answers shut until `anpi open-answers`.
    """
    from anpi.backup import jobs

    if not os.path.isfile(file):  # noqa: PTH113 (Path.is_file raises in a closed folder)
        raise Failure(f"{file} is not a file that can be read. Name what `anpi backup` wrote.")
    later = jobs.LaterRestrictions(old_data, old_database_url, nothing_since)
    if sum(map(bool, later)) > 1:
        raise Failure("Give only one of --old-data, --old-database-url and --nothing-since.")
    if check:
        lines = jobs.check(file, _passphrase(twice=False))
    elif database_url and nats_url:
        lines = jobs.restore_site(file, _passphrase(twice=False), data, database_url, nats_url, later)
    elif database_url or nats_url:
        raise Failure(
            "Give --database-url and --nats-url together. Events left in NATS are newer than the backup, "
            "and must be deleted with it."
        )
    else:
        lines = jobs.restore_folder(file, _passphrase(twice=False), data or DEFAULT_DATA, later)
    console.print("\n".join(lines))
