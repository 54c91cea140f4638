"""Takes a backup whenever one is due, tries it, and then deletes the old ones."""

import os
import time
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from sqlalchemy.ext.asyncio import AsyncConnection

from anpi.backup import jobs, pruning, records, trial
from anpi.backup.plan import Plan, make_writable
from anpi.backup.records import in_the_registry
from anpi.failure import Failure
from services.registry.audit import audit_trail
from services.registry.backups import files, schedule
from services.registry.backups.files import BackupFile
from shared.japanese.dates import now
from shared.runtime.logs import describe, log
from shared.runtime.settings import Settings

_LONGEST_PAUSE = timedelta(minutes=1)
_LONGEST_PAUSE_AFTER_A_FAILURE = timedelta(minutes=15)
# A file from further in the future than this was taken under a wrong clock, and must not put off the next.
_CLOCKS_DIFFER_BY = timedelta(minutes=5)


class Scheduler:
    def __init__(self, plan: Plan, database_url: str, registry_secret: str | None) -> None:
        self._plan = plan._replace(folder=plan.folder.resolve())
        self._url, self._registry_secret = database_url, registry_secret

    def _take(self, mark: str) -> BackupFile:
        self._check_the_registry_secret()
        for left in self._plan.folder.glob(f"anpi-{mark}-*.backup.*.partial"):  # By a scheduler that was killed.
            left.unlink()
        while os.path.lexists(path := self._plan.folder / pruning.name_for(mark, now())):
            time.sleep(0.2)
        manifest = jobs.write_backup(path, self._plan.passphrase, self._url, self._registry_secret)
        records.record(self._url, file := records.describe(path, manifest))
        return file

    def _check_the_registry_secret(self) -> None:
        """With another secret, a backup would restore well and then let nobody with TOTP sign in."""
        if self._registry_secret:
            settings = Settings("", "", token_secret="", registry_secret=self._registry_secret)
            if not in_the_registry(self._url, lambda connection: audit_trail.is_sealed_with(connection, settings)):
                raise Failure(
                    "The backups' ANPI_REGISTRY_SECRET is not the one that seals this audit trail. "
                    "Give the scheduler the backup.env that the last restore wrote, and restart it."
                )

    def _try_and_prune(self, file: BackupFile, own: list[BackupFile]) -> str:
        with jobs.explain_errors(f"The trial restore of {file.name} in {self._plan.scratch} failed."):
            trial.try_restoring(Path(file.path), self._plan.passphrase, self._plan.scratch)

        async def note_success(connection: AsyncConnection) -> None:
            await files.change(connection, file, is_tried=True)
            await schedule.note_outcome(connection, failure=None)

        in_the_registry(self._url, note_success)
        old = pruning.to_prune(own, file, self._plan.keep)
        for each in old:
            self._delete(each)
        return f"Wrote {file.path} ({file.size:,} bytes), and tried it by a restore. Old backups deleted: {len(old)}."

    def _delete(self, file: BackupFile) -> None:
        Path(file.path).unlink(missing_ok=True)
        in_the_registry(self._url, lambda connection: files.forget(connection, file))

    def _back_up(self, is_forced: bool) -> str | None:
        plan = self._plan
        hours = plan.every / timedelta(hours=1)
        mark = in_the_registry(self._url, lambda connection: schedule.switch_on(connection, hours))
        make_writable("ANPI_BACKUP_FOLDER", plan.folder)
        records.record_unknown_files(
            self._url, plan.folder, plan.passphrase, records.look_for_files(self._url, plan.folder)
        )
        own = pruning.own_files(in_the_registry(self._url, files.every_file), plan.folder, mark)
        recent = [file for file in own if -_CLOCKS_DIFFER_BY < now() - file.taken_at < plan.every]
        if is_forced or not recent:
            return self._try_and_prune(self._take(mark), own)
        # One that failed its trial is tried again. A new one each time would fill the disk, since none is pruned.
        return None if recent[0].is_tried else self._try_and_prune(recent[0], own)

    def back_up(self, is_forced: bool) -> str | None:
        """Returns what was done, if anything was due. A failure is recorded, if the database can be reached."""
        try:
            with jobs.explain_errors("The scheduled backup failed."):
                return self._back_up(is_forced)
        except Exception as error:
            # Any other message might quote a row.
            cause = str(error) if isinstance(error, Failure) else f"The backup failed ({type(error).__name__})."
            if not isinstance(error, Failure):
                log.error("a backup failed", **describe(error))
            with suppress(Exception):
                in_the_registry(self._url, lambda connection: schedule.note_outcome(connection, cause))
            raise Failure(cause) from None

    def run_for_ever(self) -> None:
        while True:
            longest_pause = _LONGEST_PAUSE
            try:
                if done := self.back_up(is_forced=False):
                    print(f"{now():%Y-%m-%d %H:%M:%S %Z} {done}", flush=True)
            except Failure as failure:
                print(f"{now():%Y-%m-%d %H:%M:%S %Z} {failure}", flush=True)
                if self._is_failure_on_record():  # Otherwise the database is starting, or is failing over.
                    longest_pause = _LONGEST_PAUSE_AFTER_A_FAILURE
            time.sleep(min(longest_pause, self._plan.every / 10).total_seconds())

    def _is_failure_on_record(self) -> bool:
        with suppress(Exception):
            return in_the_registry(self._url, schedule.last_failure) is not None
        return False
