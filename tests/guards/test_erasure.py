"""A marker goes through the whole flow. It is in no log or metric, and after erasure in no store."""

import asyncio

import httpx
import pytest

from anpi.layout import SERVICES
from shared.runtime.bus import STREAM, Bus
from shared.runtime.subjects import subject
from tests.installation import eventually
from tests.missing import load_list, missing_ids_of_one_of_each, public_list, send_tip, upload
from tests.nation import CHIYODA, EVERYBODY, FDMA, HANAKO, INQUIRER, TARO, WAJIMA, Nation, ok, refused
from tests.shelters import shelter_ids_of_one_of_each
from tests.situation import Pages, ids_of_one_of_each
from tests.stored import tables_with

MARKER = "zqxmarker"
MARKED = TARO | {field: f"{MARKER} 鼬{n}" for n, field in enumerate(("name", "kana", "location", "contact", "remarks"))}


@pytest.fixture(params=["strict", "cluster"])
def installation(request):
    return request.getfixturevalue(request.param)


def as_fdma(nation, method, path, body=None):
    return nation.call(method, path, body, org=FDMA, role="admin")


def tables_holding(installation, text):
    found = set()
    for service in SERVICES:
        found |= {f"{service}.{table}" for table in tables_with(text, installation, service)}
        statistics = "SELECT FROM pg_stats WHERE concat(most_common_vals, histogram_bounds) LIKE ANY($1)"
        if installation.sql(service, statistics, [f"%{text}%", f"%{text.encode().hex()}%"]):
            found.add(f"{service}.statistics")
    return found


def in_the_stream(installation, incident):
    async def count():
        bus = Bus("intake")
        await bus.connect(installation.settings("intake").nats_url)
        try:
            return (
                await bus._jetstream.stream_info(STREAM, subjects_filter=subject("*", incident=incident))
            ).state.subjects
        finally:
            await bus.close()

    return asyncio.run(count())


def send_the_marker_through_the_missing(nation):
    ids = missing_ids_of_one_of_each(nation, f"{MARKER} 鼬", f"公表 {MARKER}")
    assert MARKER in public_list(nation).text
    ok(nation.post(f"/missing/{ids['other_missing_report']}/resolution", {"state": "withdrawn", "basis": MARKER}))
    assert ok(upload(nation, "/missing/imports", f"氏名,生年月日\n{MARKER} sought,\n{MARKER} bad,{MARKER}\n"))[
        "rejected"
    ]
    ok(load_list(nation, "protected", HANAKO | {"name": MARKER}, replaces=ids["protected_list"], reason=MARKER))
    refused(nation.post("/missing", {"name": MARKER, "municipality": MARKER, "age": MARKER}), 422)
    refused(send_tip(nation, MARKER, f"{MARKER}\0"), 422)


def send_the_marker_everywhere(installation, nation):
    entry = nation.enter(MARKED, consent=EVERYBODY)
    other = nation.enter(MARKED, birth_date="H16.6.19", status="injured")
    nation.enter({"name": f"{MARKER} hidden"}, protected=True)
    ok(nation.upload(f"氏名,生年月日,備考\n{MARKER} roster,S55.4.1,{MARKER}\n{MARKER} bad,{MARKER},\n"))
    refused(nation.post("/entries", {"name": MARKER, "birth_date": MARKER, MARKER: MARKER}), 422)
    refused(installation.http.post("/api/v1/sessions", json={"user": MARKER, "password": MARKER}), 401)
    refused(installation.http.get(f"/api/v1/{MARKER}?name={MARKER}", headers={"X-Request-ID": MARKER}), 404)
    assert nation.get("/suspects")["total"]
    nation.mark(entry, "merge", other=other, reason=MARKER)
    nation.publish_all()
    assert nation.search("partial", name=MARKER)
    assert nation.is_found(MARKED["name"])
    assert nation.post("/search/export", {"name": MARKED["name"]}).is_success
    for name in (MARKED["name"], f"{MARKER} nobody"):
        asked = {"inquirer": INQUIRER | {"name": MARKER, "relation": "relative"}, "subject": {"name": name}}
        inquiry = ok(nation.post("/inquiries", asked, org=CHIYODA))
    ok(nation.call("PUT", f"/inquiries/{inquiry['id']}/watch", org=CHIYODA))
    ok(nation.post("/calls", {"subject": {"name": MARKER}, "note": MARKER}))
    send_the_marker_through_the_missing(nation)
    shelter_ids_of_one_of_each(nation, MARKER)
    ok(nation.call("PUT", "/holds", {"entries": True}))
    nation.enter({"name": f"{MARKER} waiting"})
    nation.area()
    ids_of_one_of_each(nation, MARKER)
    ok(nation.post("/summaries"))
    parked = subject("consolidation", "entries", "quick", nation.id, WAJIMA)
    installation.publish("intake", parked, MARKER.encode())
    for service in SERVICES:
        installation.sql(service, "ANALYZE")


def test_a_marker_is_never_logged_and_after_erasure_is_nowhere(installation):
    nation, bystanders = Nation.open(installation), Nation.open(installation)
    bystanders.enter(HANAKO)
    bystanders.publish_all()
    send_the_marker_everywhere(installation, nation)
    before = tables_holding(installation, MARKER)
    assert before >= {
        "intake.batches",
        "inquiry.calls",
        "consolidation.batches",
        "consolidation.segment_columns",
        "reporting.batches",
        "search.segment_columns",
        "consolidation.parked",
        "consolidation.tallies",
        "search.people",
        "inquiry.inquiries",
        "situation.narratives",
        "situation.notices",
        "missing.reports",
        "missing.tips",
        "missing.editions",
        "missing.reference_lists",
        "missing.listed_people",
        "missing.protections",
        "consolidation.stay_tallies",
        "consolidation.household_tallies",
        "shelters.shelters",
        "shelters.head_counts",
        "shelters.transfers",
    }
    assert not {name for name in before if name.startswith("registry") or name.endswith("statistics")}
    figures = nation.get("/operations", org=FDMA)["people"]["by_body"]
    indexed = {"query": {"match_phrase": {"pairs.name": "zq qx xm"}}}
    if opensearch := installation.settings("search").opensearch_url:
        installation.wait_for_index()
        indices = f"{opensearch}/{installation.settings('search').opensearch_index}*"
        assert httpx.post(f"{indices}/_count", json=indexed, trust_env=False).json()["count"]

    refused(as_fdma(nation, "POST", "/erasure", {"confirm": nation.id}), 409)
    ok(as_fdma(nation, "POST", "/closure"))
    refused(as_fdma(nation, "POST", "/erasure", {"confirm": "another"}), 422)
    ok(as_fdma(nation, "POST", "/erasure", {"confirm": nation.id}))
    eventually(lambda: ok(as_fdma(nation, "GET", "/erasure"))["done"], seconds=120)

    # One that was still on its way is dropped.
    installation.publish("intake", subject("consolidation", "entries", "quick", nation.id, WAJIMA), MARKER.encode())
    assert tables_holding(installation, MARKER) == set()
    kept = {name.split(".")[1] for name in tables_holding(installation, nation.id)} - {"outbox", "statistics"}
    assert kept == {"incidents", "rulings", "erasures", "audit_trail", "tallies", "reports", "activity", "summaries"}
    assert not in_the_stream(installation, nation.id)
    if opensearch:
        assert httpx.post(f"{indices}/_count", json=indexed, trust_env=False).json()["count"] == 0
    assert nation.get("/operations", org=FDMA)["people"]["by_body"] == figures != []
    assert nation.get("/summaries/1")["people"]
    with Pages(installation, WAJIMA) as pages:
        assert "/summaries" in pages.http.get(f"/incidents/{nation.id}/home").text
    for answer in (nation.post("/entries", TARO), nation.look_up(name="x"), nation.call("GET", "/area")):
        assert refused(answer, 410)["code"] == "erased"
    for answer in (public_list(nation), send_tip(nation, MARKER), load_list(nation, "protected", HANAKO)):
        assert refused(answer, 410)["code"] == "erased"
    assert not tables_with(nation.id, installation, "missing") - {"incidents", "rulings", "erasures", "outbox"}
    refused(as_fdma(nation, "DELETE", "/closure"), 409)
    assert bystanders.is_found(HANAKO["name"])

    urls = [url for service in SERVICES for url in getattr(installation, "urls", lambda _: [""])(service)]
    logs = [installation.output(), *(log.read_text(errors="replace") for log in installation.data.rglob("*.log"))]
    assert '"answered"' in "".join(logs)
    for text in (*logs, *(installation.http.get(f"{url}/metrics").text for url in {*urls})):
        assert not any(each in text for each in (MARKER, MARKER.encode().hex(), "鼬", "\\u9f2c"))


def test_a_closed_incident_is_read_but_not_changed_until_it_is_reopened(one_machine):
    nation = Nation.open(one_machine)
    entry = nation.enter(TARO)
    nation.publish_all()
    assert ok(as_fdma(nation, "POST", "/closure"))["state"] == "closed"
    for answer in (
        nation.post("/entries", HANAKO),
        nation.upload("氏名\n訓練"),
        nation.post(f"/area/{entry}/deletion"),
        nation.post("/reports"),
    ):
        assert refused(answer, 409)["code"] == "closed"
    assert nation.is_found()
    assert nation.search(name=TARO["name"])
    assert nation.inquire("relative")["outcome"] == "answered"
    ok(as_fdma(nation, "DELETE", "/closure"))
    nation.enter(HANAKO)
    assert len(nation.area()) == 2
