"""The schedule of backups, as a process of its own beside `anpi up`."""

import os
import queue
import sys
import threading
from contextlib import suppress
from functools import partial
from pathlib import Path

from anpi.backup.plan import Plan, make_writable, read_plan
from anpi.backup.trial import remove_copies_left_in
from anpi.embedded.child import Child
from anpi.embedded.folder import Folder
from anpi.embedded.launcher import Backups
from anpi.failure import Failure

LONGEST_WAIT_FOR_THE_FOLDER = 5


def _scheduler_for(plan: Plan | None, folder: Folder, database_url: str) -> Child | None:
    if plan is None:
        remove_copies_left_in(folder.path)
        return None
    command = [sys.executable, "-P", "-m", "anpi", "backup-schedule", "--data", str(folder.path)]
    variables = {"ANPI_BACKUP_DATABASE_URL": database_url, "ANPI_BACKUP_SCRATCH_FOLDER": str(plan.scratch.parent)}
    return Child("backups", folder, command, Path.cwd(), env=os.environ | variables)


def _fault_of(folder: Path) -> str | None:
    """A network disk whose server is down blocks whoever touches it, so a thread does."""
    answer: queue.Queue[str | None] = queue.Queue()

    def try_writing() -> None:
        try:
            make_writable("ANPI_BACKUP_FOLDER", folder)
        except Failure as failure:
            answer.put(str(failure))
        else:
            answer.put(None)

    threading.Thread(target=try_writing, daemon=True).start()
    try:
        return answer.get(timeout=LONGEST_WAIT_FOR_THE_FOLDER)
    except queue.Empty:
        return f"ANPI_BACKUP_FOLDER: {folder} does not answer. Check the machine that has its disk."


def _describe(plan: Plan | None) -> str:
    if plan is None:
        return "No backups are scheduled. Set ANPI_BACKUP_FOLDER and ANPI_BACKUP_PASSPHRASE_FILE to have them taken."
    if fault := _fault_of(plan.folder):
        return f"Backups will FAIL. {fault}"
    hours, days = plan.every.total_seconds() / 3600, plan.keep.total_seconds() / 86400
    return f"Backups: every {hours:g} hours into {plan.folder}, kept for {days:g} days"


def _refuse_to_start_empty(data: Path, plan: Plan) -> None:
    """An empty installation would say that nobody is held, and its backup would be the newest."""
    with suppress(OSError):
        if not (data / "postgres").exists() and any(plan.folder.glob("anpi-*.backup")):
            raise Failure(
                f"{data} has no database, but {plan.folder} has backups of one. Bring back its disk, or run "
                "`anpi restore`. To begin a new installation, give it another ANPI_BACKUP_FOLDER."
            )


def backups_of(data: Path) -> Backups:
    """A bad setting is refused here, before anything starts."""
    plan = read_plan(data)
    if plan:
        _refuse_to_start_empty(data, plan)
    return Backups(_describe(plan), partial(_scheduler_for, plan))
