"""Runs a release's own `make cluster` from the repository's history, and does to it what docs/upgrading.md says."""

import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import venv
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest

from anpi.embedded.child import Child, free_port, is_listening
from anpi.embedded.folder import Folder
from anpi.embedded.postgres import roles_sql
from anpi.embedded.token_keys import move_to
from anpi.layout import SERVICES
from deploy.cluster import servers
from deploy.site import NATS_SITE, Addresses, write_site
from tests.cluster import ROOT
from tests.installation import eventually


def python_of(commit, home):
    """It has that commit's code, and the libraries of this one."""
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit], capture_output=True)
    if archive.returncode:
        pytest.skip(f"This needs the commit {commit}. Run `git fetch --unshallow` in a clone.")
    (home / "source").mkdir(parents=True)
    subprocess.run(["tar", "--extract", "--directory", home / "source"], input=archive.stdout, check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-q", home / "source"], check=True)
    venv.create(home / "venv", symlinks=True)
    (packages,) = home.glob("venv/lib/*/site-packages")
    (packages / "release.pth").write_text(f"{home / 'source'}\n{sysconfig.get_path('purelib')}\n")
    return str(home / "venv/bin/python")


class Operator(ExitStack):
    """The old launcher goes on running the stores and nginx. The new services are this one's children."""

    def __init__(self, cluster):
        super().__init__()
        self.cluster = cluster
        self.folder = Folder(cluster.data, self.enter_context(open(os.devnull)).fileno())  # noqa: PTH123, SIM115
        self.replicas = len(cluster.processes("intake"))
        self.ports = {service: self._ports_of(service) for service in SERVICES}
        self._running = {service: [] for service in SERVICES}

    def _ports_of(self, service):
        return [urlsplit(url).port for url in self.cluster.urls(service)] or [free_port() for _ in range(self.replicas)]

    def make_secrets(self, tokens):
        move_to(self.folder, tokens)
        search = self.cluster.settings("search")
        routes = (self.cluster.data / NATS_SITE).read_text().split("nats-route://")[1:]
        addresses = Addresses(
            self.cluster.address("postgres"),
            [process.address for process in self.cluster.processes("nats").values()],
            [route.partition("@")[2].partition('"')[0] for route in routes],
            search.opensearch_url,
            search.opensearch_index,
        )
        write_site(self.folder, addresses)

    def run_roles_sql(self):
        for statement in roles_sql(self.folder, SERVICES).splitlines():
            self.cluster.sql("postgres", statement)

    def reload_nats(self):
        for process in self.cluster.processes("nats").values():
            os.kill(process.pid, signal.SIGHUP)

    def stop(self, service):
        self.cluster.keep_down(*self.cluster.processes(service))
        while self._running[service]:
            self._running[service].pop().stop()

    def _start_one(self, service, port):
        child = servers.service(self.folder, f"{service}-new-{port}", service, self.cluster.settings(service), port)
        self.callback(Child.stop, child)
        child.start()
        self._running[service].append(child)
        return child

    def start(self, service):
        for port, child in [(port, self._start_one(service, port)) for port in self.ports[service]]:
            child.wait_until(lambda port=port: self.cluster.is_ready(f"http://127.0.0.1:{port}"))

    def restart_one_by_one(self, service):
        for port in self.ports[service]:
            self._running[service].pop(0).stop()
            eventually(lambda port=port: not is_listening(port))
            self._start_one(service, port).wait_until(
                lambda port=port: self.cluster.is_ready(f"http://127.0.0.1:{port}")
            )

    def reload_nginx(self):
        scratch = (self.cluster.data / "scratch").resolve()
        for name in ("nginx.conf", "locations.conf"):
            shutil.copyfile(ROOT / "deploy" / name, scratch / "nginx" / name)
        servers.write_addresses(self.folder, scratch, self.ports)
        os.kill(self.cluster.processes("nginx")["nginx"].pid, signal.SIGHUP)
