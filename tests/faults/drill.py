"""A cluster under load, and what the fault suite and the soak do to it and ask of it."""

import asyncio
import json
import re
import ssl
import time
from contextlib import contextmanager, suppress

import asyncpg
import httpx

from anpi.embedded.folder import Folder
from anpi.embedded.postgres import database_url
from anpi.embedded.standbys import copy_of
from anpi.layout import SERVICES
from deploy.cluster.database import postgres_processes
from deploy.cluster.orders import read_state
from tests.installation import eventually
from tests.nation import FDMA, ok
from tests.silence import frozen


class Drill:
    def __init__(self, cluster, load):
        self.cluster, self.load = cluster, load
        self.outage = 10
        self.figures = []

    def process(self, name):
        return read_state(self.cluster.data).processes[name]

    def pids(self, name):
        """With those of its PostgreSQL, if it has one."""
        servers = postgres_processes(copy_of(self.cluster.data, name))
        return [pid for pid in (self.process(name).pid, *(each.pid for each in servers)) if pid]

    def kill(self, *names, seconds=None):
        """Returns the time from which they were all dead."""
        self.cluster.order("kill", *names)
        since = time.monotonic()
        time.sleep(seconds or self.outage)
        return since

    def freeze(self, *names):
        """They go silent, and close nothing."""
        return frozen(*(pid for name in names for pid in self.pids(name)), with_children=True)

    def start(self, *names):
        self.cluster.order("start", *names)

    def goes_on(self, kind, since):
        return all(eventually(lambda: self.load.served(kind, since)))

    def is_unavailable(self, kind):
        since = time.monotonic()
        eventually(lambda: self.load.served(kind, since + 0.5), seconds=60)
        return not any(self.load.served(kind, since + 0.5))

    def is_whole(self):
        urls = [url for service in SERVICES for url in self.cluster.urls(service)]
        return (
            all(self.cluster.is_ready(url) for url in urls)
            and not any(each.name == "anpi_dependency_up" and not each.value for each in self.cluster.samples("search"))
            and self.is_ready_to_fail_over()
        )

    def primary(self):
        return eventually(lambda: read_state(self.cluster.data).primary, seconds=120)

    def sql_on(self, node, statement):
        async def run():
            url = database_url(Folder(self.cluster.data, -1), "postgres", self.process(node).address)
            connection = await asyncpg.connect(url, timeout=5)
            try:
                return await connection.fetch(statement, timeout=5)
            finally:
                connection.terminate()

        return asyncio.run(run())

    def synchronous_standby(self):
        """None unless both standbys are following."""
        standbys = "SELECT sync_state, application_name FROM pg_stat_replication WHERE state = 'streaming'"
        with suppress(OSError, asyncpg.PostgresError):
            by_state = dict(self.sql_on(self.primary(), standbys))
            return by_state.get("sync") if "async" in by_state else None
        return None

    def is_ready_to_fail_over(self):
        """Patroni notes a new synchronous standby in etcd a moment after PostgreSQL has it."""
        standby = self.synchronous_standby()
        if not standby:
            return False
        home = self.cluster.data / standby
        context = ssl.create_default_context(cafile=home / "failover-ca.pem")
        context.load_cert_chain(home / "failover.pem", home / "failover.key")
        address = json.loads((home / "patroni.yml").read_text())["restapi"]["connect_address"]
        with suppress(httpx.TransportError):
            return httpx.get(f"https://{address}/synchronous", verify=context, trust_env=False).is_success
        return False

    @contextmanager
    def failing_over(self, longest_gap):
        """The block breaks the primary. Another must then take entries, and have all that was acknowledged."""
        primary, since = self.primary(), time.monotonic()
        yield primary
        eventually(lambda: self.primary() != primary, seconds=120)
        promoted_at = time.monotonic()
        eventually(lambda: any(self.load.served("entry", promoted_at)), seconds=120)
        self.load.audit()
        assert self.load.longest_gap("entry", since) < longest_gap

    def stream_leader(self):
        logs = "".join(
            (self.cluster.data / f"{name}.log").read_text().replace("\n", f" {name}\n")
            for name in self.cluster.processes("nats")
        )
        return max(re.findall(r"\] ([\d/]+ [\d:.]+) .* new stream leader .* (nats-\d)$", logs, re.MULTILINE))[1]

    def check_in_the_end(self):
        """Every entry is stored once, nothing is left in transit, and no service has failed or logged a name."""
        cluster, load = self.cluster, self.load
        load.finish()
        load.audit()
        assert set(load.gone.values()) == {"deletion", "withdrawal", "protection", "list"}
        assert load.longest_exposure == 0, "someone was found after their protection was said to be in force"
        assert cluster.sql("missing", "SELECT count(*) FROM reports WHERE incident = $1", load.nation.id)[0][0] == len(
            load.sought
        )
        stored = cluster.sql("intake", "SELECT count(*) FROM entries WHERE incident = $1", load.nation.id)[0][0]
        published = "SELECT count(*) FROM facts WHERE incident = $1 AND kind = 'entry'"
        assert (stored, cluster.sql("search", published, load.nation.id)[0][0]) == (load.acknowledged,) * 2
        everyone = {"mode": "partial", "location": "訓練避難所"}
        assert ok(load.nation.post("/search", everyone, org=FDMA))["total"] == len(load.present)
        eventually(lambda: not any(cluster.sql(service, "SELECT 1 FROM outbox") for service in SERVICES))
        assert not any(cluster.sql(service, "SELECT 1 FROM parked") for service in SERVICES)
        logs = "".join(log.read_text() for service in SERVICES for log in cluster.data.glob(f"{service}-*.log"))
        errors = [line for line in logs.splitlines() if '"level": "error"' in line or "Traceback" in line]
        assert not errors, errors[:5]
        assert not re.search("試松|訓練避難所|捜索町", cluster.output())
