"""A backup or a restore from end to end. Each returns what to tell the operator."""

import asyncio
import errno
import logging
import os
import shlex
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

from anpi.backup import folders, records, sites
from anpi.backup.archive import Reader, Writer
from anpi.backup.dumper import dump
from anpi.backup.later_restrictions import OldData, Outcome, Since
from anpi.backup.manifest import Manifest, read_manifest
from anpi.failure import Failure
from anpi.layout import DEFAULT_DATA
from shared.runtime.database import DATABASE_ERRORS
from shared.runtime.logs import configure_logs
from shared.runtime.tls_trust import Misconfigured, check_database_url, check_urls

_DATABASE_OPTION = "--database-url (ANPI_BACKUP_DATABASE_URL)"
_DISK_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)


@contextmanager
def explain_errors(outcome: str) -> Iterator[None]:
    configure_logs("warning")
    logging.getLogger("asyncio").setLevel(logging.ERROR)  # It warns whenever nats-py closes a TLS connection.
    for number in (signal.SIGTERM, signal.SIGHUP):  # So that what was begun is cleared away.
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    except Misconfigured as error:
        raise Failure(str(error)) from None
    except DATABASE_ERRORS as error:
        if isinstance(error, OSError) and (error.filename or error.errno in _DISK_ERRORS):
            raise Failure(f"Cannot use {error.filename or 'the disk'} ({error.strerror}). {outcome}") from None
        # Never its message, which may quote a row.
        cause = type(getattr(error, "orig", error)).__name__
        raise Failure(
            f"The database cannot be used ({cause}). {outcome} Check that it is running and has room, "
            f"and that {_DATABASE_OPTION}, if given, is right and names a role that reaches every schema."
        ) from None


@contextmanager
def _new_file(path: Path) -> Iterator[BinaryIO]:
    """Writes under a temporary name, and renames the file once it is complete and on disk."""
    draft = path.with_name(f"{path.name}.{os.getpid()}.partial")
    with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        try:
            yield file
            file.flush()
            os.fsync(file.fileno())
            draft.rename(path)
        finally:
            draft.unlink(missing_ok=True)
    folder = os.open(path.parent, os.O_RDONLY)
    os.fsync(folder)
    os.close(folder)


def _moment(manifest: Manifest) -> str:
    return f"{manifest.taken_at.astimezone():%Y-%m-%d %H:%M:%S %Z}"


@contextmanager
def database_to_back_up(data: Path | None, database_url: str | None) -> Iterator[tuple[str, str | None]]:
    """The superuser's URL, and the registry's secret if it is known."""
    if not database_url:
        with folders.database_in(data or DEFAULT_DATA) as (url, folder):
            yield url, folder.registry_secret_for("registry")
        return
    check_database_url(_DATABASE_OPTION, database_url)
    if data:
        yield database_url, sites.secrets_folder(data).registry_secret_for("registry")
    else:
        yield database_url, os.environ.get("ANPI_REGISTRY_SECRET") or None


def write_backup(path: Path, passphrase: str, database_url: str, registry_secret: str | None) -> Manifest:
    with _new_file(path) as file:
        return asyncio.run(dump(database_url, registry_secret, Writer(file, passphrase), path.name))


def back_up(path: Path, passphrase: str, data: Path | None, database_url: str | None) -> list[str]:
    with explain_errors("No backup was written."), database_to_back_up(data, database_url) as (url, secret):
        manifest = write_backup(path, passphrase, url, secret)
        lines = [f"Wrote {path} ({path.stat().st_size:,} bytes): everything stored by {_moment(manifest)}."]
        try:
            records.record(url, records.describe(path, manifest))
        except DATABASE_ERRORS:
            # The database is a standby, has lost its own standbys, or is of a release that keeps no such record.
            lines += ["The registry could not record it, so an erasure will not name it. Keep a note of it yourself."]
    if not secret:
        lines += ["It does not hold ANPI_REGISTRY_SECRET, which the audit trail and TOTP need. Keep that safe too."]
    return lines


def check(path: Path, passphrase: str) -> list[str]:
    with explain_errors("It was not checked."), path.open("rb") as file:
        manifest = read_manifest(Reader(file, passphrase))
    return [f"{path} is whole. anpi {manifest.release} took it at {_moment(manifest)}."]


class LaterRestrictions(NamedTuple):
    """Where to find the restrictions made since the backup."""

    old_data: Path | None
    old_database_url: str | None
    there_are_none: bool

    @contextmanager
    def opened(self) -> Iterator[Since]:
        if self.old_data:
            with folders.old_database_in(self.old_data) as url:
                yield OldData(url)
        elif self.old_database_url:
            check_database_url("--old-database-url (ANPI_BACKUP_OLD_DATABASE_URL)", self.old_database_url)
            yield OldData(self.old_database_url)
        else:
            yield "nothing" if self.there_are_none else "unknown"


def restore_folder(path: Path, passphrase: str, data: Path, later: LaterRestrictions) -> list[str]:
    with explain_errors("Nothing was restored."), path.open("rb") as file:
        folders.refuse_unless_empty(data)
        reader = Reader(file, passphrase)
        manifest = read_manifest(reader)
        if not manifest.registry_secret:
            manifest.registry_secret = os.environ.get("ANPI_REGISTRY_SECRET", "")
            if len(manifest.registry_secret) < 32:
                raise Failure("This backup does not hold the registry's secret. Give it in ANPI_REGISTRY_SECRET.")
        with later.opened() as since:
            outcome = folders.restore_to_folder(data, manifest, reader, since, path)
    return [
        *_restore_report(manifest, since, outcome),
        f"Start its systemd unit if it has one. Otherwise start it with: anpi up --data {shlex.quote(str(data))}",
    ]


def restore_site(
    path: Path, passphrase: str, data: Path | None, database_url: str, nats_url: str, later: LaterRestrictions
) -> list[str]:
    with explain_errors("Nothing was restored."), path.open("rb") as file:
        check_database_url(_DATABASE_OPTION, database_url)
        check_urls("--nats-url (ANPI_BACKUP_NATS_URL)", nats_url, "tls")
        folder = sites.secrets_folder(data) if data else None
        reader = Reader(file, passphrase)
        manifest = read_manifest(reader)
        with later.opened() as since:
            outcome = asyncio.run(sites.restore_to_site(database_url, nats_url, folder, manifest, reader, since, path))
    lines = _restore_report(manifest, since, outcome)
    if folder:
        lines += [f"{folder.path / 'settings'} has a new token key. Start the services with those files."]
        lines += [f"Give the schedule of backups the new {folder.path / sites.BACKUP_SETTINGS} too."]
    else:
        lines += ["Give every service a new ANPI_TOKEN_SECRET before it starts, or old sessions stay valid."]
    if not (folder and manifest.registry_secret):
        lines += ["The registry needs the ANPI_REGISTRY_SECRET of that time: the old token secret, if it had none."]
    return [*lines, "Then run `anpi reindex`, to clear the old index out of OpenSearch."]


def _restore_report(manifest: Manifest, since: Since, outcome: Outcome) -> list[str]:
    lines = [f"Restored everything stored by {_moment(manifest)}."]
    if manifest.incidents is not None:
        lines += [f"Its incidents: {', '.join(manifest.incidents) or 'none. Check that this is the right file'}."]
    if isinstance(since, OldData):
        lines += [
            f"Carried over from the old data: {outcome.restrictions:,} later restrictions, {outcome.erasures} erasures."
        ]
    if outcome.missing_reports:
        lines += [
            "Missing reports that are kept off the public list, as they were in the old data: "
            f"{outcome.missing_reports:,}. Have their municipalities look at those that are unchecked again."
        ]
    if outcome.is_shut:
        lines += [
            "Searches, inquiries, lookups and the public list of missing people stay shut, since refusals, "
            "protections, objections and erasures from after then are not in force. Have them made again, and then "
            "run `anpi open-answers`."
        ]
    if since == "unknown":
        lines += ["If the old data can still be read, restore again with --old-data, which carries them over."]
    return [*lines, "IDs that were withdrawn and people who were deleted after then are back. Remove them again first."]
