"""Which PostgreSQL and NATS run, and what the operator is told when none opens a folder."""

import asyncio
import os
import shutil
import sys
from contextlib import ExitStack, contextmanager
from importlib.metadata import distribution
from pathlib import Path

import asyncpg
import pytest

from anpi.embedded.folder import open_folder
from anpi.embedded.nats import start_nats
from anpi.embedded.postgres import Postgres
from anpi.failure import Failure
from anpi.programs import fallback, nats, postgres
from anpi.programs.origins import describe_origins
from anpi.programs.program import Origin


@pytest.fixture(autouse=True)
def no_settings(monkeypatch):
    for name in ("ANPI_POSTGRES_BIN", "ANPI_NATS_PROGRAM"):
        monkeypatch.delenv(name, raising=False)


def leave_only_the_wheels(monkeypatch, tmp_path):
    """As in an activated environment, straight after `pip install`."""
    monkeypatch.setattr(postgres, "_SYSTEM_FOLDERS", ())
    monkeypatch.setattr(nats, "_OFF_THE_PATH", ())
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent))
    monkeypatch.setenv("ANPI_PROGRAMS_FOLDER", str(tmp_path / "nothing"))


@contextmanager
def opened(data):
    with ExitStack() as stack:
        stack.callback(os.umask, os.umask(0o077))
        yield stack.enter_context(open_folder(data)), stack


def sql(data, statement):
    """Starts the folder's database for one statement."""

    async def run(url):
        connection = await asyncpg.connect(url)
        try:
            return await connection.fetchval(statement)
        finally:
            await connection.close()

    with opened(data) as (folder, stack):
        return asyncio.run(run(Postgres(folder, stack).url("postgres")))


def made_by(data, major):
    (data / "postgres").mkdir(parents=True, exist_ok=True)
    (data / "postgres/PG_VERSION").write_text(f"{major}\n")
    return data / "postgres"


def program_that_prints(path, words):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\necho '{words}'\n")
    path.chmod(0o755)
    return path


def test_a_folder_that_the_wheels_made_opens_on_conda_forges_postgresql(tmp_path, monkeypatch):
    data = tmp_path / "data"
    with monkeypatch.context() as earlier:
        leave_only_the_wheels(earlier, tmp_path)
        of_postgres, of_nats, advice = describe_origins(data)
        assert (Origin.FALLBACK in of_postgres, Origin.FALLBACK in of_nats) == (True, True)
        assert f"`anpi programs fetch --data {data}`" in advice
        sql(data, "CREATE TABLE kept AS SELECT 7 AS number")
        with opened(data) as (folder, stack):
            assert start_nats(folder, stack)[0].running
    postgres.fetch_postgres()
    monkeypatch.setattr(postgres, "_SYSTEM_FOLDERS", ("lib/postgresql/1[5-7]/bin",))
    assert postgres.find_postgres(data / "postgres").origin is Origin.CONDA_FORGE
    answer = sql(data, "SELECT number || version() FROM kept")
    assert (answer.startswith("7PostgreSQL 18"), "conda" in answer) == (True, True)


def test_conda_forges_postgresql_runs_from_a_folder_that_only_its_owner_can_enter(tmp_path, monkeypatch):
    (tmp_path / "closed").mkdir(0o700)
    monkeypatch.setenv("ANPI_PROGRAMS_FOLDER", str(tmp_path / "closed"))
    monkeypatch.setenv("ANPI_POSTGRES_BIN", str(postgres.fetch_postgres()))
    tokyo = sql(tmp_path / "data", "SELECT CAST(timestamptz '2024-01-01 07:10Z' AT TIME ZONE 'Asia/Tokyo' AS text)")
    shutil.rmtree(tmp_path / "closed")
    assert tokyo == "2024-01-01 16:10:00"


def test_a_new_folder_gets_the_systems_postgresql_when_its_version_works(tmp_path, monkeypatch):
    leave_only_the_wheels(monkeypatch, tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    program_that_prints(tmp_path / "bin/initdb", "")
    origins = []
    for version in ("14.9", "15.1", "19beta1"):
        program_that_prints(tmp_path / "bin/postgres", f"postgres (PostgreSQL) {version}")
        origins.append(postgres.find_postgres(tmp_path / "new").origin)
    assert origins == [Origin.FALLBACK, Origin.SYSTEM, Origin.FALLBACK]


def test_the_systems_nats_is_taken_only_when_it_is_new_enough(tmp_path, monkeypatch):
    leave_only_the_wheels(monkeypatch, tmp_path)
    monkeypatch.setenv("PATH", os.pathsep.join([os.environ["PATH"], str(tmp_path / "bin")]))
    origins = []
    for version in ("2.9.10", "2.15.0"):
        program_that_prints(tmp_path / "bin/nats-server", f"nats-server: v{version}")
        origins.append(nats.find_nats().origin)
    assert origins == [Origin.FALLBACK, Origin.SYSTEM]


def test_a_folder_whose_postgresql_is_gone_is_left_alone_and_the_cure_is_exact(tmp_path, monkeypatch):
    leave_only_the_wheels(monkeypatch, tmp_path)
    with pytest.raises(Failure, match=rf"install postgresql-15.*anpi backup FILE --data {tmp_path}`.*anpi restore"):
        postgres.postgres_programs(made_by(tmp_path, 15))
    with pytest.raises(Failure, match="PG_VERSION is damaged"):
        postgres.postgres_programs(made_by(tmp_path, "?"))


def test_a_setting_comes_first_and_is_never_passed_over_in_silence(tmp_path, monkeypatch):
    monkeypatch.setenv("ANPI_POSTGRES_BIN", str(tmp_path / "bin"))
    monkeypatch.setenv("ANPI_NATS_PROGRAM", str(tmp_path / "bin/nats-server"))
    with pytest.raises(Failure, match="has no postgres and initdb"):
        postgres.postgres_programs(tmp_path / "new")
    with pytest.raises(Failure, match="does not run"):
        nats.find_nats()
    for name, words in {"initdb": "", "postgres": "postgres (PostgreSQL) 16.2", "nats-server": "v2.9.10"}.items():
        program_that_prints(tmp_path / "bin" / name, words)
    assert postgres.postgres_programs(tmp_path / "new") == tmp_path / "bin"
    with pytest.raises(Failure, match="has PostgreSQL 16, and the database was made by 18"):
        postgres.postgres_programs(made_by(tmp_path, 18))
    with pytest.raises(Failure, match="has no sync_interval"):
        nats.find_nats()


@pytest.mark.parametrize("wheel", [fallback.POSTGRES_WHEEL, fallback.NATS_WHEEL])
def test_a_wheel_with_one_changed_file_is_not_run(tmp_path, monkeypatch, wheel):
    installed = distribution(wheel)
    packages = tmp_path / "lib/python3/site-packages"
    for file in installed.files:
        if fallback.used_name(wheel, str(file)) or ".dist-info" in str(file):
            copy = Path(os.path.normpath(packages / file))
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.symlink_to(file.locate())
    monkeypatch.syspath_prepend(packages)
    changed = max(fallback.verified_files(wheel).values())
    assert changed.is_relative_to(tmp_path)
    contents = changed.read_bytes()
    changed.unlink()
    changed.write_bytes(contents + b"\0")
    with pytest.raises(Failure, match="do not have their pinned hashes"):
        fallback.verified_files(wheel)
