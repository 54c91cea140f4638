"""Keeps the registry's record of backup files in step with the disk."""

import asyncio
import socket
from collections.abc import Awaitable, Callable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import TypeVar

from sqlalchemy.ext.asyncio import AsyncConnection

from anpi.backup.archive import Reader
from anpi.backup.manifest import Manifest, read_manifest
from anpi.failure import Failure
from services.registry.backups import files
from services.registry.backups.files import BackupFile
from shared.runtime import database
from shared.runtime.primary import url_of_the_primary

T = TypeVar("T")
# A primary that has lost its standbys would wait for ever to commit.
LONGEST_TRANSACTION = 30


def in_the_registry(url: str, work: Callable[[AsyncConnection], Awaitable[T]]) -> T:
    """In one transaction, on a connection of its own. So it finds whichever server is the primary by now."""

    async def run() -> T:
        engine = database.connect(await url_of_the_primary(url), "registry")
        try:
            async with asyncio.timeout(LONGEST_TRANSACTION), engine.begin() as connection:
                return await work(connection)
        finally:
            await engine.dispose()

    return asyncio.run(run())


def _text_of(path: Path) -> str:
    """PostgreSQL takes only UTF-8."""
    return str(path.parent.resolve() / path.name).encode(errors="replace").decode()


def describe(path: Path, manifest: Manifest) -> BackupFile:
    return BackupFile(_text_of(path), manifest.taken_at, socket.gethostname(), path.stat().st_size, manifest.incidents)


def record(url: str, file: BackupFile) -> None:
    in_the_registry(url, lambda connection: files.record(connection, file))


def look_for_files(url: str, folder: Path | None = None) -> list[BackupFile]:
    """Notes which are missing, of those on this machine and those in `folder`. Returns all, the newest first."""
    host = socket.gethostname()
    changed = []
    for file in in_the_registry(url, files.every_file):
        if file.host == host or Path(file.path).parent == folder:
            as_it_is = file._replace(host=host, is_missing=not file.is_at_its_path())
            if as_it_is != file:
                changed.append(as_it_is)

    async def note(connection: AsyncConnection) -> list[BackupFile]:
        for file in changed:
            await files.change(connection, file, host=host, is_missing=file.is_missing)
        return await files.every_file(connection)

    return in_the_registry(url, note)


def _describe_unknown(path: Path, passphrase: str) -> BackupFile:
    with suppress(Failure, OSError), path.open("rb") as file:
        return describe(path, read_manifest(Reader(file, passphrase)))
    status = path.stat()
    written_at = datetime.fromtimestamp(status.st_mtime, UTC)
    return BackupFile(_text_of(path), written_at, socket.gethostname(), status.st_size, incidents=None)


def record_unknown_files(url: str, folder: Path, passphrase: str, known: list[BackupFile]) -> None:
    """Such as those taken after the backup that was restored. One that does not open may hold anything."""
    there = {file.path for file in known if not file.is_missing}
    for path in sorted(folder.glob("*.backup")):
        if _text_of(path) not in there and path.is_file():
            record(url, _describe_unknown(path, passphrase))
