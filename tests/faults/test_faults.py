"""Breaks `make cluster` under a steady load, in one way after another. `make faults` runs it at full length."""

import re
import shutil
import time
from collections import Counter

import pytest

from anpi.layout import SERVICES
from deploy.cluster.orders import read_state
from tests.cluster import Cluster
from tests.faults.load import Load
from tests.installation import eventually
from tests.nation import FDMA, ok
from tests.silence import frozen


class Drill:
    def __init__(self, cluster, load, full):
        self.cluster, self.load, self.full = cluster, load, full
        self.outage = 10 if full else 3
        self.figures = []

    def kill(self, *names, seconds=None):
        """Returns the time from which they were all dead."""
        self.cluster.order("kill", *names)
        since = time.monotonic()
        time.sleep(seconds or self.outage)
        return since

    def freeze(self, *names):
        """They go silent, and close nothing."""
        processes = read_state(self.cluster.data).processes
        return frozen(*(processes[name].pid for name in names), with_children=True)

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
        return all(self.cluster.is_ready(url) for url in urls) and not any(
            each.name == "anpi_dependency_up" and not each.value for each in self.cluster.samples("search")
        )

    def stream_leader(self):
        logs = "".join(
            (self.cluster.data / f"{name}.log").read_text().replace("\n", f" {name}\n")
            for name in self.cluster.processes("nats")
        )
        return max(re.findall(r"\] ([\d/]+ [\d:.]+) .* new stream leader .* (nats-\d)$", logs, re.MULTILINE))[1]


@pytest.fixture(scope="module")
def whole_run(tmp_path_factory, pytestconfig):
    unlimited = {"ANPI_LOOKUPS_A_MINUTE": "100000"}  # The whole load polls from one address.
    with Cluster(tmp_path_factory.mktemp("faults"), settings=unlimited) as cluster, Load(cluster) as load:
        drill = Drill(cluster, load, pytestconfig.getoption("full"))
        yield drill
    print("\n\nSeconds: fault, longest gap in entries, in lookups, until caught up")
    print(*drill.figures, sep="\n")
    print(f"Acknowledged: {load.acknowledged}. Present: {len(load.present)}. Gone: {Counter(load.gone.values())}")
    print(f"Missing reports: {len(load.sought)}")
    print(f"Protections that were said not to be in force yet: {len(load.told_not_in_force)}")
    print({kind: Counter(served for _, served in answers) for kind, answers in load.answers.items()})


@pytest.fixture
def drill(whole_run, request):
    """After each fault, the cluster must mend itself and pass the audit."""
    load, began = whole_run.load, time.monotonic()
    load.longest_exposure = 0
    yield whole_run
    whole_run.start(*SERVICES, "postgres", "nats", "opensearch")
    ended = time.monotonic()
    load.audit()
    caught_up = time.monotonic() - ended
    gaps = [load.longest_gap(kind, began) for kind in ("entry", "lookup")]
    with load.eased():
        eventually(lambda: whole_run.is_whole() or time.sleep(1), seconds=180)
    # nginx takes a second or two to trust a process again.
    eventually(lambda: all(whole_run.goes_on(kind, time.monotonic() - 2) for kind in ("entry", "lookup", "inquiry")))
    whole_run.cluster.wait_for_index(behind=50)  # The load goes on.
    load.audit()
    assert load.longest_exposure == 0, "someone was found after their protection was said to be in force"
    figures = (*gaps, caught_up)
    whole_run.figures.append(f"| {request.node.name} | {' | '.join(f'{each:.1f}' for each in figures)} |")


@pytest.mark.full
def test_no_fault(drill):
    since = time.monotonic()
    time.sleep(drill.outage)
    assert all(drill.goes_on(kind, since) for kind in ("entry", "lookup", "inquiry"))


def test_one_process_of_every_service_is_killed(drill):
    since = drill.kill(*(f"{service}-1" for service in SERVICES))
    assert all(drill.goes_on(kind, since + 1) for kind in ("entry", "lookup"))


@pytest.mark.full
@pytest.mark.parametrize("service", SERVICES)
def test_every_process_of_a_service_is_killed(drill, service):
    since = drill.kill(service)
    assert drill.is_unavailable("entry") if service == "intake" else drill.goes_on("entry", since)
    assert drill.is_unavailable("lookup") if service == "search" else drill.goes_on("lookup", since)
    if service in ("search", "inquiry"):
        assert drill.is_unavailable("inquiry")
    if service == "missing":
        assert drill.is_unavailable("missing report")


def test_postgresql_is_killed(drill):
    drill.kill("postgres")
    assert all(map(drill.is_unavailable, ("entry", "lookup")))


@pytest.mark.full
def test_the_leading_nats_node_is_killed(drill):
    since = drill.kill(drill.stream_leader())
    drill.load.audit()  # The other two carry on.
    assert drill.goes_on("entry", since)


@pytest.mark.full
@pytest.mark.parametrize("node", ["leader", "follower"])
def test_a_nats_node_goes_silent(drill, node):
    leader = drill.stream_leader()
    with drill.freeze(leader if node == "leader" else min(drill.cluster.processes("nats").keys() - {leader})):
        since = time.monotonic()
        time.sleep(drill.outage)
        drill.load.audit()  # The other two carry on.
        assert drill.goes_on("entry", since)


@pytest.mark.full
def test_postgresql_goes_silent(drill):
    with drill.freeze(*drill.cluster.processes("postgres")):
        time.sleep(3)  # A protection that had just been stored is acknowledged up to 2 seconds later.
        assert all(map(drill.is_unavailable, ("entry", "lookup")))


@pytest.mark.full
def test_a_link_to_the_database_goes_silent_while_it_holds_a_lock(drill):
    holders = "SELECT count(*) FROM pg_locks JOIN pg_stat_activity USING (pid) WHERE locktype = 'advisory' AND granted"
    holders += " AND usename = 'consolidation' AND state_change < now() - interval '1 second'"
    for _ in range(100):
        with drill.freeze("consolidation-1"):
            time.sleep(1.2)
            if drill.cluster.sql("postgres", holders)[0][0]:
                since = time.monotonic()
                drill.load.audit()
                assert drill.goes_on("entry", since)
                assert not drill.cluster.sql("postgres", holders.replace("1 second", "25 seconds"))[0][0]
                return
        time.sleep(0.2)
    pytest.fail("It was never caught holding a lock.")


@pytest.mark.full
def test_opensearch_is_killed(drill):
    since = drill.kill("opensearch")
    drill.load.audit()
    assert all(drill.goes_on(kind, since) for kind in ("entry", "lookup", "inquiry"))


@pytest.mark.full
def test_two_nats_nodes_are_killed(drill):
    """For long enough that the moment's 503 on reconnecting does not pass for search having shut."""
    since = drill.kill(*sorted(drill.cluster.processes("nats").keys() - {drill.stream_leader()}))
    eventually(lambda: drill.is_unavailable("lookup"), seconds=60)
    assert drill.goes_on("entry", since)


@pytest.mark.full
def test_all_of_nats_is_down(drill):
    """In full, past JetStream's memory of duplicates and past the 60 reconnections at which nats-py would give up."""
    since = drill.kill("nats", seconds=200 if drill.full else 5)
    assert drill.goes_on("entry", since)
    assert all(map(drill.is_unavailable, ("lookup", "inquiry")))
    assert drill.cluster.total("intake", "anpi_outbox_age_seconds") > 5


@pytest.mark.parametrize(
    "lost",
    [
        pytest.param("jetstream", id="whole"),
        pytest.param("jetstream/$G/streams", id="messages", marks=pytest.mark.full),
    ],
)
def test_the_jetstream_store_is_deleted_with_events_in_it(drill, lost):
    drill.kill("consolidation")
    since = drill.kill("nats", seconds=1)
    for node in drill.cluster.processes("nats"):
        shutil.rmtree(drill.cluster.data / node / lost)
    assert drill.cluster.sql("intake", "SELECT count(*) FROM outbox WHERE stream IS NOT NULL")[0][0] > 0
    assert drill.goes_on("entry", since)
    assert drill.is_unavailable("lookup")


def test_the_index_is_deleted(drill):
    (old,) = drill.cluster.opensearch("GET", "/_alias/anpi")
    since = time.monotonic()
    drill.cluster.opensearch("DELETE", f"/{old}")
    drill.load.audit()
    eventually(lambda: drill.cluster.documents_in("anpi-*") >= len(drill.load.present) - 200 or time.sleep(0.2), 120)
    assert all(drill.goes_on(kind, since) for kind in ("entry", "lookup", "inquiry"))


@pytest.mark.full
def test_the_index_is_rebuilt_by_command(drill):
    (old,) = drill.cluster.opensearch("GET", "/_alias/anpi")
    since = time.monotonic()
    assert drill.cluster.anpi("reindex").returncode == 0
    (new,) = drill.cluster.opensearch("GET", "/anpi-*/_alias")
    assert new != old
    assert all(drill.goes_on(kind, since) for kind in ("entry", "lookup", "inquiry"))


@pytest.mark.full
def test_everything_is_killed_at_once(drill):
    drill.kill(*SERVICES, "postgres", "nats", "opensearch", seconds=1)
    assert drill.is_unavailable("entry")


def test_in_the_end_every_entry_is_stored_once_and_nothing_was_parked_or_failed(whole_run):
    cluster, load = whole_run.cluster, whole_run.load
    load.finish()
    load.audit()
    assert set(load.gone.values()) == {"deletion", "withdrawal", "protection", "list"}
    assert cluster.sql("missing", "SELECT count(*) FROM reports WHERE incident = $1", load.nation.id)[0][0] == len(
        load.sought
    )
    stored = cluster.sql("intake", "SELECT count(*) FROM entries WHERE incident = $1", load.nation.id)[0][0]
    published = "SELECT count(*) FROM facts WHERE incident = $1 AND kind = 'entry'"
    assert (stored, cluster.sql("search", published, load.nation.id)[0][0]) == (load.acknowledged,) * 2
    everyone = {"mode": "partial", "location": "訓練避難所"}
    assert ok(load.nation.post("/search", everyone, org=FDMA))["total"] == len(load.present)
    eventually(lambda: not any(cluster.sql(service, "SELECT 1 FROM outbox") for service in SERVICES))
    assert [line for line in cluster.output().splitlines() if '"level": "error"' in line or "Traceback" in line] == []
    assert not re.search("試松|訓練避難所|捜索町", cluster.output())
