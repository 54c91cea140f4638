import gc
import os
import re
import signal
import sys
import uuid
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from itertools import chain

import pytest
from hypothesis import HealthCheck, settings

from tests.cluster import ROOT, Cluster
from tests.installation import Installation
from tests.nation import Nation

settings.register_profile(
    "anpi", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("anpi")
# A shell's background job ignores SIGINT, and so would every program that a test starts and then stops with it.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)
# Where the search engine, nginx or a second process could make a difference.
_ALWAYS_ON_BOTH = re.compile(
    "services/search/test_api|search/test_lookup|inquiry/test_namesakes|"
    "shared/web/|test_access|test_erasure|test_limits(?!.*too_many_people)|a_disabled_id|a_stranger_is_slowed"
)
# Of the files that need `anpi up`, `make check` has time for these.
_QUICK_WITH_A_SERVER = ("test_api.py", "test_routes.py", "test_database.py")
_SLOW_FOLDERS = ("anpi", "backup", "browser", "deploy", "faults", "paper", "releases")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI") == "true":
        report.outcome, report.longrepr = "failed", f"A skip fails in CI: {report.longrepr}"
    return report


def pytest_addoption(parser):
    parser.addoption("--full", action="store_true", help="The fault suite, and every API test on the cluster.")
    parser.addoption("--quick", action="store_true", help="Only the tests of `make check`.")
    parser.addoption("--soak", type=int, default=0, help="How many random faults the soak makes, in runs of 100.")
    parser.addoption("--soak-seed", type=int, default=1, help="The seed of its first run.")
    parser.addoption("--slow-events", action="store_true", help="The shared `anpi up` handles every event late.")


def _uses(item, fixture):
    as_a_parameter = item.callspec.params.get("installation") if hasattr(item, "callspec") else None
    return fixture in item.fixturenames or fixture == as_a_parameter


def _needs_a_cluster(item):
    return _uses(item, "cluster") or item.path.parent.name == "faults"


def _is_only_for_a_full_run(item):
    again_on_the_cluster = getattr(item, "callspec", None) and item.callspec.params.get("installation") == "cluster"
    return item.get_closest_marker("full") or (again_on_the_cluster and not _ALWAYS_ON_BOTH.search(item.nodeid))


def _is_quick(item):
    if item.path.name == "test_locations.py":
        return True
    if _needs_a_cluster(item) or item.path.parent.name in _SLOW_FOLDERS:
        return False
    if {"installation", "one_machine", "strict"}.intersection(item.fixturenames):
        return item.path.name in _QUICK_WITH_A_SERVER
    may_start_its_own_server = hasattr(item.module, "Installation")
    return not may_start_its_own_server


def _keep_only(config, items, is_wanted):
    config.hook.pytest_deselected(items=[item for item in items if not is_wanted(item)])
    items[:] = [item for item in items if is_wanted(item)]


def _group_of(item):
    return "cluster" if _needs_a_cluster(item) else "-".join(item.path.parts[-2:])


def _turn_of(group):
    """An idle `anpi up` takes nearly a tenth of a core, so the groups that share one come last, the longest first."""
    first = group[0]
    if _needs_a_cluster(first):
        return 0
    if not any(_uses(item, "one_machine") for item in group):
        return 2 if hasattr(first.module, "Installation") or "strict" in first.fixturenames else 1
    return 3 if first.path.parent.name in (*_SLOW_FOLDERS, "guards") else 4


def _in_running_order(items):
    groups = defaultdict(list)
    for item in items:
        groups[_group_of(item)].append(item)
    groups.get("cluster", []).sort(key=lambda item: item.path.parent.name != "faults")
    return list(chain.from_iterable(sorted(groups.values(), key=_turn_of)))


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    """`make test` runs two workers. One has all that needs a cluster, the fault suite first. The rest go by file."""
    if not config.getoption("full"):
        _keep_only(config, items, lambda item: not _is_only_for_a_full_run(item))
    if config.getoption("quick"):
        _keep_only(config, items, _is_quick)
    for item in items:
        item.add_marker(pytest.mark.xdist_group(_group_of(item)))
    result = yield  # pytest sorts the tests by their fixtures' parameters.
    items[:] = _in_running_order(items)
    gc.freeze()  # Or every full collection walks through all the modules and tests.
    return result


_CLUSTER = ExitStack()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown(item, nextitem):
    """A worker has its cluster's tests all together. Left idle afterwards, the cluster would slow the rest."""
    result = yield
    if hasattr(item.config, "workerinput") and not (nextitem and _needs_a_cluster(nextitem)):
        _CLUSTER.close()
    return result


def errors_logged(installation):
    """But for the events that tests park on purpose."""
    lines = installation.output().splitlines()
    return [
        line
        for line in lines
        if ('"level": "error"' in line and '"event": "parked"' not in line) or "Traceback" in line
    ]


@pytest.fixture(scope="session")
def one_machine(tmp_path_factory, pytestconfig):
    """`anpi up --demo`, with real PostgreSQL and NATS. Incidents keep the tests apart."""
    program = "tests.slow_events" if pytestconfig.getoption("slow_events") else "anpi"
    command, env = (sys.executable, "-m", program), os.environ | {"PYTHONPATH": str(ROOT)}
    with Installation(tmp_path_factory.mktemp("anpi"), command=command, env=env) as running:
        yield running
    assert not errors_logged(running)


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    with _CLUSTER:
        yield _CLUSTER.enter_context(_running_cluster(tmp_path_factory))


@contextmanager
def _running_cluster(tmp_path_factory):
    """`make cluster`. A search first waits for the index, so that it is OpenSearch that finds the people."""

    def wait_for_index(request):
        if request.url.path.endswith(("/search", "/lookup", "/inquiries")):
            running.wait_for_index()

    home, index = tmp_path_factory.mktemp("cluster"), f"anpi_test_{uuid.uuid4().hex}"
    with Cluster(home, os.environ.get("ANPI_TEST_OPENSEARCH_URL"), index) as running:
        running.http.event_hooks["request"] = [wait_for_index]
        yield running
        running.order("kill", "search")
        for name in running.opensearch("GET", f"/{index}*/_alias"):
            running.opensearch("DELETE", f"/{name}")
    assert not errors_logged(running)


@pytest.fixture(scope="session", params=["one_machine", "cluster"])
def installation(request):
    """With --full, whatever is tested through the API is tested on both."""
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="session")
def open_incident(installation):
    def open_incident(law="civil_protection", auto_report=False):
        return Nation.open(installation, law=law, auto_report=auto_report)

    return open_incident


@pytest.fixture
def nation(open_incident):
    return open_incident()
