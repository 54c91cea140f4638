"""Starts everything, keeps it running, and stops it."""

import asyncio
import os
import signal
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

import httpx
import uvloop
from fastapi import FastAPI

from anpi.embedded import demo, worker
from anpi.embedded.child import Child
from anpi.embedded.demo.client import account
from anpi.embedded.folder import Folder, open_folder
from anpi.embedded.nats import start_nats
from anpi.embedded.postgres import Postgres
from anpi.embedded.standbys import prepare_for_one_server
from anpi.embedded.token_keys import with_token_keys
from anpi.failure import Failure
from anpi.layout import DEMO_ACCOUNTS, FIRST_ACCOUNT, SERVER_ADDRESS, SERVICES, TELEGRAMS
from anpi.listeners import Listener, Ports, open_listeners, refuse_plain_text, urls_of
from anpi.private_files import write_private_json
from anpi.programs.origins import describe_origins
from anpi.server import STOP_SIGNALS, serve
from anpi.settings_files import write_settings
from services.registry.accounts.first_accounts import FIRST_ADMINISTRATOR, administrators, provide_first_administrator
from shared.bodies import FDMA
from shared.roles import Account
from shared.runtime.logs import configure_logs, log
from shared.runtime.service import Service
from shared.runtime.settings import Misconfigured, Settings


class Backups(NamedTuple):
    description: str
    # Given the superuser's URL. None if no backups are scheduled.
    scheduler_for: Callable[[Folder, str], Child | None]


def _settings(service: str, database_url: str, nats_url: str, folder: Folder) -> Settings:
    """The launcher's own servers, and whatever else the environment sets."""
    own = Settings(database_url, nats_url, folder.token_secret).as_variables() | {"ANPI_NATS_REPLICAS": "1"}
    own["ANPI_REGISTRY_SECRET"] = folder.registry_secret_for(service) or ""
    try:
        settings = Settings.from_variables({"ANPI_TELEGRAM_FOLDER": str(folder.path / TELEGRAMS), **os.environ, **own})
        return with_token_keys(settings, folder, service).checked_for(service)
    except Misconfigured as error:
        raise Failure(str(error)) from None


def _is_real(known: list[Account]) -> bool:
    has_only_real_ones = bool(known) and account(FDMA, "admin") not in known
    return has_only_real_ones or FIRST_ADMINISTRATOR in known


async def _provide_accounts(
    folder: Folder, with_demo: bool, first_admin: str | None, app: FastAPI, registry: Service
) -> None:
    known = await administrators(registry.engine)
    if with_demo and _is_real(known):
        raise Failure(f"{folder.path} is a real installation, and --demo would add accounts to it. Use another --data.")
    if with_demo and not (folder.path / DEMO_ACCOUNTS).exists():
        async with httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://anpi") as client:
            await demo.set_up_demo(folder.path, client, registry.engine, registry.settings)
    elif not with_demo and (first_admin or not known):
        made = await provide_first_administrator(registry.engine, first_admin or FDMA)
        if made:
            file = folder.path / FIRST_ACCOUNT
            if file.exists():  # It may still have the only copy of another body's password.
                file = file.with_stem(f"{file.stem}-{first_admin or FDMA}")
            write_private_json(file, made)


def _greeting(folder: Folder, listeners: list[Listener], with_demo: bool, backups: Backups) -> str:
    address = listeners[0].url
    lines = [
        f"anpi is running at {address}  (open it in a browser, and sign in)",
        f"For the public: {address}/public   API description: {address}/openapi.json",
        *(f"For the internet (sign-in, entry and public pages): {each.url}" for each in listeners if each.internet),
        f"Data: {folder.path}",
        *describe_origins(folder.path),
        backups.description,
        "",
    ]
    if with_demo:
        lines += demo.what_to_try(folder.path, sys.argv[0], address)
    for file in sorted(folder.path.glob(f"{Path(FIRST_ACCOUNT).stem}*.json")):
        lines += [f"A first administrator is in {file}. Note it, then delete the file.", ""]
    return "\n".join([*lines, "Ctrl-C stops it."])


def _has_its_database(folder: Folder) -> bool:
    return os.path.exists(folder.path / "postgres/PG_VERSION")  # noqa: PTH110 - Path.exists raises if the disk has failed.


def _refuse_a_folder_that_has_lost_its_database(folder: Folder) -> None:
    """An empty one would say that nobody is held. The settings are written only once there is a database."""
    was_there = (folder.path / "settings").exists() or (folder.path / "postgres").is_symlink()
    if was_there and not _has_its_database(folder):
        raise Failure(
            f"The database in {folder.path} has gone. Bring back its disk, or restore a backup. "
            "To begin a new installation, choose another folder with --data."
        )


async def _restart_when_dead(folder: Folder, children: list[Child]) -> None:
    while True:
        await asyncio.sleep(1)
        if not _has_its_database(folder):  # PostgreSQL would go on acknowledging entries into files that are gone.
            signal.raise_signal(signal.SIGTERM)
            return
        for child in children:
            if not child.running:
                log.error("restarting a server that ended", server=child.name)
                child.start()


def launch(data: Path, ports: Ports, with_demo: bool, backups: Backups, first_admin: str | None = None) -> None:
    configure_logs("warning")
    refuse_plain_text(ports)
    for number in STOP_SIGNALS:
        signal.signal(number, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        folder = stack.enter_context(open_folder(data))
        prepare_for_one_server(folder.path)
        _refuse_a_folder_that_has_lost_its_database(folder)
        listeners = open_listeners(ports, stack)
        nats, nats_url = start_nats(folder, stack)
        postgres = Postgres(folder, stack)
        children = [nats, postgres.server]

        async def prepare(app: FastAPI, services: dict[str, Service]) -> None:
            await _provide_accounts(folder, with_demo, first_admin, app, services["registry"])
            write_private_json(folder.path / SERVER_ADDRESS, urls_of(listeners))
            services["consolidation"].spawn(worker.start_when_needed(services))
            if scheduler := backups.scheduler_for(folder, postgres.url("postgres")):
                stack.callback(scheduler.stop)
                scheduler.start()
                children.append(scheduler)

        def announce() -> None:
            print(_greeting(folder, listeners, with_demo, backups), flush=True)

        async def run() -> None:
            await postgres.admit(SERVICES)
            settings = {name: _settings(name, postgres.url(name), nats_url, folder) for name in SERVICES}
            write_settings(folder.path, settings)
            watching = asyncio.create_task(_restart_when_dead(folder, children))
            try:
                await serve(settings, listeners, announce, prepare)
            finally:
                watching.cancel()

        uvloop.run(run())
        for number in STOP_SIGNALS:  # A second Ctrl-C must not leave the database half stopped.
            signal.signal(number, signal.SIG_IGN)
        _refuse_a_folder_that_has_lost_its_database(folder)
