"""Follows docs/upgrading.md under load, from the release before."""

import re
import time
from uuid import uuid4

import jwt

from anpi.layout import SERVICES
from services.search.freshness import OVERDUE_AFTER
from tests.cluster import ROOT, Cluster
from tests.faults.load import UNLIMITED, Load
from tests.installation import eventually
from tests.missing import candidates_of, take_report
from tests.releases.rolling import Operator, python_of

PREVIOUS_RELEASE = "f4235b2"


def steps_in_the_docs():
    """For each row of the table, the services to stop and those to start."""
    rows = re.findall(r"^\| \d+ \|(.*?)\|(.*?)\|", (ROOT / "docs/upgrading.md").read_text(), re.MULTILINE)
    return [[re.findall("`(.*?)`", cell) for cell in row] for row in rows]


def test_the_procedure_starts_every_service_once():
    assert sorted(service for _, started in steps_in_the_docs() for service in started) == sorted(SERVICES)


def wait_until_served(load, *kinds):
    since = time.monotonic()
    eventually(lambda: load.wrong or all(any(load.served(kind, since)) for kind in kinds), seconds=90)
    assert not load.wrong, load.wrong[:5]


def test_a_cluster_is_upgraded_one_service_at_a_time_under_load(cluster, tmp_path, pytestconfig):
    opensearch, index = cluster.settings("search").opensearch_url, f"anpi_test_{uuid4().hex}"
    python, replicas = python_of(PREVIOUS_RELEASE, tmp_path / "old"), 2 if pytestconfig.getoption("full") else 1
    with (
        Cluster(tmp_path, opensearch, index, replicas, settings=UNLIMITED, python=python) as old,
        Operator(old) as operator,
        Load(old, with_missing_people=False) as load,
    ):
        assert not old.processes("missing"), "it is not the old release that runs"
        eventually(lambda: len(set(load.gone.values())) == 3 or load.wrong, seconds=60)
        began = time.monotonic()
        operator.make_secrets(tokens="both")
        operator.run_roles_sql()
        operator.reload_nats()
        for to_stop, to_start in steps_in_the_docs():
            for service in to_stop:
                operator.stop(service)
            for service in to_start:
                operator.start(service)
            wait_until_served(load, "entry", "lookup")
            if pytestconfig.getoption("full"):  # An operator is slower than this test, and the releases mix for longer.
                time.sleep(10)
        operator.reload_nginx()
        wait_until_served(load, "entry", "lookup", "inquiry", "area search")
        operator.make_secrets(tokens="key")
        for service in SERVICES if pytestconfig.getoption("full") else ["registry"]:
            operator.restart_one_by_one(service)
        wait_until_served(load, "entry", "lookup", "inquiry", "area search")  # Its sessions are the old release's.
        new_token = old.sign_in(next(each for each in old.accounts() if each["role"] == "organiser"))
        assert jwt.get_unverified_header(new_token)["alg"] == "EdDSA"
        area = old.http.get(
            f"/api/v1/incidents/{load.nation.id}/area", headers={"Authorization": f"Bearer {new_token}"}
        )
        assert area.is_success
        gaps = {kind: round(load.longest_gap(kind, began), 1) for kind in ("entry", "lookup", "inquiry")}

        load.finish()
        load.audit()
        # That release's intake does not say when a protection is late, so all of them get the time of a late one.
        assert load.longest_exposure < OVERDUE_AFTER
        stored = old.sql("intake", "SELECT count(*) FROM entries WHERE incident = $1", load.nation.id)[0][0]
        assert stored == load.acknowledged
        assert not any(old.sql(service, "SELECT 1 FROM parked") for service in SERVICES)
        report = take_report(load.nation, **load.entered_first)
        assert eventually(lambda: candidates_of(load.nation, report))
        assert [line for line in old.output().splitlines() if '"level": "error"' in line or "Traceback" in line] == []
    print(f"Acknowledged: {load.acknowledged}. Gone: {len(load.gone)}. Longest gaps in seconds: {gaps}")
