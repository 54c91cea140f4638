"""What `anpi backups` tells the operator."""

from functools import partial

from anpi.backup import records
from anpi.backup.records import in_the_registry
from anpi.failure import Failure
from services.registry.backups import files, schedule
from services.registry.backups.files import BackupFile


def _line_for(file: BackupFile) -> str:
    state = "tried" if file.is_tried else "not tried"
    if file.is_missing:
        state = "moved or deleted"
    incidents = "unknown" if file.incidents is None else ", ".join(file.incidents) or "none"
    return f"{file.taken_at.astimezone():%Y-%m-%d %H:%M %Z}  {file.host}:{file.path}  {state}  incidents: {incidents}"


def describe_backups(url: str) -> tuple[list[str], bool]:
    """The lines, and whether the schedule needs attention."""
    lines = [*map(_line_for, records.look_for_files(url))]
    state = in_the_registry(url, schedule.state_of)
    if not state.is_scheduled:
        lines += ["No backups are scheduled."]
    if state.is_overdue:
        lines += ["A backup is overdue. Check that the scheduler is running."]
    if state.failed_at:
        cause = in_the_registry(url, schedule.last_failure)
        lines += [f"The last one failed at {state.failed_at.astimezone():%Y-%m-%d %H:%M %Z}: {cause}"]
    return lines, state.is_overdue or state.failed_at is not None


def forget(url: str, name: str) -> None:
    """Only a file that cannot be seen from here. `name` is its name or its whole path."""
    named = [file for file in records.look_for_files(url) if name in (file.name, file.path)]
    gone = [file for file in named if not file.is_at_its_path()]
    if not named:
        raise Failure(f"No backup called {name} is on record. `anpi backups` lists them.")
    if not gone:
        raise Failure(f"{named[0].path} is still there. Destroy it first.")
    for file in gone:
        in_the_registry(url, partial(files.forget, file=file))
