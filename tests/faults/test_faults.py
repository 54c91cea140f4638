"""Breaks `make cluster` under a steady load, in one way after another. `make faults` runs it."""

import shutil
import time
from collections import Counter
from contextlib import ExitStack

import pytest

from anpi.embedded.folder import Folder
from anpi.embedded.postgres import database_url
from anpi.layout import SERVICES
from tests.backups import anpi, done, failed
from tests.cluster import Cluster
from tests.faults.drill import Drill
from tests.faults.load import UNLIMITED, Load
from tests.installation import Installation, eventually
from tests.silence import frozen

pytestmark = pytest.mark.full
_LONGEST_GAP_IN_A_FAILOVER = 30


@pytest.fixture(scope="module")
def whole_run(tmp_path_factory):
    with (
        Cluster(tmp_path_factory.mktemp("faults"), failover=True, settings=UNLIMITED) as cluster,
        Load(cluster) as load,
    ):
        drill = Drill(cluster, load)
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
    whole_run.start(*SERVICES, "postgres", "etcd", "nats", "opensearch")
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


def test_no_fault(drill):
    since = time.monotonic()
    time.sleep(drill.outage)
    assert all(drill.goes_on(kind, since) for kind in ("entry", "lookup", "inquiry"))


def test_one_process_of_every_service_is_killed(drill):
    since = drill.kill(*(f"{service}-1" for service in SERVICES))
    assert all(drill.goes_on(kind, since + 1) for kind in ("entry", "lookup"))


@pytest.mark.parametrize("service", SERVICES)
def test_every_process_of_a_service_is_killed(drill, service):
    since = drill.kill(service)
    assert drill.is_unavailable("entry") if service == "intake" else drill.goes_on("entry", since)
    assert drill.is_unavailable("lookup") if service == "search" else drill.goes_on("lookup", since)
    if service in ("search", "inquiry"):
        assert drill.is_unavailable("inquiry")
    if service == "missing":
        assert drill.is_unavailable("missing report")


def test_the_primary_is_killed(drill):
    with drill.failing_over(_LONGEST_GAP_IN_A_FAILOVER) as primary:
        drill.cluster.order("kill", "primary")
    assert drill.process(primary).pid is None
    assert drill.cluster.total("intake", "anpi_standbys_away") == 2  # One, as each of two processes sees it.


def test_the_primary_is_lost_with_its_disk(drill):
    with drill.failing_over(_LONGEST_GAP_IN_A_FAILOVER) as primary:
        drill.cluster.order("kill", primary, primary.replace("postgres", "etcd"))
        shutil.rmtree(drill.cluster.data / primary / "data")


def test_the_primary_goes_silent(drill):
    with ExitStack() as until_the_end, drill.failing_over(_LONGEST_GAP_IN_A_FAILOVER) as primary:
        until_the_end.enter_context(drill.freeze(primary))


def test_a_primary_that_does_not_know_that_it_was_replaced_is_not_read(drill):
    """Only its Patroni is frozen, so it goes on answering with what it had. The load goes on protecting people."""
    with ExitStack() as until_the_end:
        with drill.failing_over(_LONGEST_GAP_IN_A_FAILOVER) as primary:
            until_the_end.enter_context(frozen(drill.process(primary).pid))
        hidden_before = len(drill.load.gone)
        eventually(lambda: len(drill.load.gone) > hidden_before + 10, seconds=60)
        drill.load.audit()
        assert drill.sql_on(primary, "SELECT pg_is_in_recovery()")[0][0] is False


def test_the_synchronous_standby_goes_silent(drill):
    with drill.freeze(drill.synchronous_standby()):
        since = time.monotonic()
        eventually(lambda: any(drill.load.served("entry", since + 3)), seconds=_LONGEST_GAP_IN_A_FAILOVER)


def test_nothing_is_acknowledged_while_there_is_no_standby(drill):
    drill.kill(*(drill.cluster.processes("postgres").keys() - {drill.primary()}))
    assert drill.is_unavailable("entry")


@pytest.mark.parametrize("survivor", ["primary", "standby"])
def test_the_last_machine_can_be_backed_up_and_restored(drill, survivor, tmp_path):
    """As docs/failover.md says for two machines gone."""
    node = drill.primary() if survivor == "primary" else drill.synchronous_standby()
    acknowledged = drill.load.acknowledged
    drill.kill(*(drill.cluster.processes("postgres").keys() - {node}), seconds=1)
    url = database_url(Folder(drill.cluster.data, -1), "postgres", drill.process(node).address)
    if survivor == "standby":
        only_a_primary = f"{url}&target_session_attrs=read-write"
        assert "cannot be used" in failed(anpi("backup", tmp_path / "last", "--database-url", only_a_primary))
    said = done(anpi("backup", tmp_path / "last", "--database-url", url, "--data", drill.cluster.data))
    assert "could not record it" in said
    done(anpi("restore", tmp_path / "last", "--data", tmp_path / "data"))
    with Installation(tmp_path) as restored:
        stored = restored.sql("intake", "SELECT count(*) FROM entries WHERE incident = $1", drill.load.nation.id)
        assert stored[0][0] >= acknowledged
        assert restored.sql("search", "SELECT 1 FROM shut_after_restore")


def test_all_of_etcd_is_killed(drill):
    since = drill.kill("etcd", seconds=30)
    assert all(drill.goes_on(kind, since) for kind in ("entry", "lookup"))


def test_all_of_postgresql_is_killed(drill):
    drill.kill("postgres")
    assert all(map(drill.is_unavailable, ("entry", "lookup")))


def test_the_leading_nats_node_is_killed(drill):
    since = drill.kill(drill.stream_leader())
    drill.load.audit()  # The other two carry on.
    assert drill.goes_on("entry", since)


@pytest.mark.parametrize("node", ["leader", "follower"])
def test_a_nats_node_goes_silent(drill, node):
    leader = drill.stream_leader()
    with drill.freeze(leader if node == "leader" else min(drill.cluster.processes("nats").keys() - {leader})):
        since = time.monotonic()
        time.sleep(drill.outage)
        drill.load.audit()  # The other two carry on.
        assert drill.goes_on("entry", since)


def test_all_of_postgresql_goes_silent(drill):
    with drill.freeze(*drill.cluster.processes("postgres")):
        time.sleep(3)  # A protection that had just been stored is acknowledged up to 2 seconds later.
        assert all(map(drill.is_unavailable, ("entry", "lookup")))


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


def test_opensearch_is_killed(drill):
    since = drill.kill("opensearch")
    drill.load.audit()
    assert all(drill.goes_on(kind, since) for kind in ("entry", "lookup", "inquiry"))


def test_two_nats_nodes_are_killed(drill):
    """For long enough that the moment's 503 on reconnecting does not pass for search having shut."""
    since = drill.kill(*sorted(drill.cluster.processes("nats").keys() - {drill.stream_leader()}))
    eventually(lambda: drill.is_unavailable("lookup"), seconds=60)
    assert drill.goes_on("entry", since)


def test_all_of_nats_is_down(drill):
    """Past JetStream's memory of duplicates and past the 60 reconnections at which nats-py would give up."""
    since = drill.kill("nats", seconds=200)
    assert drill.goes_on("entry", since)
    assert all(map(drill.is_unavailable, ("lookup", "inquiry")))
    assert drill.cluster.total("intake", "anpi_outbox_age_seconds") > 5


@pytest.mark.parametrize("lost", ["jetstream", "jetstream/$G/streams"], ids=["whole", "messages"])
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


def test_the_index_is_rebuilt_by_command(drill):
    (old,) = drill.cluster.opensearch("GET", "/_alias/anpi")
    since = time.monotonic()
    assert drill.cluster.anpi("reindex").returncode == 0
    (new,) = drill.cluster.opensearch("GET", "/anpi-*/_alias")
    assert new != old
    assert all(drill.goes_on(kind, since) for kind in ("entry", "lookup", "inquiry"))


def test_everything_is_killed_at_once(drill):
    drill.kill(*SERVICES, "postgres", "etcd", "nats", "opensearch", seconds=1)
    assert drill.is_unavailable("entry")


def test_in_the_end_every_entry_is_stored_once_and_nothing_was_parked_or_failed(whole_run):
    whole_run.check_in_the_end()
