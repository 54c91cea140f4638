"""An installation whose PostgreSQL and NATS someone else runs. What outlives its database must not undo a restore."""

import asyncio
import secrets
from contextlib import AsyncExitStack, suppress
from pathlib import Path

import nats.errors
from msgspec.structs import replace

from anpi.backup.archive import Reader
from anpi.backup.later_restrictions import Outcome, Since
from anpi.backup.loader import load
from anpi.backup.manifest import Manifest
from anpi.embedded.folder import REGISTRY_SECRET, TOKEN_SECRET, Folder
from anpi.embedded.token_keys import take_only_the_key, with_token_keys
from anpi.failure import Failure
from anpi.layout import SERVICES
from anpi.private_files import write_private
from anpi.settings_files import read_settings, write_settings
from shared.messages.questions import DescribeHealth
from shared.problems import Problem
from shared.runtime.bus import Bus

# The user on NATS who may delete the stream.
RESTORER = "restore"
BACKUP_SETTINGS = "backup.env"
_WAIT_FOR_NATS = 10


def secrets_folder(data: Path) -> Folder:
    if not (data / "secret").is_file() or not (data / "settings").is_dir():
        raise Failure(f"{data} is not a folder that `make secrets` wrote. With --database-url, --data names that one.")
    return Folder(data, children_lock=-1)


def _renew_secrets(folder: Folder, registry_secret: str | None) -> None:
    """A new token key ends every session, among them any that was ended after the backup was taken."""
    settings = {name: read_settings(folder.path, name) for name in SERVICES}
    write_private(folder.path / TOKEN_SECRET, secrets.token_hex(32))
    take_only_the_key(folder)
    if registry_secret:
        write_private(folder.path / REGISTRY_SECRET, registry_secret)
    for name, own in settings.items():
        settings[name] = with_token_keys(replace(own, registry_secret=folder.registry_secret_for(name)), folder, name)
    write_settings(folder.path, settings)
    if (file := folder.path / BACKUP_SETTINGS).exists():
        others = [line for line in file.read_text().splitlines() if not line.startswith("ANPI_REGISTRY_SECRET=")]
        write_private(file, "\n".join([*others, f"ANPI_REGISTRY_SECRET={settings['registry'].registry_secret}\n"]))


async def _refuse_running_services(bus: Bus) -> None:
    """One that still works on the old database would fill the stream again."""
    for name in SERVICES:
        with suppress(Problem):
            await bus.ask(name, DescribeHealth(), seconds=3, quietly=True)
            raise Failure(f"{name} is still running on this NATS. Stop every service, and run this again.")


async def restore_to_site(
    database_url: str,
    nats_url: str,
    folder: Folder | None,
    manifest: Manifest,
    reader: Reader,
    since: Since,
    path: Path,
) -> Outcome:
    bus = Bus(RESTORER)

    async def cut_off_the_past() -> None:
        # Both are harmless if the commit then fails: outboxes send again what a lost stream held.
        await bus.delete_stream()
        if folder:
            _renew_secrets(folder, manifest.registry_secret)

    async with AsyncExitStack() as stack:
        stack.push_async_callback(bus.close)
        try:
            await asyncio.wait_for(bus.connect(nats_url), _WAIT_FOR_NATS)
            await _refuse_running_services(bus)
            return await load(database_url, manifest, reader, since, cut_off_the_past, path)
        except (nats.errors.Error, TimeoutError) as error:
            if bus.connected and not isinstance(error, nats.errors.Error):
                raise
            raise Failure(
                f"NATS cannot be used ({type(error).__name__}), so nothing was restored. "
                "Start its nodes, and check that --nats-url names a user who may delete the stream."
            ) from None
