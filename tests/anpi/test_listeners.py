"""What a service is told about a request: its zone, its caller and its scheme. Directly, and through nginx."""

import os
import subprocess
import sys
import threading
from contextlib import ExitStack

import httpx
import pytest
from fastapi import FastAPI, Request
from structlog.testing import capture_logs

from anpi.embedded.child import free_port, is_listening
from anpi.embedded.folder import open_folder
from anpi.failure import Failure
from anpi.layout import SERVICES
from anpi.listeners import Ports, open_listeners, refuse_plain_text
from anpi.server import server_for
from anpi.tls import identity
from deploy.cluster import servers
from tests.certificates import Certificates, assert_modern_tls_from_our_ca
from tests.cluster import need
from tests.front import FRONT, FRONT_ADDRESS, Front
from tests.installation import eventually

CALLER = "127.0.0.7"
CLAIMS = {"X-Forwarded-For": "203.0.113.9", "X-Forwarded-Proto": "https"}
BOTH = Ports("127.0.0.1", 0, None, 0)

echo = FastAPI()


@echo.api_route("/{path:path}", methods=["GET", "POST"])
async def what_arrived(request: Request):
    await request.body()
    return [request.headers.getlist("x-anpi-zone"), request.client.host, request.url.scheme]


@pytest.fixture
def stack():
    with ExitStack() as stack:
        stack.callback(os.umask, os.umask(0o077))
        yield stack


@pytest.fixture
def certificates(tmp_path):
    return Certificates(tmp_path / "tls")


def listen(stack, **variables):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in variables.items():
            patch.setenv(name, str(value))
        listeners = open_listeners(BOTH, stack)
    for listener in listeners:
        server = server_for(echo, listener)
        thread = threading.Thread(target=server.run, args=[[listener.socket.dup()]])
        thread.start()
        stack.callback(thread.join)
        stack.callback(setattr, server, "should_exit", True)
        eventually(lambda server=server: server.started)
    return listeners


def ask(url, headers=None, caller=CALLER, verify=True):
    with httpx.Client(transport=httpx.HTTPTransport(local_address=caller, verify=verify)) as client:
        return client.get(url, headers=headers).json()


def test_the_internet_listener_marks_every_request_and_nobody_is_a_proxy_by_default(stack):
    government, internet = listen(stack, FORWARDED_ALLOW_IPS="*")
    assert ask(government.url, CLAIMS, "127.0.0.1") == [[], "127.0.0.1", "http"]
    for sent in ({}, {"X-Anpi-Zone": "government"}, {"Connection": "X-Anpi-Zone"}):
        assert ask(internet.url, CLAIMS | sent) == [["internet"], CALLER, "http"]


def test_only_a_named_proxy_is_believed(stack):
    for listener in listen(stack, ANPI_TRUSTED_PROXIES="127.0.1.0/24, ::1"):
        assert ask(listener.url, CLAIMS, "127.0.1.5")[1:] == ["203.0.113.9", "https"]
        assert ask(listener.url, CLAIMS, "127.0.0.1")[1:] == ["127.0.0.1", "http"]


def test_the_internet_listener_can_have_a_certificate_of_its_own(stack, certificates, tmp_path):
    public = Certificates(tmp_path / "public")
    listeners = listen(stack, **certificates.variables(), **public.variables("ANPI_INTERNET_TLS"))
    for listener, own in zip(listeners, (certificates, public), strict=True):
        assert ask(listener.url, verify=own.trust())[2] == "https"


def test_nginx_says_the_zone_the_caller_and_the_scheme_whatever_was_claimed(stack, certificates, tmp_path, monkeypatch):
    need("nginx")
    service = listen(stack, ANPI_TRUSTED_PROXIES=servers.NGINX_ADDRESS)[0]
    for name, value in certificates.variables().items():
        monkeypatch.setenv(name, value)
    government, internet = (
        servers.NginxListener(free_port(), None),
        servers.NginxListener(free_port(), identity("ANPI_TLS")),
    )
    folder = stack.enter_context(open_folder(tmp_path / "data"))
    scratch = servers.scratch_folder(folder, stack)
    nginx = servers.nginx(folder, scratch, government, internet)
    (folder.path / "prometheus").mkdir()
    with (scratch / "nginx/listen-internet.conf").open("a") as file:
        file.write((FRONT / "trust-the-front.conf").read_text().replace("198.51.100.5", FRONT_ADDRESS))
    servers.write_addresses(folder, scratch, {name: [httpx.URL(service.url).port] for name in SERVICES})
    stack.callback(nginx.stop)
    nginx.start()
    nginx.wait_until(lambda: is_listening(internet.port))

    assert ask(government.url, CLAIMS) == [[], CALLER, "http"]
    assert ask(government.url, {"X-Anpi-Zone": "internet"})[0] == ["internet"]
    claims = CLAIMS | {"X-Forwarded-Proto": "http", "X-Anpi-Zone": "government"}
    for path in ("/", "/readyz", "/api/v1/accounts", "/audit", "/incidents/a/leak", "/api/v1/incidents/a/entries"):
        assert ask(internet.url + path, claims, verify=certificates.trust()) == [["internet"], CALLER, "https"]
    assert_modern_tls_from_our_ca(internet.url, certificates)
    front = Front(stack, internet.url, certificates)
    assert ask(f"{front.url}/sign-in", claims, verify=certificates.trust()) == [["internet"], CALLER, "https"]
    assert [
        httpx.post(government.url + path, content=bytes(1_500_000), trust_env=False).status_code
        for path in ("/accounts", "/api/v1/accounts/file", "/api/v1/sessions")
    ] == [200, 200, 413]


@pytest.mark.parametrize(
    ("variable", "value", "message"),
    [
        ("ANPI_TLS_KEY", "", "Set both ANPI_TLS_CERTIFICATE and ANPI_TLS_KEY"),
        ("ANPI_TLS_KEY", "missing", "ANPI_TLS_KEY: cannot read"),
        ("ANPI_TLS_KEY", "wrong.key", "ANPI_TLS_KEY: .* cannot be used with"),
        ("ANPI_TLS_KEY", "ca.pem", "ANPI_TLS_KEY: .* cannot be used with"),
        ("ANPI_TLS_CERTIFICATE", ".", "ANPI_TLS_CERTIFICATE: cannot read"),
        ("ANPI_TLS_CERTIFICATE", "node.key", "ANPI_TLS_CERTIFICATE: .* holds no certificate"),
        ("ANPI_INTERNET_TLS_KEY", "node.key", "Set both ANPI_INTERNET_TLS_CERTIFICATE"),
        ("ANPI_TRUSTED_PROXIES", "nginx", "ANPI_TRUSTED_PROXIES: .* Give addresses"),
        ("ANPI_TRUSTED_PROXIES", "*", "ANPI_TRUSTED_PROXIES: .* Give addresses"),
        ("ANPI_TRUSTED_PROXIES", "0.0.0.0/0", "ANPI_TRUSTED_PROXIES would let every caller"),
    ],
)
def test_a_bad_setting_is_named(stack, certificates, monkeypatch, variable, value, message):
    monkeypatch.chdir(certificates.folder)
    with pytest.raises(Failure, match=message):
        listen(stack, **certificates.variables() | {variable: value})


@pytest.mark.parametrize("ports", [Ports("0.0.0.0", 8, None, 8), Ports("127.0.0.1", 0, "127.0.0.2", None)])
def test_listeners_that_cannot_be_are_refused(stack, ports):
    with pytest.raises(Failure, match="--internet-port"):
        open_listeners(ports, stack)


def test_plain_text_beyond_loopback_is_refused_unless_a_proxy_is_said_to_provide_tls(certificates, monkeypatch):
    def outcome(ports, **variables):
        with monkeypatch.context() as patch, capture_logs() as logs:
            for name, value in variables.items():
                patch.setenv(name, value)
            try:
                refuse_plain_text(ports)
            except Failure as failure:
                return str(failure).split()[1]
        return "warned" if logs else "taken"

    government, internet = Ports("0.0.0.0", 0), Ports("127.0.0.1", 0, "::", 0)
    assert [outcome(each) for each in (government, Ports("", 0), internet)] == ["--host", "--host", "--internet-host"]
    assert {outcome(Ports(host, 0, None, 0)) for host in ("127.0.0.1", "localhost", "::1")} == {"taken"}
    for ports in (government, internet):
        assert outcome(ports._replace(behind_tls_proxy=True)) == "warned"
        assert outcome(ports, ANPI_TRUSTED_PROXIES="127.0.0.2") == "taken"
        assert outcome(ports, **certificates.variables()) == "taken"
    only_the_internets = certificates.variables("ANPI_INTERNET_TLS")
    assert [outcome(each, **only_the_internets) for each in (government, internet)] == ["--host", "taken"]


@pytest.mark.parametrize("command", [["up"], ["serve", "intake"]], ids=" ".join)
def test_the_refusal_of_plain_text_comes_before_anything_starts_and_names_the_cures(command, tmp_path):
    env = {"ANPI_DATABASE_URL": "postgresql:///none", "ANPI_NATS_URL": "none", "ANPI_TOKEN_SECRET": "x" * 32}
    words = [sys.executable, "-m", "anpi", *command, "--host", "0.0.0.0", "--port", "0"]
    result = subprocess.run(words, env=env, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert (result.returncode, [*tmp_path.iterdir()]) == (2, [])
    assert all(cure in result.stderr for cure in ("ANPI_TLS_KEY", "ANPI_TRUSTED_PROXIES", "--behind-tls-proxy"))
