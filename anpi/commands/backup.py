"""An operator's commands for backups."""

import os
import sys
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated

import typer

from anpi.backup.plan import SHORTEST_PASSPHRASE, given_passphrase, read_plan
from anpi.failure import Failure
from anpi.layout import DEFAULT_DATA
from anpi.terminal import console

commands = typer.Typer()

Data = Annotated[
    Path | None,
    typer.Option(envvar="ANPI_DATA", help="anpi's folder. With --database-url, the folder of `make secrets`."),
]
DatabaseUrl = Annotated[
    str | None,
    typer.Option(envvar="ANPI_BACKUP_DATABASE_URL", help="A PostgreSQL that anpi does not run, as its superuser."),
]


def _passphrase(twice: bool) -> str:
    if given := given_passphrase():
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
    if len(passphrase) < SHORTEST_PASSPHRASE:
        raise Failure(f"Choose a passphrase of at least {SHORTEST_PASSPHRASE} characters. It alone guards the file.")
    from anpi.backup import jobs

    console.print("\n".join(jobs.back_up(file, passphrase, data, database_url)))


@commands.command()
def backup_schedule(
    data: Data = None,
    database_url: DatabaseUrl = None,
    once: Annotated[bool, typer.Option("--once", help="Take one now, try it, prune, and end.")] = False,
    off: Annotated[bool, typer.Option("--off", help="Say that backups are no longer due. It ends the alarm.")] = False,
) -> None:
    """Take a backup every ANPI_BACKUP_EVERY_HOURS into ANPI_BACKUP_FOLDER, try each by a restore, and prune."""
    from anpi.backup import jobs, records, scheduler, trial
    from services.registry.backups import schedule

    if off:
        with jobs.explain_errors("Nothing was changed."), jobs.database_to_back_up(data, database_url) as (url, _):
            records.in_the_registry(url, schedule.switch_off)
        console.print("No backups are due any more. A scheduler that is still running switches them on again.")
        return
    if not (database_url or once):
        raise Failure(
            "Set ANPI_BACKUP_DATABASE_URL, as backup.env does, or pass --once. "
            "`anpi up` runs the schedule by itself when ANPI_BACKUP_FOLDER is set."
        )
    plan = read_plan(None if database_url else data or DEFAULT_DATA)
    if plan is None:
        raise Failure("Set ANPI_BACKUP_FOLDER to the folder that is to hold the backups.")
    os.nice(10)  # Entry comes first.
    with jobs.explain_errors("No backup was written."), ExitStack() as stack:
        if not once:
            stack.enter_context(suppress(KeyboardInterrupt))
        url, secret = stack.enter_context(jobs.database_to_back_up(data, database_url))
        stack.enter_context(trial.holding_scratch(plan.scratch))
        if not secret:
            console.print("The backups will not hold ANPI_REGISTRY_SECRET, which the audit trail and TOTP need.")
        if once:
            console.print(scheduler.Scheduler(plan, url, secret).back_up(is_forced=True))
        else:
            scheduler.Scheduler(plan, url, secret).run_for_ever()


@commands.command()
def backups(
    data: Data = None,
    database_url: DatabaseUrl = None,
    forget: Annotated[
        str | None, typer.Option(metavar="FILE", help="Take a file that you have destroyed off the record.")
    ] = None,
) -> None:
    """List the backups on record. The exit status is 1 if the scheduled ones are overdue or failing."""
    from anpi.backup import jobs, overview

    with jobs.explain_errors("Nothing was listed."), jobs.database_to_back_up(data, database_url) as (url, _):
        if forget:
            overview.forget(url, forget)
        lines, needs_attention = overview.describe_backups(url)
    console.print("\n".join(lines))
    raise typer.Exit(int(needs_attention))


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
