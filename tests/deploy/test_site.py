"""The files of `make secrets --tls`, on a PostgreSQL and three NATS nodes that take nothing but TLS."""

import asyncio
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import asyncpg
import httpx
import pytest
from opensearchpy import AuthenticationException
from opensearchpy import ConnectionError as ConnectionFailed
from structlog.testing import capture_logs

from anpi.embedded import postgres_as_root as as_root
from anpi.embedded.child import Child, free_port, is_listening
from anpi.embedded.folder import open_folder
from anpi.embedded.postgres import password_of
from anpi.layout import SERVICES
from anpi.settings_files import read_settings
from deploy.cluster import servers
from deploy.cluster.programs import path_of
from deploy.site import Addresses, write_server_secrets, write_site
from services.search.engines.opensearch import Document, OpenSearch
from shared.runtime.bus import Bus, is_transient_bus_error
from shared.runtime.settings import Misconfigured, Settings
from shared.runtime.subjects import subject
from tests.backups import anpi, done, failed
from tests.certificates import Certificates
from tests.installation import eventually


def start(server, port, stack):
    stack.callback(server.stop)
    server.start()
    server.wait_until(lambda: is_listening(port))


def start_postgresql(folder, certificates, port, stack):
    """The machine's own, since the embedded one is built without TLS."""
    programs = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if programs is None:
        pytest.skip("Install a PostgreSQL that has TLS. On Debian or Ubuntu: apt-get install postgresql")
    home = servers.scratch_folder(folder, stack) / "postgres"
    shutil.copytree(certificates.folder, home)
    (home / "node.key").chmod(0o600)
    (home / "password").write_text(password_of(folder, "postgres"))
    (home / "hba.conf").write_text("hostssl all all 127.0.0.1/32 scram-sha-256\n")
    user = {}
    if os.geteuid() == 0:
        as_root.give_to(as_root.nobody(), home)
        user = as_root.as_user(as_root.nobody())
    options = ["--username=postgres", "--pwfile=password", "--encoding=UTF8", "--no-locale", "--no-sync"]
    subprocess.run([programs, "data", *options], cwd=home, check=True, capture_output=True, **user)
    settings = ["--ssl=on", f"--ssl_cert_file={home}/node.pem", f"--ssl_key_file={home}/node.key"]
    settings += [f"--hba_file={home}/hba.conf", "--listen_addresses=127.0.0.1", "--unix_socket_directories="]
    command = [str(programs.with_name("postgres")), "-D", "data", f"--port={port}", *settings]
    start(Child("postgres", folder, command, home, **user), port, stack)
    eventually(lambda: "ready to accept" in (folder.path / "postgres.log").read_text())


def sql(url, script):
    async def run():
        connection = await asyncpg.connect(url)
        try:
            return await connection.execute(script)
        finally:
            await connection.close()

    return asyncio.run(run())


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    return Certificates(tmp_path_factory.mktemp("tls"))


@pytest.fixture(scope="module")
def site(certificates, tmp_path_factory):
    with ExitStack() as stack:
        stack.callback(os.umask, os.umask(0o077))
        folder = stack.enter_context(open_folder(tmp_path_factory.mktemp("secrets")))
        port, nodes, peers = free_port(), *([f"127.0.0.1:{free_port()}" for _ in range(3)] for _ in range(2))
        addresses = Addresses(f"127.0.0.1:{port}", nodes, peers, "", tls=str(certificates.folder))
        write_site(folder, addresses)
        write_server_secrets(folder, addresses)
        for number, (node, peer) in enumerate(zip(nodes, peers, strict=True)):
            start(servers.nats_node(folder, f"nats-{number}", node, peer), int(node.partition(":")[2]), stack)
        start_postgresql(folder, certificates, port, stack)
        operator = dict(line.split("=", 1) for line in (folder.path / "backup.env").read_text().splitlines())
        sql(operator["ANPI_BACKUP_DATABASE_URL"], (folder.path / "roles.sql").read_text())
        yield SimpleNamespace(data=folder.path, operator=operator, peers=peers)


def variables(site, service, **replacements):
    found = read_settings(site.data, service).as_variables() | {"ANPI_PORT": "0"}
    return found | {name: found[name].replace(*pair) for name, pair in replacements.items()}


def serve(service, env, log, stack):
    with log.open("w") as file:
        process = subprocess.Popen([sys.executable, "-m", "anpi", "serve", service], env=env, stderr=file)
    stack.enter_context(process)
    stack.callback(process.send_signal, signal.SIGTERM)


def messages_in_the_stream(site, add=False):
    async def count():
        bus = Bus("intake", replicas=3)
        await bus.connect(read_settings(site.data, "intake").nats_url)
        try:
            await bus.stream()
            if add:
                await bus.publish(subject("consolidation", "entries", "quick", "stale", "fdma"), b"{}")
            return [(await bus.stream()).state.messages]
        except Exception as error:  # The nodes are still choosing a leader.
            assert is_transient_bus_error(error)  # noqa: PT017
        finally:
            await bus.close()

    return eventually(lambda: asyncio.run(count()), seconds=90)[0]


def test_a_restore_clears_the_stream_and_the_sessions_and_a_service_then_works_over_tls(site, one_machine, tmp_path):
    first, second, data = tmp_path / "first", tmp_path / "second", ("--data", site.data)
    done(anpi("backup", first, "--data", one_machine.data))
    old_token_key = read_settings(site.data, "intake").token_secret
    old_public_key = read_settings(site.data, "intake").token_public_key
    assert messages_in_the_stream(site, add=True) >= 1

    done(anpi("restore", first, *data, **site.operator))
    assert messages_in_the_stream(site) == 0
    assert one_machine.settings("registry").registry_secret in (site.data / "backup.env").read_text()
    settings = {name: read_settings(site.data, name) for name in SERVICES}
    assert len({each.token_secret for each in settings.values()} - {old_token_key}) == 1
    assert settings["intake"].token_public_key not in (None, old_public_key)
    assert old_token_key not in "".join(path.read_text() for path in (site.data / "settings").iterdir())
    assert {name: each.registry_secret for name, each in settings.items() if each.registry_secret} == {
        "registry": one_machine.settings("registry").registry_secret
    }

    with ExitStack() as stack:
        serve("registry", variables(site, "registry"), log := tmp_path / "log", stack)
        url = eventually(lambda: re.search(r'"url": "(.*?)"', log.read_text()), seconds=60)[1]
        http = stack.enter_context(httpx.Client(base_url=url, trust_env=False, timeout=30))
        account = {key: one_machine.accounts()[0][key] for key in ("user", "password")}
        assert http.post("/api/v1/sessions", json=account).is_success
        eventually(lambda: 'anpi_dependency_up{dependency="nats",service="registry"} 1' in http.get("/metrics").text)
        by_hand = site.operator | {"ANPI_REGISTRY_SECRET": ""}
        assert "does not hold ANPI_REGISTRY_SECRET" in done(anpi("backup", second, **by_hand))
        assert "registry is still running" in failed(anpi("restore", second, *data, **site.operator))
    assert "ANPI_REGISTRY_SECRET" in failed(anpi("restore", second, "--data", tmp_path / "data"))


def test_postgresql_is_refused_under_a_wrong_ca_or_name(site):
    for mistake in (("ca.pem", "wrong-ca.pem"), ("127.0.0.1", "localhost")):
        message = failed(anpi("serve", "intake", **variables(site, "intake", ANPI_DATABASE_URL=mistake)))
        assert re.search("certificate is not trusted .* ANPI_DATABASE_URL", message)


def test_nats_is_refused_under_a_wrong_ca_and_its_routes_speak_tls(site, certificates):
    async def connects(url, errors):
        """It would keep trying for ever, so it is stopped once it has logged an error."""
        bus = Bus("intake")
        connecting = asyncio.create_task(bus.connect(url))
        async with asyncio.timeout(30):
            while not (connecting.done() or errors):
                await asyncio.wait([connecting], timeout=0.05)
        connected = bus.connected
        connecting.cancel()
        await bus.close()
        return connected

    url = read_settings(site.data, "intake").nats_url
    assert asyncio.run(connects(url, errors=[]))
    with capture_logs() as logs:
        assert not asyncio.run(connects(url.replace("ca.pem", "wrong-ca.pem"), logs))
    assert logs[0]["error"] == "SSLCertVerificationError"
    host, port = site.peers[0].split(":")
    with socket.create_connection((host, port)) as route:
        certificates.trust().wrap_socket(route, server_hostname=host).close()


def test_opensearch_is_reached_over_tls_with_a_password_and_refused_under_a_wrong_ca(cluster, certificates, tmp_path):
    """The OpenSearch of the tests has no security plugin, so nginx stands in front of it for TLS and the password."""

    async def write_and_read(url):
        opensearch = OpenSearch(url, f"{search.opensearch_index}_tls")
        try:
            index = await opensearch.create()
            await opensearch.write(index, [Document("one", 7, {})])
            return await opensearch.versions(index, ["one"])
        finally:
            await opensearch.close()

    search, port = cluster.settings("search"), free_port()
    with ExitStack() as stack:
        stack.callback(os.umask, os.umask(0o077))
        folder = stack.enter_context(open_folder(tmp_path))
        (tmp_path / "users").write_text("search:{PLAIN}p@ss word\n")
        paths = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "scgi", "uwsgi"))
        (tmp_path / "nginx.conf").write_text(
            f"daemon off; master_process off; pid nginx.pid; events {{}} http {{ {paths} access_log off; server {{"
            f"listen 127.0.0.1:{port} ssl; ssl_certificate {certificates.certificate};"
            f"ssl_certificate_key {certificates.key}; auth_basic index; auth_basic_user_file users;"
            f"location / {{ proxy_pass {search.opensearch_url}; }} }} }}"
        )
        command = [path_of("nginx"), "-e", "stderr", "-p", str(tmp_path), "-c", str(tmp_path / "nginx.conf")]
        start(Child("nginx", folder, command, tmp_path), port, stack)
        url = f"https://search:p%40ss%20word@127.0.0.1:{port}?ca={certificates.ca}"
        assert asyncio.run(write_and_read(url)) == {"one": 7}
        with pytest.raises(AuthenticationException):
            asyncio.run(write_and_read(url.replace("word", "ward", 1)))
        with pytest.raises(ConnectionFailed, match="CERTIFICATE_VERIFY_FAILED"):
            asyncio.run(write_and_read(url.replace("ca.pem", "wrong-ca.pem")))


@pytest.mark.parametrize(
    ("variable", "value", "cure"),
    [
        ("ANPI_DATABASE_URL", "postgresql://u:hush@h/d?sslmode=verify-full&sslrootcert=missing", "No such file"),
        ("ANPI_DATABASE_URL", "postgresql://u:hush@h/d?sslmode=verify-full", "Add sslrootcert"),
        ("ANPI_DATABASE_URL", "postgresql://u:hush@h/d?sslrootcert=ca.pem", "Add sslmode=verify-full"),
        ("ANPI_NATS_URL", "tls://u:hush@a?ca=node.key", "holds no certificate"),
        ("ANPI_NATS_URL", "tls://u:hush@a,nats://u:hush@b", "Begin every URL with tls://"),
        ("ANPI_NATS_URL", "tls://u:hush@a?cafile=ca.pem", "one option"),
        ("ANPI_OPENSEARCH_URL", "http://u:hush@a?ca=ca.pem", "Begin every URL with https://"),
        ("ANPI_OPENSEARCH_URL", "https://u:hush@a?ca=missing", "No such file"),
        ("ANPI_OPENSEARCH_URL", "https://u:hush[@a", "not a URL"),
    ],
)
def test_a_mistake_about_a_ca_is_named_without_the_password(certificates, monkeypatch, variable, value, cure):
    monkeypatch.chdir(certificates.folder)
    good = {"ANPI_DATABASE_URL": "postgresql://h/d", "ANPI_NATS_URL": "nats://a", "ANPI_TOKEN_SECRET": "x" * 32}
    with pytest.raises(Misconfigured, match=f"{variable}.*{cure}") as raised:
        Settings.from_variables(good | {variable: value}).checked()
    assert "hush" not in str(raised.value)
