"""The files of docker-compose.yml, as far as they can be checked without Docker."""

import asyncio
import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack

import asyncpg
import pytest
import yaml

from anpi.embedded.folder import open_folder
from anpi.embedded.nats import nats_program
from anpi.embedded.postgres import SETTINGS, Postgres
from anpi.layout import SERVICES
from anpi.programs import nats
from anpi.programs.postgres import OWN_MAJOR, postgres_programs
from anpi.settings_files import read_settings
from deploy import make_secrets as command
from deploy import site
from deploy.cluster.programs import OPENSEARCH_VERSION
from tests.cluster import ROOT, need

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
CONTAINERS = COMPOSE["services"]


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, timeout=120, **{"cwd": ROOT} | options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def make_secrets(folder):
    run(sys.executable, "-m", "deploy.make_secrets", "--out", folder)
    return {str(path.relative_to(folder)): path.read_text() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def secrets(tmp_path_factory):
    make_secrets(folder := tmp_path_factory.mktemp("compose") / "anpi-secrets")
    return folder


def test_the_compose_file_follows_the_compose_schema():
    run(sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", "docker-compose.yml")


def test_compose_itself_accepts_the_file_and_one_service_builds_the_image_that_the_others_use(secrets):
    compose = shutil.which(
        "docker-compose", path=os.pathsep.join([str(ROOT / ".venv/compose/bin"), *os.get_exec_path()])
    )
    if not compose:
        pytest.skip("Install Compose: micromamba create --prefix .venv/compose --channel conda-forge docker-compose")
    place = ["--file", ROOT / "docker-compose.yml", "--project-directory", secrets.parent]
    containers = json.loads(run(compose, *place, "--profile", "*", "config", "--format", "json"))["services"]
    assert [name for name, each in containers.items() if "build" in each] == ["registry"]
    ours = {name for name, each in containers.items() if each["image"] == "anpi"}
    assert ours == {*SERVICES, "backup", "backup-schedule"}
    for name in SERVICES:
        variables = containers[name]["environment"]
        assert variables["ANPI_DATABASE_URL"] == read_settings(secrets, name).database_url
        assert variables["ANPI_BEHIND_TLS_PROXY"] == "true"


def test_the_backups_go_to_a_volume_that_belongs_to_the_images_user():
    folder = CONTAINERS["backup-schedule"]["environment"]["ANPI_BACKUP_FOLDER"]
    assert CONTAINERS["backup"]["volumes"] == CONTAINERS["backup-schedule"]["volumes"] == [f"backups:{folder}"]
    assert re.search(rf"install --directory --owner anpi .*{folder}\n", (ROOT / "deploy/Dockerfile").read_text())


def test_every_file_and_volume_that_a_container_names_is_there(secrets):
    for container in CONTAINERS.values():
        files = container.get("env_file", [])
        required = [files] if isinstance(files, str) else [file for file in files if isinstance(file, str)]
        for source in [*required, *(volume.split(":")[0] for volume in container.get("volumes", ()))]:
            root = secrets.parent if "anpi-secrets" in source else ROOT
            assert source in COMPOSE["volumes"] or (root / source).is_file(), source


def test_every_service_is_run_proxied_and_watched():
    files = [
        (ROOT / "deploy" / name).read_text() for name in ("compose/upstreams.conf", "prometheus.yml", "alerts.yml")
    ]
    assert re.findall(r"server (\w+):8080", files[0]) == list(SERVICES)
    assert yaml.safe_load(files[1])["scrape_configs"][0]["dns_sd_configs"][0]["names"] == list(SERVICES)
    assert re.findall(r'absent\(up{job="(\w+)"', files[2]) == list(SERVICES)
    for name in SERVICES:
        assert (CONTAINERS[name]["command"], CONTAINERS[name]["env_file"]) == (
            ["serve", name],
            f"anpi-secrets/settings/{name}.env",
        )


def test_the_containers_have_the_versions_and_settings_that_the_tests_run_on():
    settings = dict(re.findall(r"--(\w+)=(\S+)", CONTAINERS["postgres"]["command"]))
    assert settings == SETTINGS | {"shared_buffers": "${ANPI_POSTGRES_BUFFERS:-2GB}"}
    assert CONTAINERS["opensearch"]["image"].endswith(f":{OPENSEARCH_VERSION}")
    assert CONTAINERS["postgres"]["image"] == f"postgres:{OWN_MAJOR}"
    series = re.search(r":([\d.]+)", CONTAINERS["nats-1"]["image"])[1]
    assert f"nats-server/v2 v{series}." in (nats.LOCK / "go.mod").read_text()


def test_nothing_but_search_reaches_opensearch_and_no_port_is_open_beyond_loopback():
    assert {name for name, each in CONTAINERS.items() if "index" in each["networks"]} == {"search", "opensearch"}
    assert CONTAINERS["opensearch"]["networks"] == ["index"]
    assert all("127.0.0.1:" in port for each in CONTAINERS.values() for port in each.get("ports", ()))


def test_secrets_are_private_stay_the_same_and_differ_between_installations_and_services(secrets, tmp_path):
    assert [path for path in [secrets, *secrets.rglob("*")] if path.stat().st_mode & 0o077] == []
    first, again, other = make_secrets(secrets), make_secrets(secrets), make_secrets(tmp_path)
    own, others = (set(re.findall("[0-9a-f]{64}", "".join(each.values()))) for each in (first, other))
    # Two for each service; the source; three for tokens; and the registry, PostgreSQL, routes, restores and Grafana.
    assert (first == again, len(own), own & others) == (True, 2 * len(SERVICES) + 9, set())


def test_a_folder_from_before_a_service_was_added_gets_its_files_and_keeps_every_secret(tmp_path, monkeypatch):
    with monkeypatch.context() as earlier, ExitStack() as stack:
        stack.callback(os.umask, os.umask(0o077))
        earlier.setattr(site, "SERVICES", tuple(name for name in SERVICES if name != "missing"))
        command.make_secrets(tmp_path)
    before = {str(path.relative_to(tmp_path)): path.read_text() for path in tmp_path.rglob("*") if path.is_file()}
    after = make_secrets(tmp_path)
    changed = {name for name in after if after[name] != before.get(name)}
    assert changed == {"settings/missing.env", "roles.sql", "nats-site.conf"}
    for name in ("roles.sql", "nats-site.conf"):
        old, new = (set(re.findall("[0-9a-f]{64}", files[name])) for files in (before, after))
        (added,) = new - old
        assert (old < new, added in after["settings/missing.env"]) == (True, True)


def test_postgresql_takes_the_connections_of_the_largest_cluster():
    assert len(SERVICES) * 4 * 11 + 20 <= int(SETTINGS["max_connections"])


def test_nats_reads_its_configuration_as_the_containers_have_it(secrets, tmp_path):
    for file in (ROOT / "deploy/nats.conf", secrets / "nats-site.conf"):
        (tmp_path / file.name).write_bytes(file.read_bytes())
    run(nats_program(), "-t", "--config", "nats.conf", cwd=tmp_path, env=CONTAINERS["nats-1"]["environment"])


def test_the_roles_file_can_be_run_twice_and_admits_each_service_to_its_own_schema(secrets, tmp_path):
    async def schema_of(service, address):
        connection = await asyncpg.connect(
            read_settings(secrets, service).database_url.replace("postgres:5432", address)
        )
        try:
            return await connection.fetchval("SELECT current_schema()")
        finally:
            await connection.close()

    psql = postgres_programs(tmp_path / "postgres") / "psql"
    with ExitStack() as stack:
        stack.callback(os.umask, os.umask(0o077))
        postgres = Postgres(stack.enter_context(open_folder(tmp_path)), stack)
        for _ in range(2):
            run(psql, "--set=ON_ERROR_STOP=1", "--file", secrets / "roles.sql", postgres.url("postgres"))
        assert [asyncio.run(schema_of(name, f"127.0.0.1:{postgres.port}")) for name in SERVICES] == list(SERVICES)


def test_promtool_accepts_the_configuration_and_every_alert_fires_when_it_should():
    need("promtool")
    run("promtool", "check", "config", "deploy/prometheus.yml")
    run("promtool", "test", "rules", "deploy/alerts.test.yml")
    alerts = set(re.findall(r"alert: (\w+)", (ROOT / "deploy/alerts.yml").read_text()))
    assert alerts == set(re.findall(r"alertname: (\w+)", (ROOT / "deploy/alerts.test.yml").read_text()))
    assert alerts <= set(re.findall(r"`(\w+)`", (ROOT / "docs/operating.md").read_text()))
