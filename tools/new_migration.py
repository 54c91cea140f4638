"""Writes the migration that brings a service's schema up to its tables.py.

.venv/bin/python tools/new_migration.py SERVICE "What changes"
"""

import asyncio
import sys
import tempfile
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path

from alembic import command
from sqlalchemy import Connection

from anpi.embedded.folder import open_folder
from anpi.embedded.postgres import Postgres
from shared.runtime import database


async def write_migration(postgres: Postgres, service: str, message: str) -> None:
    def compare(connection: Connection) -> None:
        config = database.alembic_config(service, connection)
        config.attributes["metadata"] = import_module(f"services.{service}.tables").metadata
        number = len(list(Path(config.get_main_option("version_locations", "")).glob("*.py"))) + 1
        command.revision(config, message, autogenerate=True, rev_id=f"{number:04}")

    await postgres.admit([service])
    engine = database.connect(postgres.url(service), service)
    await database.migrate(engine, service)
    async with engine.begin() as connection:
        await connection.run_sync(compare)
    await engine.dispose()


if __name__ == "__main__":
    with ExitStack() as stack:
        folder = stack.enter_context(open_folder(Path(stack.enter_context(tempfile.TemporaryDirectory()))))
        asyncio.run(write_migration(Postgres(folder, stack), *sys.argv[1:]))
