"""Runs `make cluster` as an operator does, and calls it through nginx."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from deploy.cluster import programs
from deploy.cluster.orders import give_orders, read_state
from tests.installation import Installation, eventually

ROOT = Path(__file__).parent.parent
_COMMAND = (sys.executable, "-m", "deploy.cluster")


def need(*names):
    if advice := programs.what_to_install(*names):
        pytest.skip(advice)


class Cluster(Installation):
    def __init__(self, home, opensearch=None, index="anpi", replicas=2, failover=False, settings=None, python=None):
        """`python` is that of an earlier release, which has no failover."""
        need("nginx", "prometheus", *(["etcd"] if failover else []), *([] if opensearch else programs.for_opensearch()))
        variables = {"PYTHONPATH": str(ROOT), "ANPI_OPENSEARCH_URL": opensearch or "", "ANPI_OPENSEARCH_INDEX": index}
        # In so short a life, Java's optimising compiler costs more than it saves.
        variables |= {"OPENSEARCH_JAVA_OPTS": "-XX:TieredStopAtLevel=1"} | (settings or {})
        flags = [f"--replicas={replicas}"]
        if python:
            del variables["PYTHONPATH"]
        else:
            flags += ["--failover" if failover else "--no-failover"]
        super().__init__(home, *flags, command=(python or sys.executable, *_COMMAND[1:]), env=os.environ | variables)
        self.direct = httpx.Client(timeout=30, trust_env=False)

    def __exit__(self, *_):
        self.direct.close()
        self.stop()

    def order(self, *words):
        subprocess.run([*_COMMAND, *words, "--data", self.data], cwd=ROOT, check=True, timeout=120)

    def keep_down(self, *names):
        """As the command `kill` does, without the second that it takes to load."""
        give_orders(self.data, lambda orders, _: orders.down.update(names))

    def let_start(self, *names):
        give_orders(self.data, lambda orders, _: orders.down.difference_update(names))

    def processes(self, kind):
        return {name: process for name, process in read_state(self.data).processes.items() if process.kind == kind}

    def urls(self, kind):
        return [f"http://{process.address}" for process in self.processes(kind).values()]

    def address(self, kind):
        return next(iter(self.processes(kind).values())).address

    def is_ready(self, url):
        with suppress(httpx.TransportError):
            return self.direct.get(f"{url}/readyz").is_success
        return False

    def samples(self, service):
        texts = [self.direct.get(f"{url}/metrics").raise_for_status().text for url in self.urls(service)]
        return [
            sample for text in texts for family in text_string_to_metric_families(text) for sample in family.samples
        ]

    def total(self, process_kind, name, **labels):
        """Over all the processes of a service."""
        return sum(
            each.value
            for each in self.samples(process_kind)
            if each.name == name and labels.items() <= each.labels.items()
        )

    def wait_for_index(self, behind=0):
        eventually(
            lambda: self.total("search", "anpi_search_index_lag_changes") <= behind or time.sleep(0.1), seconds=120
        )

    def opensearch(self, method, path):
        return self.direct.request(method, self.settings("search").opensearch_url + path).raise_for_status().json()

    def documents_in(self, index):
        """An index that has only just been made answers 503."""
        answer = self.direct.get(f"{self.settings('search').opensearch_url}/{index}/_count")
        return 0 if answer.status_code == 503 else answer.raise_for_status().json()["count"]

    def output(self):
        logs = sorted([*self.data.glob("*.log"), *self.data.glob("scratch/nginx/access.log")])
        return super().output() + "".join(log.read_text(errors="replace") for log in logs)
