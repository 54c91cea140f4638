import asyncio
import shutil
from contextlib import ExitStack, suppress

import asyncpg
import pytest
from sqlalchemy import text

from anpi.embedded.child import free_port
from anpi.embedded.folder import open_folder
from anpi.embedded.postgres import Postgres, database_url
from shared.runtime import database
from shared.runtime.primary import PrimaryFollower, url_of_each_server, url_of_the_primary
from tests.silence import frozen


@pytest.mark.parametrize(
    ("url", "each"),
    [
        ("postgresql://u:p%2Cq@db/d?sslmode=disable", ["postgresql://u:p%2Cq@db/d?sslmode=disable"]),
        ("postgresql://u:p,q@db/d", ["postgresql://u:p,q@db/d"]),
        ("postgresql:///d?host=/run/postgresql", ["postgresql:///d?host=/run/postgresql"]),
        ("postgresql://a,b:5433/d", ["postgresql://a/d", "postgresql://b:5433/d"]),
        ("postgresql://u@[fd00::1]:1,[fd00::2]:2/d", ["postgresql://u@[fd00::1]:1/d", "postgresql://u@[fd00::2]:2/d"]),
        (
            "postgresql://u:p@a:1,b:2/d?target_session_attrs=read-write&sslrootcert=/etc/%E8%A8%BC.pem",
            [f"postgresql://u:p@{address}/d?sslrootcert=/etc/%E8%A8%BC.pem" for address in ("a:1", "b:2")],
        ),
    ],
)
def test_a_url_is_split_into_one_for_each_server(url, each):
    assert url_of_each_server(url) == each


@pytest.fixture(scope="module")
def servers(tmp_path_factory):
    """Two with the same passwords. One that waits for a standby that it does not have is a former primary."""
    first, second = tmp_path_factory.mktemp("first"), tmp_path_factory.mktemp("second")
    with ExitStack() as stack:
        folder = stack.enter_context(open_folder(first))
        shutil.copy(first / "secret", second)
        both = [Postgres(folder, stack), Postgres(stack.enter_context(open_folder(second)), stack)]
        yield *both, database_url(folder, "postgres", ",".join(f"127.0.0.1:{each.port}" for each in both))


async def let_commit(server, may_commit):
    connection = await asyncpg.connect(server.url("postgres"))
    await connection.execute(f"ALTER SYSTEM SET synchronous_standby_names = '{'' if may_commit else 'gone'}'")
    await connection.execute("SELECT pg_reload_conf(), pg_sleep(0.2)")
    await connection.close()


def test_a_former_primary_that_still_answers_is_not_read_once_its_successor_is_in_use(servers):
    old, new, url = servers

    async def port_of(engine):
        with suppress(ConnectionError):
            async with engine.connect() as connection:
                return await connection.scalar(text("SELECT inet_server_port()"))
        return None

    async def run():
        await let_commit(old, True)
        await let_commit(new, False)
        # The second process can reach only the old server.
        urls = [url, url.replace(f":{new.port}", f":{free_port()}")]
        engine, cut_off = engines = [database.connect(each, "public") for each in urls]
        followers = [*map(PrimaryFollower, engines, urls)]
        tasks = [asyncio.create_task(follower.run()) for follower in followers]
        try:
            for follower in followers:
                await follower.wait_at_the_start()
            assert [await port_of(engine), await port_of(cut_off)] == [old.port, old.port]
            await let_commit(old, False)
            await let_commit(new, True)
            async with asyncio.timeout(60):
                while await port_of(engine) != new.port:  # noqa: ASYNC110
                    await asyncio.sleep(0.02)
            assert [await port_of(cut_off), await port_of(engine)] == [None, new.port]
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)
            for each in engines:
                await each.dispose()

    asyncio.run(run())


def test_a_command_finds_the_primary_behind_a_server_that_is_silent(servers):
    old, new, url = servers
    asyncio.run(let_commit(new, True))
    with frozen(old.server.pid):
        assert asyncio.run(url_of_the_primary(url)) == new.url("postgres")
    with pytest.raises(asyncpg.InvalidPasswordError):
        asyncio.run(url_of_the_primary(url.replace("postgres:", "postgres:wrong")))
