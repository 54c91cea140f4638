"""What only the cluster has. The API's own tests run on it too."""

import asyncio
import json
import re
import subprocess
import sys

import nats
import pytest

from anpi.layout import SERVICES
from shared.runtime.subjects import inbox
from tests.cluster import ROOT
from tests.installation import eventually
from tests.nation import HANAKO, TARO, Nation, ok, refused


@pytest.fixture
def nation(cluster):
    return Nation.open(cluster, auto_report=True)


def prometheus(cluster, query):
    answer = cluster.direct.get(f"http://{cluster.address('prometheus')}/api/v1/query", params={"query": query})
    return ok(answer)["data"]["result"]


def test_every_process_says_that_it_is_alive_and_ready_and_nginx_keeps_metrics_in(cluster):
    urls = [url for service in SERVICES for url in cluster.urls(service)]
    assert len(urls) == 2 * len(SERVICES)
    for url in [*urls, cluster.url]:
        assert ok(cluster.direct.get(f"{url}/healthz")) | ok(cluster.direct.get(f"{url}/readyz")) == {
            "alive": True,
            "ready": True,
        }
    assert {cluster.http.get(cluster.url + path).status_code for path in ("/metrics", "//metrics", "/%6detrics")} == {
        404
    }


def test_it_is_opensearch_that_answers_searches_in_both_modes_but_no_lookup(cluster, nation):
    nation.enter(TARO, description="右頬にほくろ")
    eventually(nation.is_found)
    before = cluster.total("search", "anpi_search_seconds_count", engine="opensearch")
    assert nation.names_found("partial", name="太") == nation.names_found(address=TARO["address"]) == [TARO["name"]]
    assert nation.inquire("relative", {"description": "ほくろ"})["outcome"] == "ambiguous"
    assert nation.names_found(name=TARO["name"]) == [TARO["name"]]
    assert nation.is_found()
    assert cluster.total("search", "anpi_search_seconds_count", engine="opensearch") == before + 4


def test_a_correlation_id_follows_a_roster_through_every_service_in_logs_that_name_nobody(cluster, nation):
    answer = nation.upload((ROOT / "examples/form1.csv").read_bytes())
    id = answer.headers["X-Request-ID"]

    def steps():
        lines = [json.loads(line) for line in cluster.output().splitlines() if id in line]
        return {(line.get("service"), line.get("topic")) for line in lines}

    eventually(lambda: {("search", "publications"), ("consolidation", "reports")} <= steps())
    assert steps() >= {
        (None, None),
        ("intake", None),
        ("consolidation", "entries"),
        ("reporting", "changes"),
        ("consolidation", "reports"),
    }
    ok(cluster.http.get("/healthz?name=Shobo", headers={"X-Request-ID": "Shobo"}))
    refused(cluster.http.get("/api/v1/incidents?name=Shobo", headers={"X-Request-ID": "Shobo"}), 401)
    assert not re.search(r"消防太郎|太郎|花子|NGUYEN|Shobo|\\u592a", cluster.output())


def test_the_metrics_show_what_was_entered_and_what_is_lying_still(cluster):
    def ages():
        return {
            (s.name, s.labels.get("prefecture"))
            for s in cluster.samples("reporting")
            if s.labels.get("incident") == nation.id
        }

    nation = Nation.open(cluster)
    counters = [
        ("intake", "anpi_entries_total"),
        ("reporting", "anpi_reported_changes_total"),
        ("reporting", "anpi_reports_total"),
    ]
    before = [cluster.total(*counter, prefecture="石川県") for counter in counters]
    ok(nation.post("/entries", [TARO, HANAKO]))
    eventually(lambda: ages() == {("anpi_oldest_unreported_seconds", "石川県")})
    assert (nation.report(), nation.report("170003")) == (2, 2)
    eventually(lambda: ages() == {("anpi_oldest_unpublished_seconds", None)})
    assert [cluster.total(*counter, prefecture="石川県") - n for counter, n in zip(counters, before, strict=True)] == [
        2,
        4,
        2,
    ]
    nation.report("fdma")
    assert ages() == set()


def test_prometheus_has_every_metric_that_the_alerts_and_the_dashboard_ask_for(cluster, nation):
    nation.enter(TARO)
    eventually(nation.is_found)
    Nation.open(cluster).enter(TARO)
    Nation.open(cluster).enter(TARO, org="fdma")
    nation.call("PUT", "/damage/response", {"noticed_at": "2025-09-01 09:00"}).raise_for_status()
    panels = json.loads((ROOT / "deploy/grafana/dashboard.json").read_text())["panels"]
    queries = [target["expr"] for panel in panels for target in panel["targets"]]
    for name in set(re.findall(r"\banpi_\w+", " ".join(queries) + (ROOT / "deploy/alerts.yml").read_text())):
        eventually(lambda name=name: prometheus(cluster, name))
    for query in queries:
        eventually(lambda query=query: prometheus(cluster, query) or "ALERTS" in query)
    assert {each["metric"]["job"] for each in prometheus(cluster, "up")} == set(SERVICES)


def test_a_service_scales_by_adding_a_process_and_back_without_refusing_anyone(cluster, nation):
    def third_has_stored():
        nation.enter(TARO)
        return f'"upstream": "{cluster.processes("intake")["intake-3"].address}"' in cluster.output()

    cluster.order("scale", "intake", "3")
    try:
        eventually(third_has_stored, seconds=60)
        eventually(lambda: len(prometheus(cluster, 'up{job="intake"} == 1')) == 3)
    finally:
        cluster.order("scale", "intake", "2")
    assert len({nation.enter(TARO) for _ in range(6)}) == 6
    assert len(cluster.processes("intake")) == 2


def test_nginx_refuses_a_large_body_with_a_problem_document(nation):
    assert "64 KiB" in refused(nation.call("POST", "/search", content=b" " * 2_000_000), 413)["detail"]


@pytest.mark.parametrize(
    ("service", "act", "subject", "allowed"),
    [
        ("inquiry", "publish", "anpi.question.search.candidates", True),
        ("intake", "publish", "anpi.question.search.candidates", False),
        ("inquiry", "publish", "anpi.question.consolidation.search", False),
        ("intake", "publish", "anpi.event.search.publications.quick.none.fdma", False),
        ("inquiry", "subscribe", "anpi.event.>", False),
        ("inquiry", "subscribe", "_INBOX.search.>", False),
        ("inquiry", "subscribe", "anpi.question.search.candidates", False),
        ("inquiry", "publish", "$JS.API.CONSUMER.MSG.NEXT.anpi.search-publications-quick", False),
        ("inquiry", "publish", "anpi.question.search.hiders", False),
        ("missing", "publish", "anpi.question.search.candidates", False),
        ("missing", "publish", "anpi.event.search.publications.quick.none.fdma", False),
        ("search", "publish", "$JS.API.STREAM.MSG.GET.anpi", False),
        ("search", "publish", "$JS.API.STREAM.PURGE.anpi", False),
    ],
)
def test_a_service_can_do_on_nats_only_what_its_work_needs(cluster, service, act, subject, allowed):
    errors = []

    async def note(error):
        errors.append(str(error))

    async def attempt():
        urls = cluster.settings(service).nats_url.split(",")
        client = await nats.connect(urls, inbox_prefix=inbox(service), error_cb=note)
        question = b'{"incident": "none", "query": []}'
        await (
            client.publish(subject, question, f"{inbox(service)}.x") if act == "publish" else client.subscribe(subject)
        )
        await asyncio.sleep(0.05)
        await client.flush()
        await client.close()

    asyncio.run(attempt())
    assert ["permissions violation" in error for error in errors] == ([] if allowed else [True])


def test_an_order_with_no_cluster_or_no_such_process_is_refused_with_the_cure(cluster, tmp_path):
    for data, cure in ((tmp_path, "make cluster"), (cluster.data, "intake-1, intake-2")):
        command = [sys.executable, "-m", "deploy.cluster", "kill", "intak", "--data", data]
        result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
        assert (result.returncode, cure in result.stderr) == (2, True)


def test_reindex_says_so_when_there_is_no_opensearch(one_machine):
    result = one_machine.anpi("reindex")
    assert (result.returncode, "ANPI_OPENSEARCH_URL" in result.stderr) == (2, True)
