"""The folder of `anpi up` or `make cluster`, whose PostgreSQL is anpi's own."""

import asyncio
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from anpi.backup.archive import Reader
from anpi.backup.later_restrictions import Outcome, Since
from anpi.backup.loader import load
from anpi.backup.manifest import Manifest
from anpi.embedded.folder import LOCKS, REGISTRY_SECRET, RESTORING, Folder, is_in_use, open_folder
from anpi.embedded.postgres import Postgres, database_url, port_if_ready
from anpi.embedded.token_keys import take_only_the_key
from anpi.failure import Failure
from anpi.layout import SERVICES
from anpi.private_files import write_private

_NOT_DATA = {*LOCKS, "lost+found"}


@contextmanager
def database_in(data: Path) -> Iterator[tuple[str, Folder]]:
    """The superuser's URL. If anpi is stopped, its PostgreSQL runs for as long as this takes."""
    if not (data / "postgres").is_dir():
        raise Failure(f"{data} holds no database. Name anpi's folder with --data, or a server with --database-url.")
    if is_in_use(data):
        if (port := port_if_ready(data)) is None:
            raise Failure(f"The PostgreSQL of {data} is starting or stopping. Run this again in a moment.")
        folder = Folder(data, children_lock=-1)
        yield database_url(folder, "postgres", f"127.0.0.1:{port}"), folder
    else:
        with open_folder(data) as folder, ExitStack() as stack:
            yield Postgres(folder, stack).url("postgres"), folder


@contextmanager
def old_database_in(data: Path) -> Iterator[str]:
    if not (data / "postgres").is_dir():
        raise Failure(f"{data} holds no database. With --old-data, name the folder that the backup was taken of.")
    if is_in_use(data):
        raise Failure(f"anpi is still running in {data}, and may take more refusals. Stop it, and run this again.")
    with database_in(data) as (url, _):
        yield url


def refuse_unless_empty(data: Path) -> None:
    """An old folder's `nats/` and `secret` are unwelcome too: they would bring back events and sessions."""
    if data.is_dir() and not (data / RESTORING).exists() and {path.name for path in data.iterdir()} - _NOT_DATA:
        raise Failure(
            f"{data} is not empty, and a restore overwrites nothing. "
            "Name a new folder with --data, or move this one away."
        )


def _remove_all_but(data: Path, *kept: str) -> None:
    for path in data.iterdir():
        if path.name not in {*kept, *_NOT_DATA}:
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink()


def restore_to_folder(
    data: Path, manifest: Manifest, reader: Reader, since: Since = "unknown", path: Path | None = None
) -> Outcome:
    """The folder gets a new `secret`, so no session and no server password of the old one holds."""
    refuse_unless_empty(data)
    was_there = data.exists()
    with open_folder(data, restoring=True) as folder:
        if (data / "postgres").exists():  # Someone may have started it just before the lock was taken.
            refuse_unless_empty(data)
        write_private(data / RESTORING, "")
        try:
            _remove_all_but(data, RESTORING, "secret")
            take_only_the_key(folder)
            if manifest.registry_secret:
                write_private(data / REGISTRY_SECRET, manifest.registry_secret)
            with ExitStack() as stack:
                postgres = Postgres(folder, stack)
                asyncio.run(postgres.admit(SERVICES))
                outcome = asyncio.run(load(postgres.url("postgres"), manifest, reader, since, path=path))
        except BaseException:
            _remove_all_but(data, RESTORING, "secret")
            for name in ("secret", RESTORING, *LOCKS):
                (data / name).unlink()
            if not was_there:
                with suppress(OSError):
                    data.rmdir()
            raise
        (data / RESTORING).unlink()
    return outcome
