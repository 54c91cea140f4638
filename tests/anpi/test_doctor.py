"""Each check of `anpi doctor` passes where all is well, and fails where it should."""

import asyncio
import json
import os
import re
import resource
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from types import SimpleNamespace

import asyncpg
import pytest
import trustme
from typer.testing import CliRunner

from anpi.cli import app
from anpi.doctor import database, machine
from anpi.embedded.child import Child, free_port, is_listening
from anpi.embedded.folder import open_folder
from anpi.embedded.nats import nats_program, start_nats
from anpi.embedded.postgres import Postgres
from anpi.layout import SERVICES
from anpi.programs.postgres import postgres_programs
from deploy.site import Addresses, write_site
from tests.certificates import Certificates
from tests.installation import eventually


class Report:
    def __init__(self, status, output):
        self.output, self.findings = output, json.loads(output)["findings"]
        assert status == int(any(each["level"] == "failed" for each in self.findings))
        assert all(each["cure"] for each in self.findings if each["level"] != "ok"), output
        assert not re.search("[0-9a-f]{64}|not-the-password", output)

    def levels(self, check):
        return [each["level"] for each in self.findings if each["check"] == check]

    def says(self, check):
        return " ".join(f"{each['message']} {each['cure']}" for each in self.findings if each["check"] == check)


@pytest.fixture
def doctor(monkeypatch, tmp_path):
    def doctor(*words, **variables):
        others = {name: value for name, value in os.environ.items() if not name.startswith("ANPI_")}
        with monkeypatch.context() as patch:
            patch.setattr(os, "environ", others | {f"ANPI_{name}": str(value) for name, value in variables.items()})
            result = CliRunner().invoke(app, ["doctor", "--json", *map(str, words)], catch_exceptions=False)
        return Report(result.exit_code, result.stdout)

    monkeypatch.chdir(tmp_path)
    return doctor


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    """A PostgreSQL and a NATS with no service on them."""
    with ExitStack() as stack:
        umask = os.umask(0o077)
        folder = stack.enter_context(open_folder(tmp_path_factory.mktemp("stores")))
        os.umask(umask)
        postgres = Postgres(folder, stack)
        asyncio.run(postgres.admit(SERVICES))
        variables = {"DATABASE_URL": postgres.url("intake"), "NATS_URL": start_nats(folder, stack)[1]}
        yield SimpleNamespace(folder=folder, postgres=postgres, variables=variables | {"TOKEN_SECRET": "ab" * 32})


def sql(url, statement):
    async def run():
        connection = await asyncpg.connect(url)
        try:
            return await connection.fetchval(statement)
        finally:
            await connection.close()

    return asyncio.run(run())


@contextmanager
def server_setting(stores, name, value):
    url = stores.postgres.url("postgres")

    def change_to(value):
        sql(url, f"ALTER SYSTEM SET {name} = '{value}'")
        sql(url, "SELECT pg_reload_conf()")
        eventually(lambda: sql(url, f"SHOW {name}") == value)

    before = sql(url, f"SHOW {name}")
    change_to(value)
    yield
    change_to(before)


def test_a_running_installation_passes_but_for_being_a_demo(one_machine, doctor):
    report = doctor("--data", one_machine.data)
    for check in (
        "permissions",
        "settings",
        "database",
        "durability",
        "connections",
        "clock-skew",
        "migrations",
        "nats",
    ):
        assert report.levels(check) == ["ok"], report.says(check)
    assert (report.levels("folder"), "demo" in report.says("folder")) == (["warning"], True)
    assert re.search(r"PostgreSQL \d+\.\d+, .*NATS 2", report.says("programs"))


def test_a_folder_that_is_not_made_yet_is_checked_in_plain_lines_and_is_not_made(tmp_path):
    def with_few_files():
        resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))

    command = [sys.executable, "-m", "anpi", "doctor", "--data", tmp_path / "new"]
    result = subprocess.run(command, capture_output=True, text=True, preexec_fn=with_few_files)
    assert (result.returncode, result.stderr, list(tmp_path.iterdir())) == (1, "", [])
    assert re.search(r"^failed +open-files .* 256 files\. Run `ulimit", result.stdout, re.MULTILINE)
    assert re.search(r"^skipped +database", result.stdout, re.MULTILINE)


def test_a_stopped_folder_shows_its_missing_server_its_leftovers_and_its_open_files(tmp_path, doctor):
    (tmp_path / "postgres").mkdir(0o700)
    (tmp_path / "postgres/PG_VERSION").write_text("13\n")
    for name in ("first-account.json", "restore-unfinished"):
        (tmp_path / name).touch()
        (tmp_path / name).chmod(0o644)
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    report = doctor("--data", tmp_path)
    assert (report.levels("programs")[0], "postgresql-13" in report.says("programs")) == ("failed", True)
    assert (report.levels("permissions"), "first-account.json" in report.says("permissions")) == (["failed"], True)
    assert report.levels("folder") == ["failed", "failed", "warning"]
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")} == before


@pytest.mark.parametrize(("gigabytes", "level"), [(1, "failed"), (3, "warning"), (50, "ok")])
def test_too_little_disk_or_memory_is_found(doctor, monkeypatch, gigabytes, level):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=gigabytes * 10**9))
    monkeypatch.setattr(machine, "memory_bytes", lambda: gigabytes * 10**9)
    report = doctor()
    assert report.levels("disk") == report.levels("memory") == [level]


@pytest.mark.parametrize(("state", "level"), [(0, "ok"), (5, "warning"), (-1, "skipped")])
def test_a_clock_that_is_not_synchronised_is_found(doctor, monkeypatch, state, level):
    monkeypatch.setattr(machine, "kernel_clock_state", lambda: state)
    assert doctor().levels("clock") == [level]


@pytest.mark.parametrize(("days", "level"), [(-1, "failed"), (10, "warning"), (100, "ok")])
def test_a_certificate_near_or_past_its_end_is_found(tmp_path, doctor, days, level):
    issued = trustme.CA().issue_cert("127.0.0.1", not_after=datetime.now(UTC) + timedelta(days=days))
    issued.private_key_and_cert_chain_pem.write_to_path(pem := tmp_path / "both.pem")
    assert doctor(TLS_CERTIFICATE=pem, TLS_KEY=pem).levels("tls") == [level]


def test_a_key_of_another_certificate_is_found_in_a_file_of_settings(tmp_path, doctor):
    pems = Certificates(tmp_path)
    file = tmp_path / "anpi.env"
    file.write_text(f'# TLS\nANPI_TLS_CERTIFICATE="{pems.certificate}"\n\nANPI_TLS_KEY={pems.wrong_key}\n')
    report = doctor("--env-file", file)
    assert (report.levels("tls"), "cannot be used with" in report.says("tls")) == (["failed"], True)


def test_a_key_that_only_root_can_read_is_found_though_root_asks(tmp_path, doctor, monkeypatch):
    pems, real_stat = Certificates(tmp_path), Path.stat

    def owners(path, **options):
        """As if root had the key, and another user the folder."""
        mode, inode, device, links, _, _, *rest = real_stat(path, **options)
        owner = 0 if path == pems.key else 1000
        return os.stat_result((mode, inode, device, links, owner, owner, *rest))

    monkeypatch.setattr(Path, "stat", owners)
    for mode, levels in ((0o640, ["failed", "ok"]), (0o644, ["ok"])):
        pems.key.chmod(mode)
        assert doctor(TLS_CERTIFICATE=pems.certificate, TLS_KEY=pems.key).levels("tls") == levels


def test_listening_beyond_loopback_needs_tls_or_a_proxy(tmp_path, doctor):
    pems = Certificates(tmp_path)
    for variables, levels in [
        ({}, ["failed"]),
        ({"BEHIND_TLS_PROXY": "true"}, ["warning"]),
        ({"TRUSTED_PROXIES": "127.0.0.2"}, ["ok"]),
        ({"TLS_CERTIFICATE": pems.certificate, "TLS_KEY": pems.key}, ["ok"]),
        ({"HOST": "127.0.0.1", "INTERNET_HOST": "::", "INTERNET_PORT": 8081}, ["ok", "failed"]),
    ]:
        assert doctor(**{"HOST": "0.0.0.0"} | variables).levels("listening") == levels


def test_a_variable_that_the_services_would_refuse_is_found(doctor):
    assert "ANPI_IDLE_MINUTES" in doctor(IDLE_MINUTES="soon").says("settings")


def test_backups_that_are_not_scheduled_cannot_run_or_are_overdue_are_found(tmp_path, doctor):
    (passphrase := tmp_path / "passphrase").write_text("not-the-password\n")
    plan = {"BACKUP_FOLDER": tmp_path, "BACKUP_PASSPHRASE_FILE": passphrase, "BACKUP_EVERY_HOURS": 1}
    assert doctor().levels("backups") == doctor(**plan).levels("backups") == ["warning"]
    (backup := tmp_path / "monday.backup").touch()
    assert doctor(**plan).levels("backups") == ["ok"]
    for wrong in ({"BACKUP_PASSPHRASE_FILE": ""}, {"BACKUP_EVERY_HOURS": "daily"}, {"BACKUP_FOLDER": passphrase}):
        assert doctor(**plan | wrong).levels("backups") == ["failed"]
    os.utime(backup, (0, time.time() - 3 * 3600))
    assert doctor(**plan).levels("backups") == ["failed"]


def test_a_registry_that_could_sign_no_token_is_found(stores, doctor):
    only_the_public_key = stores.variables | {"TOKEN_PUBLIC_KEY": "cd" * 32}
    assert "Nobody could sign in" in doctor("--service", "registry", **only_the_public_key).says("settings")


def test_tokens_that_any_service_could_sign_are_found(stores, doctor):
    with_a_key = stores.variables | {"TOKEN_PUBLIC_KEY": "cd" * 32}
    assert doctor(**stores.variables).levels("tokens") == ["warning"]
    assert doctor(**with_a_key, TOKEN_SECRET_UNTIL="9999-01-01T00:00:00Z").levels("tokens") == ["warning"]
    assert doctor(**with_a_key).levels("tokens") == ["ok"]


def test_a_folder_of_secrets_is_checked_with_every_services_own_role(stores, doctor, tmp_path):
    address, nowhere = f"127.0.0.1:{stores.postgres.port}", f"127.0.0.1:{free_port()}"
    shutil.copy(stores.folder.path / "secret", tmp_path)
    with ExitStack() as stack:
        stack.callback(os.umask, os.umask(0o077))
        write_site(stack.enter_context(open_folder(tmp_path)), Addresses(address, [nowhere], [nowhere], ""))
    file = tmp_path / "settings/search.env"
    file.write_text(re.sub("search:[0-9a-f]+", "search:not-the-password", file.read_text()))
    report = doctor("--data", tmp_path, NATS_URL="is not read")
    assert (report.levels("database"), "used by search (InvalidPassword" in report.says("database")) == (
        ["failed", "ok"],
        True,
    )
    assert (report.levels("nats"), report.levels("programs")) == (["failed"], [])


def test_the_primary_is_found_among_several_hosts_and_its_absence_fails(stores, doctor):
    url = stores.variables["DATABASE_URL"] + "&target_session_attrs=read-write"
    several = url.replace("@", f"@127.0.0.1:{free_port()},")
    assert doctor(**stores.variables | {"DATABASE_URL": several}).levels("database") == ["ok"]
    with server_setting(stores, "default_transaction_read_only", "on"):
        assert doctor(**stores.variables | {"DATABASE_URL": several}).levels("database") == ["failed"]


@pytest.mark.parametrize(("name", "level"), [("fsync", "failed"), ("synchronous_commit", "warning")])
def test_a_database_that_does_not_wait_for_its_disk_is_found(stores, doctor, name, level):
    with server_setting(stores, name, "off"):
        assert doctor(**stores.variables).levels("durability") == [level]


def test_a_synchronous_standby_is_seen_only_while_it_is_connected(stores, doctor, tmp_path):
    assert doctor(**stores.variables).levels("standby") == ["warning"]
    data = stores.folder.path / "postgres"
    with (data / "pg_hba.conf").open("a") as rules:
        rules.write("host replication postgres 127.0.0.1/32 scram-sha-256\n")
    url = stores.postgres.url("postgres") + "&application_name=db-2"
    command = [postgres_programs(data) / "pg_receivewal", "--synchronous", "--directory", tmp_path, "--dbname", url]
    with server_setting(stores, "synchronous_standby_names", '"db-2"'), ExitStack() as stack:
        assert doctor(**stores.variables).levels("standby") == ["failed"]
        stack.callback(stack.enter_context(subprocess.Popen(command)).kill)
        eventually(lambda: sql(url, "SELECT sync_state = 'sync' FROM pg_stat_replication"))
        assert doctor(**stores.variables).levels("standby") == ["ok"]


def test_a_clock_that_differs_from_the_databases_is_found(stores, doctor, monkeypatch):
    monkeypatch.setattr(database, "time", SimpleNamespace(time=lambda: time.time() + 60))
    assert doctor(**stores.variables).levels("clock-skew") == ["failed"]


def test_an_old_server_a_standby_and_too_few_connections_are_found():
    settings = {"server_version_num": "140009", "max_connections": "100", "superuser_reserved_connections": "3"}
    server = database.Server(settings, is_a_standby=False, connections=400, standbys=[], seconds_ahead=0)
    assert database.check_version(server).level == database.check_connections(server).level == "failed"
    assert "standby" in database.check_version(server._replace(is_a_standby=True)).message
    settings["max_connections"] = "450"
    assert database.check_connections(server).level == "warning"


def test_migrations_that_are_pending_or_from_a_later_release_are_found(stores, doctor):
    url = stores.postgres.url("shelters")
    assert doctor(**stores.variables | {"DATABASE_URL": url}).levels("migrations") == ["warning"]
    sql(url, "CREATE TABLE alembic_version AS SELECT 'later' AS version_num")
    assert doctor(**stores.variables | {"DATABASE_URL": url}).levels("migrations") == ["failed"]


def test_answers_that_a_restore_has_shut_are_found(stores, doctor):
    url = stores.postgres.url("search")
    variables = stores.variables | {"DATABASE_URL": url}
    sql(url, "CREATE TABLE search.shut_after_restore ()")
    assert doctor(**variables).levels("answers") == []
    sql(url, "INSERT INTO search.shut_after_restore DEFAULT VALUES")
    assert doctor(**variables).levels("answers") == ["failed"]


def test_a_nats_without_jetstream_fails_and_one_lost_node_of_three_warns(stores, doctor):
    port, good = free_port(), stores.variables["NATS_URL"]
    server = Child("plain", stores.folder, [nats_program(), "--addr", "127.0.0.1", "--port", str(port)], "/")
    plain = f"nats://127.0.0.1:{port}"
    with ExitStack() as stack:
        stack.callback(server.stop)
        server.start()
        server.wait_until(lambda: is_listening(port))
        report = doctor(**stores.variables | {"NATS_URL": plain})
        assert (report.levels("nats"), "no JetStream" in report.says("nats")) == (["failed"], True)
    assert doctor(**stores.variables | {"NATS_URL": f"{good},{plain},{good}"}).levels("nats") == ["warning"]
