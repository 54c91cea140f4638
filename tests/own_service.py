"""A service's code in the test's process, so that the test decides what runs when."""

import asyncio
from contextlib import contextmanager

from msgspec.structs import replace

from shared.runtime import database
from shared.runtime.service import Service


@contextmanager
def on_a_new_database(installation, wiring, name, **settings):
    """Yields a function that runs a coroutine, and the service. None of its tasks is started."""
    installation.sql("postgres", f"CREATE DATABASE {name}")
    url = installation.database_url("postgres").removesuffix("postgres") + f"{name}?sslmode=disable"
    service = Service(wiring, replace(installation.settings(wiring.name), database_url=url, **settings))
    with asyncio.Runner() as runner:
        runner.run(database.migrate(service.engine, wiring.name))
        yield runner.run, service
        runner.run(service.stop())
