"""Whether backups are happening. The registry judges it from the clock, so a scheduler that has died is noticed."""

import secrets
from datetime import timedelta

from prometheus_client import Gauge
from sqlalchemy import case, func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.registry.tables import backup_schedule, backups
from shared.japanese.dates import now
from shared.messages.questions import BackupState, DescribeBackups
from shared.runtime.service import Service

# In intervals. The half is for taking the next backup and trying it.
_OVERDUE_AFTER = 1.5

_scheduled = Gauge("anpi_backup_scheduled", "Whether backups are scheduled")
_overdue = Gauge("anpi_backup_overdue", "Whether the newest good backup is older than the schedule allows")
_failing = Gauge("anpi_backup_failing", "Whether the last scheduled backup, or its trial restore, failed")
_last_good = Gauge("anpi_backup_last_good_timestamp_seconds", "When the newest good backup was taken, or 0")


async def switch_on(connection: AsyncConnection, every_hours: float) -> str:
    """Returns the mark of this installation's files."""
    columns = backup_schedule.c
    new = insert(backup_schedule).values(id=1, mark=secrets.token_hex(4), every_hours=every_hours, began_at=func.now())
    began_at = case((columns.every_hours.is_(None), func.now()), else_=columns.began_at)
    again = new.on_conflict_do_update(index_elements=["id"], set_={"every_hours": every_hours, "began_at": began_at})
    return str(await connection.scalar(again.returning(columns.mark)))


async def switch_off(connection: AsyncConnection) -> None:
    await connection.execute(backup_schedule.update().values(every_hours=None, failed_at=None, failure=None))


async def note_outcome(connection: AsyncConnection, failure: str | None) -> None:
    await connection.execute(
        backup_schedule.update().values(failed_at=func.now() if failure else None, failure=failure)
    )


async def last_failure(connection: AsyncConnection) -> str | None:
    """It may name a path, so it is for the operator alone."""
    failure: str | None = await connection.scalar(select(backup_schedule.c.failure))
    return failure


async def state_of(connection: AsyncConnection) -> BackupState:
    schedule = (await connection.execute(select(backup_schedule))).first()
    if schedule is None or schedule.every_hours is None:
        return BackupState(is_scheduled=False)
    good = backups.c.is_tried & ~backups.c.is_missing & (backups.c.taken_at <= func.now())
    last_good_at = await connection.scalar(select(func.max(backups.c.taken_at)).where(good))
    waited = now() - (last_good_at or schedule.began_at)
    return BackupState(
        is_scheduled=True,
        is_overdue=waited > timedelta(hours=schedule.every_hours * _OVERDUE_AFTER),
        last_good_at=last_good_at,
        failed_at=schedule.failed_at,
    )


async def describe_backups(service: Service, _: DescribeBackups) -> BackupState:
    async with service.engine.connect() as connection:
        return await state_of(connection)


async def measure(service: Service) -> None:
    state = await describe_backups(service, DescribeBackups())
    _scheduled.set(state.is_scheduled)
    _overdue.set(state.is_overdue)
    _failing.set(state.failed_at is not None)
    _last_good.set(state.last_good_at.timestamp() if state.last_good_at else 0)
