"""The record of backup files, and which of them hold an incident."""

import asyncio
import socket
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from msgspec import Struct
from sqlalchemy import ColumnElement, select, text
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.registry.tables import backups
from shared.japanese.dates import JAPAN, now

_LONGEST_LOOK = 2
# A backup's session has this name, followed by its file's.
BEING_WRITTEN = "anpi backup "


class BackupFile(NamedTuple):
    """A row of the table `backups`."""

    path: str
    taken_at: datetime
    host: str
    size: int
    incidents: list[str] | None
    is_tried: bool = False
    is_missing: bool = False

    @property
    def name(self) -> str:
        return Path(self.path).name

    def is_at_its_path(self) -> bool:
        """On this machine. If its folder cannot be read, what was last seen stands."""
        try:
            return Path(self.path).stat().st_size == self.size
        except FileNotFoundError:
            return False
        except OSError:
            return not self.is_missing


class HoldingBackup(Struct):
    """Without `certain`, the file does not say which incidents it holds."""

    file: str
    taken_at: datetime
    certain: bool


def _that_is(file: BackupFile) -> ColumnElement[bool]:
    return (backups.c.path == file.path) & (backups.c.taken_at == file.taken_at)


async def every_file(connection: AsyncConnection) -> list[BackupFile]:
    """The newest first."""
    return [BackupFile(*row) for row in await connection.execute(select(backups).order_by(backups.c.taken_at.desc()))]


async def being_written(connection: AsyncConnection) -> list[HoldingBackup]:
    """They are not on record yet, and may have begun before an erasure."""
    sessions = text("SELECT application_name FROM pg_stat_activity WHERE starts_with(application_name, :name)")
    names = await connection.scalars(sessions, {"name": BEING_WRITTEN})
    return [HoldingBackup(name.removeprefix(BEING_WRITTEN), now(), certain=False) for name in names]


async def record(connection: AsyncConnection, file: BackupFile) -> None:
    """Whatever was at that path before has been moved or deleted."""
    await connection.execute(backups.update().where(backups.c.path == file.path).values(is_missing=True))
    new = insert(backups).values(file._asdict())
    again = {"host": file.host, "size": file.size, "is_missing": False}
    await connection.execute(new.on_conflict_do_update(index_elements=backups.primary_key, set_=again))


async def change(connection: AsyncConnection, file: BackupFile, **values: object) -> None:
    await connection.execute(backups.update().where(_that_is(file)).values(**values))


async def forget(connection: AsyncConnection, file: BackupFile) -> None:
    await connection.execute(backups.delete().where(_that_is(file)))


def _look_again(files: Sequence[BackupFile]) -> list[BackupFile]:
    """The registry may run on another machine, or be kept from the folder. Then the record stands."""
    looked = []
    for file in files:
        is_missing = file.is_missing
        with suppress(OSError):
            if file.host == socket.gethostname() and Path(file.path).parent.is_dir():
                is_missing = not file.is_at_its_path()
        looked.append(file._replace(is_missing=is_missing))
    return looked


async def holding(files: Sequence[BackupFile], incident: str) -> tuple[list[HoldingBackup], list[HoldingBackup]]:
    """Those that are where they were written, and those that someone has moved or deleted."""
    files = [file for file in files if file.incidents is None or incident in file.incidents]
    with suppress(TimeoutError):  # A network drive may not answer.
        files = await asyncio.wait_for(asyncio.to_thread(_look_again, files), _LONGEST_LOOK)
    there: list[HoldingBackup] = []
    missing: list[HoldingBackup] = []
    for file in files:
        held = HoldingBackup(file.name, file.taken_at.astimezone(JAPAN), certain=file.incidents is not None)
        (missing if file.is_missing else there).append(held)
    return there, missing
