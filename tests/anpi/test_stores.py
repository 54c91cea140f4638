"""The embedded PostgreSQL: what it logs, and several processes migrating it at once."""

import subprocess
import sys
from contextlib import ExitStack

import asyncpg
import pytest

from tests.nation import TARO

MIGRATE = """
import asyncio, sys
import services.consolidation
from shared.runtime import database

async def migrate():
    engine = database.connect(sys.argv[1], "consolidation")
    async with engine.connect():
        print(flush=True)
        sys.stdin.read()
    await database.migrate(engine, "consolidation")
    await engine.dispose()

asyncio.run(migrate())
"""


def test_processes_that_start_at_once_on_an_empty_database_migrate_it_one_at_a_time(one_machine):
    one_machine.sql("postgres", "CREATE DATABASE empty")
    command = [sys.executable, "-c", MIGRATE, one_machine.database_url("postgres").removesuffix("postgres") + "empty"]
    with ExitStack() as stack:
        stack.callback(one_machine.sql, "postgres", "DROP DATABASE empty (FORCE)")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        processes = [stack.enter_context(subprocess.Popen(command, **pipes)) for _ in range(4)]
        for process in processes:
            process.stdout.readline()
        for process in processes:
            process.stdin.close()
        assert [process.wait(120) for process in processes] == [0] * 4


@pytest.mark.parametrize(
    "statement",
    [
        "INSERT INTO incidents VALUES ('{name}', ''), ('{name}', '')",  # In the error's details.
        "SELECT '{name}'::uuid",  # In its message.
        "SELECT 1 / 0, '{name}'",  # In its statement.
    ],
)
def test_a_failed_statement_leaves_no_name_in_the_log(one_machine, statement):
    with pytest.raises(asyncpg.PostgresError):
        one_machine.sql("intake", statement.format(name=TARO["name"]))
    log = (one_machine.data / "postgres.log").read_text()
    assert ("ready to accept connections" in log, TARO["name"] in log) == (True, False)
