"""Runs `anpi up` as a user does, and calls it."""

import asyncio
import json
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import asyncpg
import httpx
import msgspec

from anpi.embedded.folder import Folder
from anpi.settings_files import read_settings
from shared.runtime.bus import Bus
from shared.runtime.subjects import subject
from shared.web import sessions


def eventually(check, seconds=30):
    """The first truthy result."""
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.03)
    return result


class Installation:
    def __init__(self, home, *flags, command=(sys.executable, "-m", "anpi"), env=None, verify=True):
        self._verify = verify
        self._env = env
        self.data = home / "data"
        self._log = home / "output.log"
        self._command = [*command, "up", "--data", str(self.data), "--port", "0", "--internet-port", "0"]
        self._command += flags or ["--demo"]
        self._home = home
        self._tokens = {}

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.process.terminate()
            raise
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        with self._log.open("w") as log:
            self.process = subprocess.Popen(self._command, stdout=log, stderr=log, cwd=self._home, env=self._env)
        eventually(lambda: "Ctrl-C" in self._log.read_text() or self.process.poll() is not None, seconds=300)
        assert self.process.poll() is None, self.output()
        urls = json.loads((self.data / "server.json").read_text())
        self.url, self.internet_url = urls["url"], urls["internet_url"]
        self.http = httpx.Client(base_url=self.url, timeout=120, trust_env=False, verify=self._verify)

    def stop(self, how=signal.SIGINT):
        self.http.close()
        self.process.send_signal(how)
        return self.process.wait(60)

    def output(self):
        return self._log.read_text()

    def accounts(self):
        return json.loads((self.data / "demo-accounts.json").read_text())

    def token(self, org, role):
        if (org, role) not in self._tokens:
            account = next(each for each in self.accounts() if (each["org"], each["role"]) == (org, role))
            self._tokens[org, role] = self.sign_in(account)
        return self._tokens[org, role]

    def sign_in(self, account):
        answer = self.http.post("/api/v1/sessions", json={"user": account["user"], "password": account["password"]})
        return answer.raise_for_status().json()["token"]

    def call(self, method, path, org, role, headers=None, **request):
        headers = {"Authorization": f"Bearer {self.token(org, role)}", "Accept-Language": "en", **(headers or {})}
        return self.http.request(method, f"/api/v1{path}", headers=headers, **request)

    @contextmanager
    def browser(self, org, role):
        """A client for pages, signed in by its cookie."""
        token = {sessions._cookie(self.secret("tokens")): self.token(org, role)}
        with httpx.Client(base_url=self.url, cookies=token, timeout=60, trust_env=False) as client:
            yield client

    def secret(self, purpose):
        return Folder(self.data, -1).secret_for(purpose)

    @property
    def postgres_pid(self):
        return int((self.data / "postgres/postmaster.pid").read_text().splitlines()[0])

    @property
    def postgres_port(self):
        return int((self.data / "postgres/postmaster.pid").read_text().splitlines()[3])

    @property
    def nats_port(self):
        return int(re.search(r"127\.0\.0\.1:(\d+)", (self.data / "nats.conf").read_text())[1])

    def database_url(self, role):
        return f"postgresql://{role}:{self.secret(f'postgres {role}')}@127.0.0.1:{self.postgres_port}/postgres"

    def settings(self, service):
        return read_settings(self.data, service)

    def anpi(self, *words):
        """One of the operator's commands."""
        command = [sys.executable, "-m", "anpi", *words, "--data", self.data]
        return subprocess.run(command, capture_output=True, text=True, timeout=300)

    def publish(self, sender, subject, data):
        """Through real JetStream, with the sender's own rights. Returns once it has been handled."""

        async def run():
            bus = Bus(sender)
            await bus.connect(self.settings(sender).nats_url)
            try:
                await bus.publish(subject, data)
                await asyncio.wait_for(bus.wait_until_handled(subject), 60)
            finally:
                await bus.close()

        asyncio.run(run())

    def deliver(self, *events):
        for event in events:
            to = subject(event.receivers[0], event.topic, "quick", event.incident, event.area)
            self.publish(event.senders[0], to, msgspec.json.encode(event))

    @contextmanager
    def uncommitted(self, role, statement, *arguments):
        """Its locks are held meanwhile, and then it is rolled back."""
        with asyncio.Runner() as runner:
            connection = runner.run(asyncpg.connect(self.database_url(role)))
            try:
                runner.run(connection.execute("BEGIN"))
                runner.run(connection.execute(statement, *arguments))
                yield
            finally:
                runner.run(connection.close())

    def sql(self, role, statement, *arguments):
        async def run():
            connection = await asyncpg.connect(self.database_url(role))
            try:
                return await connection.fetch(statement, *arguments)
            finally:
                await connection.close()

        return asyncio.run(run())
