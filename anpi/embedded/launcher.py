"""Starts everything, keeps it running, and stops it."""

import asyncio
import json
import shlex
import signal
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import msgspec
import uvloop
from fastapi import FastAPI

from anpi.embedded import demo
from anpi.embedded.child import Child
from anpi.embedded.folder import Folder, open_folder
from anpi.embedded.nats import start_nats
from anpi.embedded.postgres import Postgres
from anpi.failure import Failure
from anpi.layout import DEFAULT_DATA, DEMO_ACCOUNTS, FIRST_ACCOUNT, SERVER_ADDRESS, SERVICES
from anpi.private_files import write_private
from anpi.serving import STOP_SIGNALS, address_of, bind, serve
from services.registry.first_accounts import FIRST_ADMINISTRATOR, administrators_of_fdma, provide_accounts
from shared.bodies import bodies
from shared.runtime.logs import configure_logs, log
from shared.runtime.service import Service
from shared.runtime.settings import Settings


def _write_json(path: Path, value: object) -> None:
    write_private(path, msgspec.json.format(msgspec.json.encode(value)).decode() + "\n")


async def _provide_accounts(folder: Folder, with_demo: bool, app: FastAPI, registry: Service) -> None:
    administrators = await administrators_of_fdma(registry.engine)
    if with_demo and FIRST_ADMINISTRATOR.user in administrators:
        raise Failure(f"{folder.path} is a real installation, and --demo would add accounts to it. Use another --data.")
    if with_demo and not (folder.path / DEMO_ACCOUNTS).exists():
        _write_json(folder.path / DEMO_ACCOUNTS, await demo.set_up_demo(app, registry))
    elif not with_demo and not administrators:
        _write_json(folder.path / FIRST_ACCOUNT, (await provide_accounts(registry.engine, [FIRST_ADMINISTRATOR]))[0])


def _greeting(folder: Folder, address: str, with_demo: bool) -> str:
    lines = [f"anpi is running at {address}  (API description: {address}/openapi.json)", f"Data: {folder.path}", ""]
    if with_demo:
        accounts = json.loads((folder.path / DEMO_ACCOUNTS).read_text())
        lines += [f"Accounts for the drill `{demo.INCIDENT}`, with their passwords in {folder.path / DEMO_ACCOUNTS}:"]
        for org in dict.fromkeys(account["org"] for account in accounts):
            users = ", ".join(account["user"] for account in accounts if account["org"] == org)
            lines.append(f"  {bodies()[org].name}: {users}")
        anpi = shlex.quote(sys.argv[0])
        data = "" if folder.path == DEFAULT_DATA.absolute() else f" --data {shlex.quote(str(folder.path))}"
        lines += ["", "Try, in another terminal:", f"  {anpi} login --demo 131016 --role counter{data}"]
        lines += [f"  {anpi} search 'たかはま ゆうさく'", f"  {anpi} lookup 能登みのり", ""]
    elif (folder.path / FIRST_ACCOUNT).exists():
        lines += [f"FDMA's first administrator is in {folder.path / FIRST_ACCOUNT}. Note it, then delete the file.", ""]
    return "\n".join([*lines, "Ctrl-C stops it."])


async def _restart_when_dead(children: list[Child]) -> None:
    while True:
        await asyncio.sleep(1)
        for child in children:
            if not child.running:
                log.error("restarting a server that ended", server=child.name)
                child.start()


def launch(data: Path, host: str, port: int, with_demo: bool) -> None:
    configure_logs()
    for number in STOP_SIGNALS:
        signal.signal(number, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        folder = stack.enter_context(open_folder(data))
        listener = stack.enter_context(bind(host, port))
        address = address_of(listener)
        nats, nats_url = start_nats(folder, stack)
        postgres = Postgres(folder, stack)

        async def prepare(app: FastAPI, services: dict[str, Service]) -> None:
            await _provide_accounts(folder, with_demo, app, services["registry"])
            _write_json(folder.path / SERVER_ADDRESS, {"url": address})

        def announce() -> None:
            print(_greeting(folder, address, with_demo), flush=True)

        async def run() -> None:
            await postgres.admit(SERVICES)
            settings = {name: Settings(postgres.url(name), nats_url, folder.secret_for("tokens")) for name in SERVICES}
            watching = asyncio.create_task(_restart_when_dead([nats, postgres.server]))
            try:
                await serve(settings, listener, announce, prepare)
            finally:
                watching.cancel()

        uvloop.run(run())
        for number in STOP_SIGNALS:  # A second Ctrl-C must not leave the database half stopped.
            signal.signal(number, signal.SIG_IGN)
