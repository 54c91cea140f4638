"""Whether backups are scheduled, and whether the last one is recent."""

import math
import os
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from anpi.backup.records import in_the_registry
from anpi.doctor.findings import Finding
from anpi.doctor.machine import check_room, nearest_existing
from anpi.doctor.target import Target, Variables
from anpi.failure import Failure
from services.registry.backups import schedule
from shared.runtime.database import DATABASE_ERRORS

_USUAL_HOURS = 6
_SHORTEST_PASSPHRASE = 12


def _hours_between(variables: Variables) -> float:
    try:
        hours = float(variables.get("ANPI_BACKUP_EVERY_HOURS") or _USUAL_HOURS)
    except ValueError:
        hours = math.nan
    if not 0 < hours < math.inf:
        raise Failure("ANPI_BACKUP_EVERY_HOURS is not a number of hours. Give one above 0.")
    return hours


def _require_a_passphrase(variables: Variables) -> None:
    passphrase, file = variables.get("ANPI_BACKUP_PASSPHRASE", ""), variables.get("ANPI_BACKUP_PASSPHRASE_FILE")
    if file and not passphrase:
        try:
            with Path(file).open(encoding="utf-8-sig") as opened:
                passphrase = opened.readline(4096).rstrip("\n")
        except (OSError, UnicodeError):
            raise Failure(f"ANPI_BACKUP_PASSPHRASE_FILE: cannot read {file}. Name a text file in UTF-8.") from None
    if len(passphrase) < _SHORTEST_PASSPHRASE:
        raise Failure(
            f"Backups have no passphrase of {_SHORTEST_PASSPHRASE} characters or more. "
            "Put one in a file, and name that in ANPI_BACKUP_PASSPHRASE_FILE."
        )


def _check_the_newest(folder: Path, hours: float) -> Finding:
    cure = "Start anpi with these settings, or `anpi backup-schedule`, and read its log."
    written = [file.stat().st_mtime for file in folder.glob("*.backup") if file.is_file()]
    if not written:
        return Finding("backups", "warning", f"{folder} has no backup yet.", cure)
    age = (time.time() - max(written)) / 3600
    message = f"The newest backup in {folder} is {age:.1f} hours old, and one is due every {hours:g}."
    if age > 2 * hours:
        return Finding("backups", "failed", message, cure)
    return Finding("backups", "ok", message)


def _check_the_trials(target: Target) -> Iterator[Finding]:
    """A recent file may still be one that does not restore."""
    url = target.services.get("registry", {}).get("ANPI_DATABASE_URL")
    if not url or target.kind == "stopped":
        return
    with suppress(*DATABASE_ERRORS, ValueError):  # The database's check says why.
        state = in_the_registry(url, schedule.state_of)
        if state.failed_at or state.is_overdue:
            message = "The last backup failed, or no recent one has passed its trial restore."
            yield Finding("backups", "failed", message, "Run `anpi backups`, which gives the cause.")


def check_backups(target: Target) -> Iterator[Finding]:
    if not target.variables.get("ANPI_BACKUP_FOLDER"):
        if target.kind == "service":
            yield Finding("backups", "skipped", "A service takes none.", "Run this with the backups' own settings.")
        else:
            cure = "Set ANPI_BACKUP_FOLDER and ANPI_BACKUP_PASSPHRASE_FILE, or name their file with --env-file."
            yield Finding("backups", "warning", "These settings schedule no backups.", cure)
        return
    folder = Path(target.variables["ANPI_BACKUP_FOLDER"]).absolute()
    _require_a_passphrase(target.variables)
    if not (nearest_existing(folder).is_dir() and os.access(nearest_existing(folder), os.R_OK | os.W_OK | os.X_OK)):
        raise Failure(f"This user cannot write in {folder}. Give the folder to anpi's user, and run this as that user.")
    yield _check_the_newest(folder, _hours_between(target.variables))
    yield from _check_the_trials(target)
    yield check_room("backup-disk", folder)
