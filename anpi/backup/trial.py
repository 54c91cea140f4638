"""Tries a backup by restoring it into a PostgreSQL of its own, which is then deleted."""

import fcntl
import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from anpi.backup import folders
from anpi.backup.archive import Reader
from anpi.backup.manifest import read_manifest
from anpi.embedded.folder import wait_for_children
from anpi.failure import Failure

_COPY = "restored"


def _remove_copy(scratch: Path) -> None:
    if (scratch / _COPY).exists():
        wait_for_children(scratch / _COPY)  # The PostgreSQL of a scheduler that was killed stops by itself.
        shutil.rmtree(scratch / _COPY)


@contextmanager
def holding_scratch(scratch: Path) -> Iterator[None]:
    """One scheduler has the folder at a time. It begins by removing whatever an earlier one left."""
    try:
        scratch.mkdir(0o700, exist_ok=True)
        handle = os.open(scratch, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    except OSError as error:
        raise Failure(f"Cannot use {scratch} ({error.strerror}). Set ANPI_BACKUP_SCRATCH_FOLDER.") from None
    try:
        status = os.fstat(handle)
        if status.st_uid != os.geteuid() or stat.S_IMODE(status.st_mode) & 0o077:
            raise Failure(f"Another user can reach {scratch}. Delete it, or set ANPI_BACKUP_SCRATCH_FOLDER.")
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Failure("A schedule is running for this folder already. For one more, use `anpi backup`.") from None
        _remove_copy(scratch)
        yield
    finally:
        os.close(handle)


def remove_copies_left_in(place: Path) -> None:
    """For when no schedule follows one that was killed."""
    for scratch in place.glob("anpi-backup-trial-*"):
        with suppress(Failure), holding_scratch(scratch):
            scratch.rmdir()


def try_restoring(path: Path, passphrase: str, scratch: Path) -> None:
    """As any restore does, it counts each table's rows against the manifest."""
    _remove_copy(scratch)
    try:
        with path.open("rb") as file:
            reader = Reader(file, passphrase)
            folders.restore_to_folder(scratch / _COPY, read_manifest(reader), reader, "nothing")
    finally:
        _remove_copy(scratch)
