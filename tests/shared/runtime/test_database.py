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
