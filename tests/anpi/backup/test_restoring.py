"""What a restore puts back, and what it refuses."""

import asyncio
import io
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import asyncpg
import msgspec
import pytest
from alembic.script import ScriptDirectory

from anpi.backup import archive, folders
from anpi.backup.dumper import dump
from anpi.backup.loader import load
from anpi.backup.manifest import read_manifest
from anpi.embedded.folder import open_folder
from anpi.embedded.postgres import Postgres
from anpi.failure import Failure
from anpi.layout import SERVICES
from shared.runtime import database
from tests.backups import PASSPHRASE, anpi, done, failed
from tests.installation import eventually

# A later release, with everything that could trip a restore up.
LATER = '''
from alembic import op
revision, down_revision = "later", "{head}"

def upgrade():
    for statement in """
        CREATE TABLE z_parents (id serial PRIMARY KEY, name text, size int GENERATED ALWAYS AS (length(name)) STORED);
        CREATE TABLE a_children (parent int REFERENCES z_parents);
        INSERT INTO z_parents (name) SELECT count(*) || ' incidents' FROM incidents;
        CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE division_by_zero; END';
        CREATE TRIGGER kept BEFORE UPDATE OR DELETE OR TRUNCATE ON z_parents EXECUTE FUNCTION refuse();
        ALTER TABLE z_parents ENABLE ALWAYS TRIGGER kept
    """.split(";\\n"):
        op.execute(statement)
'''
SHAPE = """
    SELECT indexdef FROM pg_indexes WHERE schemaname = ANY($1)
    UNION ALL SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint
        WHERE connamespace::regnamespace::text = ANY($1)
    UNION ALL SELECT pg_get_triggerdef(oid) || tgenabled::text FROM pg_trigger WHERE NOT tgisinternal
    UNION ALL SELECT schemaname || tablename || tableowner FROM pg_tables WHERE schemaname = ANY($1)
    UNION ALL SELECT attrelid::regclass || attname || attstattarget FROM pg_attribute
        WHERE attstattarget = 0 AND attrelid::regclass::text NOT LIKE 'pg_toast%'
    ORDER BY 1
"""


def sql(url, statement, *arguments):
    async def run():
        connection = await asyncpg.connect(url)
        try:
            return [tuple(row) for row in await connection.fetch(statement, *arguments)]
        finally:
            await connection.close()

    return asyncio.run(run())


def contents(url):
    tables = sql(url, "SELECT schemaname || '.' || tablename FROM pg_tables WHERE schemaname = ANY($1)", SERVICES)
    every = " UNION ALL ".join(f"SELECT '{table}', t::text FROM {table} t" for (table,) in tables)
    return sorted(row for row in sql(url, every) if row[0] not in ("search.heads", "search.shut_after_restore"))


def dumped(url):
    asyncio.run(dump(url, "s" * 32, archive.Writer(file := io.BytesIO(), PASSPHRASE), "test"))
    return file.getvalue()


def opened(data):
    reader = archive.Reader(io.BytesIO(data), PASSPHRASE)
    return read_manifest(reader), reader


@pytest.fixture(autouse=True)
def _cheap_key(monkeypatch):
    monkeypatch.setattr(archive, "_KIB", 8)


@pytest.fixture(scope="module")
def backup(one_machine, tmp_path_factory):
    done(anpi("backup", file := tmp_path_factory.mktemp("backup") / "anpi.backup", "--data", one_machine.data))
    return file


@pytest.fixture(scope="module")
def new_database(tmp_path_factory):
    names = (f"restored_{number}" for number in range(100))

    def new_database():
        sql(postgres.url("postgres"), f"CREATE DATABASE {(name := next(names))}")
        url = postgres.url("postgres").replace("/postgres?", f"/{name}?")
        for service in SERVICES:
            sql(url, f"CREATE SCHEMA AUTHORIZATION {service}")
        return url

    with ExitStack() as stack:
        stack.callback(os.umask, os.umask(0o077))
        postgres = Postgres(stack.enter_context(open_folder(tmp_path_factory.mktemp("spare"))), stack)
        asyncio.run(postgres.admit(SERVICES))
        yield new_database


@pytest.fixture(scope="module")
def restored(backup, new_database):
    asyncio.run(load(url := new_database(), *opened(backup.read_bytes())))
    return url


def test_the_file_is_private_shows_nobody_and_can_be_checked(backup):
    assert (backup.stat().st_mode & 0o077, [path.name for path in backup.parent.iterdir()]) == (0, [backup.name])
    assert b"registry" not in backup.read_bytes()
    assert "is whole" in done(anpi("restore", backup, "--check"))


def test_the_tables_have_their_indexes_triggers_and_owners_and_no_index_is_believed(one_machine, restored):
    assert sql(restored, SHAPE, SERVICES) == sql(one_machine.database_url("postgres"), SHAPE, SERVICES)
    old, new = (
        set(sql(url, "SELECT key FROM search.heads")) for url in (one_machine.database_url("postgres"), restored)
    )
    assert (bool(new), old & new) == (True, set())


def test_an_event_that_the_lost_stream_had_taken_is_to_be_sent_again(restored, new_database):
    source = new_database()
    asyncio.run(load(source, *opened(dumped(restored))))
    sql(source, "INSERT INTO intake.outbox (lane, subject, data, stream, sequence) VALUES ('quick', 's', '', 'old', 7)")
    asyncio.run(load(target := new_database(), *opened(dumped(source))))
    assert sql(target, "SELECT stream, sequence FROM intake.outbox WHERE subject = 's'") == [(None, None)]


def test_what_commits_while_the_tables_are_being_copied_is_in_none_of_them(restored, new_database):
    class Interrupted(archive.Writer):
        def end_part(self):
            super().end_part()
            with ThreadPoolExecutor() as thread:
                thread.submit(sql, source, "INSERT INTO search.incidents VALUES (gen_random_uuid(), '')").result()

    asyncio.run(load(source := new_database(), *opened(dumped(restored))))
    before = contents(source)
    asyncio.run(dump(source, None, Interrupted(file := io.BytesIO(), PASSPHRASE), "test"))
    asyncio.run(load(target := new_database(), *opened(file.getvalue())))
    assert contents(target) == before != contents(source)


def test_a_later_release_restores_and_migrates_it_and_its_own_backup_is_too_new_for_this_one(
    restored, new_database, tmp_path, monkeypatch
):
    def with_the_later_migration(service, connection):
        config = todays(service, connection)
        if service == "registry":
            config.set_main_option("version_locations", f"{config.get_main_option('version_locations')}\n{tmp_path}")
        return config

    todays = database.alembic_config
    head = ScriptDirectory.from_config(todays("registry", None)).get_current_head()
    (tmp_path / "later.py").write_text(LATER.format(head=head))
    with monkeypatch.context() as later:
        later.setattr(database, "alembic_config", with_the_later_migration)
        asyncio.run(load(first := new_database(), *opened(dumped(restored))))
        (count,) = sql(restored, "SELECT count(*) FROM registry.incidents")[0]
        assert sql(first, "SELECT name FROM registry.z_parents") == [(f"{count} incidents",)]

        sql(first, "INSERT INTO registry.z_parents (name) VALUES ($1)", "𠮷田\t\\N\n\\.\n")
        sql(first, "INSERT INTO registry.a_children VALUES (2)")
        asyncio.run(load(second := new_database(), *opened(from_later := dumped(first))))
    assert contents(second) == contents(first)
    assert sql(second, SHAPE, SERVICES) == sql(first, SHAPE, SERVICES)
    assert sql(second, "INSERT INTO registry.z_parents DEFAULT VALUES RETURNING id") == [(3,)]
    with pytest.raises(Failure, match="registry is newer than this release"):
        asyncio.run(load(new_database(), *opened(from_later)))


def test_a_database_that_holds_data_is_left_alone(backup, restored):
    before = contents(restored)
    with pytest.raises(Failure, match="overwrites nothing"):
        asyncio.run(load(restored, *opened(backup.read_bytes())))
    assert contents(restored) == before


def test_a_failure_at_the_last_service_leaves_no_table_and_no_folder(backup, new_database, tmp_path):
    def spoiled():
        manifest, reader = opened(backup.read_bytes())
        return msgspec.structs.replace(manifest, schemas=manifest.schemas | {"search": last}), reader

    last = msgspec.structs.replace(opened(backup.read_bytes())[0].schemas["search"], tables={})
    with pytest.raises(Failure, match="is not as migration"):
        asyncio.run(load(url := new_database(), *spoiled()))
    assert sql(url, "SELECT tablename FROM pg_tables WHERE schemaname = ANY($1)", SERVICES) == []
    with ExitStack() as stack, pytest.raises(Failure, match="is not as migration"):  # noqa: PT012
        stack.callback(os.umask, os.umask(0o077))
        folders.restore_to_folder(tmp_path / "data", *spoiled())
    assert list(tmp_path.iterdir()) == []


def test_a_wrong_passphrase_or_a_damaged_file_leaves_nothing(backup, tmp_path):
    data = backup.read_bytes()
    (tmp_path / "cut").write_bytes(data[:-1])
    (tmp_path / "changed").write_bytes(data[:-40] + bytes([data[-40] ^ 1]) + data[-39:])
    target = ("--data", tmp_path / "data")
    assert "passphrase is wrong" in failed(anpi("restore", backup, *target, passphrase="another one"))
    for name in ("cut", "changed"):
        assert "cut short or has been changed" in failed(anpi("restore", tmp_path / name, *target))
    assert not (tmp_path / "data").exists()


def test_a_restore_that_was_killed_does_not_start_can_be_run_again_and_backs_up_while_stopped(backup, tmp_path):
    data = tmp_path / "data"
    command = [sys.executable, "-m", "anpi", "restore", backup, "--data", data]
    with subprocess.Popen(command, env=os.environ | {"ANPI_BACKUP_PASSPHRASE": PASSPHRASE}) as restore:
        eventually(lambda: (data / "postgres/postmaster.pid").exists(), seconds=120)
        restore.send_signal(signal.SIGKILL)
    assert "was cut short" in failed(anpi("up", "--data", data, "--port", "0"))
    done(anpi("restore", backup, "--data", data))
    done(anpi("backup", tmp_path / "again", "--data", data))
    first, again = (opened(file.read_bytes())[0] for file in (backup, tmp_path / "again"))
    for manifest in (first, again):  # A restore adds rows to these tables.
        del manifest.schemas["registry"].rows["backups"]
        del manifest.schemas["search"].rows["shut_after_restore"], manifest.schemas["search"].rows["heads"]
    assert (again.schemas, again.registry_secret) == (first.schemas, first.registry_secret)
    assert not (data / "postgres/postmaster.pid").exists()


def test_mistakes_are_refused_with_the_cure(backup, one_machine, tmp_path):
    (tmp_path / "old/nats").mkdir(parents=True)
    new, source = tmp_path / "new", ("--data", one_machine.data)
    assert "Name a new folder" in failed(anpi("restore", backup, *source))
    assert "Name a new folder" in failed(anpi("restore", backup, "--data", tmp_path / "old"))
    assert "--nats-url" in failed(anpi("restore", backup, "--database-url", "postgresql://"))
    assert "another name" in failed(anpi("backup", backup, *source))
    assert "at least 12" in failed(anpi("backup", new, *source, passphrase="short"))
    assert "ANPI_BACKUP_PASSPHRASE" in failed(anpi("backup", new, *source, passphrase=""))
    assert "holds no database" in failed(anpi("backup", new, "--data", tmp_path))
    assert "every schema" in failed(anpi("backup", new, "--database-url", one_machine.database_url("intake")))
    assert [path.name for path in tmp_path.iterdir()] == ["old"]
