"""The settings of scheduled backups."""

import hashlib
import os
import tempfile
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

from anpi.failure import Failure

SHORTEST_PASSPHRASE = 12
_LONGEST_PASSPHRASE_FILE = 4096


class Plan(NamedTuple):
    folder: Path
    passphrase: str
    every: timedelta
    keep: timedelta
    # Where each backup is tried. For that time it holds everything unencrypted.
    scratch: Path


def given_passphrase() -> str | None:
    """From ANPI_BACKUP_PASSPHRASE, or else from the first line of ANPI_BACKUP_PASSPHRASE_FILE."""
    if given := os.environ.get("ANPI_BACKUP_PASSPHRASE"):
        return given
    if not (path := os.environ.get("ANPI_BACKUP_PASSPHRASE_FILE")):
        return None
    try:
        with Path(path).open(encoding="utf-8-sig") as file:
            line = file.readline(_LONGEST_PASSPHRASE_FILE).rstrip("\n")
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", "not UTF-8")
        raise Failure(f"ANPI_BACKUP_PASSPHRASE_FILE: cannot read {path} ({cause}). Name a text file.") from None
    if not 0 < len(line) < _LONGEST_PASSPHRASE_FILE:
        raise Failure(f"ANPI_BACKUP_PASSPHRASE_FILE: put the passphrase, and no more, on the first line of {path}.")
    return line


def _number(variable: str, default: float, least: float, most: float) -> float:
    try:
        if least <= (number := float(os.environ.get(variable) or default)) <= most:
            return number
    except ValueError:
        pass
    raise Failure(f"{variable}: give a number from {least:g} to {most:g}.")


def make_writable(variable: str, folder: Path) -> Path:
    try:
        folder.mkdir(0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise Failure(f"{variable}: cannot write in {folder} ({error.strerror}). Mend it, or name another.") from None
    return folder


def read_plan(usual_scratch: Path | None) -> Plan | None:
    """None if ANPI_BACKUP_FOLDER is not set."""
    if not os.environ.get("ANPI_BACKUP_FOLDER"):
        return None
    passphrase = given_passphrase() or ""
    if len(passphrase) < SHORTEST_PASSPHRASE:
        raise Failure(
            f"Scheduled backups need a passphrase of at least {SHORTEST_PASSPHRASE} characters. Put it in a file, and "
            "name that in ANPI_BACKUP_PASSPHRASE_FILE. Keep a copy of it away from this machine."
        )
    every = timedelta(hours=_number("ANPI_BACKUP_EVERY_HOURS", 6, 0.001, 744))
    keep = timedelta(days=_number("ANPI_BACKUP_KEEP_DAYS", 14, 0, 3660))
    # It is not touched here. Its machine may be down on the night when anpi has to start.
    folder = Path(os.environ["ANPI_BACKUP_FOLDER"]).absolute()
    place = usual_scratch or Path(tempfile.gettempdir())
    if scratch := os.environ.get("ANPI_BACKUP_SCRATCH_FOLDER"):
        place = make_writable("ANPI_BACKUP_SCRATCH_FOLDER", Path(scratch).resolve())
    # The same at every start, so that what a killed scheduler left is found.
    name = f"anpi-backup-trial-{hashlib.sha256(bytes(folder)).hexdigest()[:8]}"
    return Plan(folder, passphrase, every, keep, place.absolute() / name)
