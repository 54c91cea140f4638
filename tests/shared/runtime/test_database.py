import asyncio
from importlib import import_module

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from anpi.layout import SERVICES
from shared.runtime import database
from shared.runtime.logs import describe
from tests.installation import eventually
from tests.nation import TARO


@pytest.mark.parametrize("service", SERVICES)
def test_the_migrations_make_exactly_the_tables_that_the_code_uses(one_machine, service):
    metadata = import_module(f"services.{service}.tables").metadata

    async def drift():
        engine = database.connect(one_machine.database_url(service), service)
        async with engine.connect() as connection:
            found = await connection.run_sync(lambda sync: compare_metadata(MigrationContext.configure(sync), metadata))
        await engine.dispose()
        return found

    assert asyncio.run(drift()) == []


def test_an_event_leaves_no_copy_in_the_outbox_once_it_is_handled(installation, nation):
    nation.enter(TARO)
    assert nation.area()
    eventually(lambda: not installation.sql("intake", "SELECT 1 FROM outbox WHERE subject LIKE $1", f"%.{nation.id}.%"))


def test_a_logged_error_does_not_quote_its_message():
    with pytest.raises(ValueError, match="消防") as raised:
        int(TARO["name"])
    assert describe(raised.value)["error"] == "ValueError"
    assert "消防" not in str(describe(raised.value))


@pytest.mark.parametrize("through", ["sqlalchemy", "asyncpg"])
@pytest.mark.parametrize("has_closed", [False, True])
def test_a_connection_that_the_server_has_just_ended_fails_as_an_outage(one_machine, through, has_closed):
    async def run():
        engine = database.connect(one_machine.database_url("intake"), "intake")
        async with engine.connect() as connection:
            driver = (await connection.get_raw_connection()).driver_connection
            if has_closed:
                driver.terminate()
            else:  # The server's last words have come, and the end of the connection has not.
                last_words = b"SFATAL\0C57P01\0Mterminating connection\0\0"
                driver._protocol.data_received(b"E" + (len(last_words) + 4).to_bytes(4) + last_words)
            with pytest.raises(database.DATABASE_ERRORS) as raised:
                await (driver.fetch("SELECT 1") if through == "asyncpg" else connection.exec_driver_sql("SELECT 1"))
            driver.terminate()
            await connection.invalidate()
        await engine.dispose()
        return raised.value

    error = asyncio.run(run())
    assert database.is_transient(error), repr(error)


def test_a_value_that_the_driver_refuses_is_not_taken_for_an_outage(one_machine):
    with pytest.raises(database.DATABASE_ERRORS) as raised:
        one_machine.sql("intake", "SELECT $1::integer", "one")
    assert not database.is_transient(raised.value)
