"""The headquarters sheet."""

import io
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest

from services.reporting.app import wiring
from services.reporting.figures.sums import Survey
from services.reporting.home.pages import home_page
from services.reporting.summaries import contents, issuing, store
from services.reporting.summaries.paper import summary_on_paper
from services.reporting.summaries.summary import Outstanding, next_summary
from shared.bodies import municipalities_under
from shared.incidents import Incident
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.messages.headquarters_questions import ReportedDamage, ShelterSurvey
from shared.messages.questions import Count, People
from shared.problems import Problem, unavailable
from shared.roles import Account
from tests.missing import take_report
from tests.nation import CHIYODA, FDMA, HANAKO, ISHIKAWA, SUZU, TARO, WAJIMA, Nation, ok, refused
from tests.own_service import on_a_new_database
from tests.shared.paper.reading import text
from tests.shelters import add_shelter, resident
from tests.situation import Pages, shake

NO_DAMAGE, NO_SHELTERS = ReportedDamage({}, {}, [], [], {}), ShelterSurvey({}, [], {})
NOTHING_OUTSTANDING = Outstanding(
    unreported={}, held=0, damage_reports=[], silent=[], head_counts=0, more_arriving=False
)


@pytest.fixture
def nation(one_machine):
    return Nation.open(one_machine, by=ISHIKAWA, law="disaster")


def issue(nation, org=ISHIKAWA, **body):
    answer = nation.post("/summaries", body, org=org)
    assert answer.status_code == 201, answer.text
    return answer.json()


def rows_of(sheet):
    return {row["body"]: row for row in sheet["by_municipality"]}


def file_of(nation, format, number=1, org=ISHIKAWA):
    path = f"/summaries/{number}/file?format={format}"
    return nation.call("GET", path, org=org, headers={"Accept-Language": "ja"}).raise_for_status().content


def cells_of(workbook):
    book = openpyxl.load_workbook(io.BytesIO(workbook))
    return {sheet.title: [list(row) for row in sheet.values] for sheet in book}


def test_a_sheet_stays_as_issued_and_the_next_gives_the_changes_and_what_is_outstanding(nation):
    shake(nation, {"1720400": "6+", "1720500": "6-"})
    school = add_shelter(nation)
    nation.enter(resident("朝市　一郎"), status="injured")
    nation.enter(TARO, status="deceased")
    nation.report()
    gone = nation.enter(HANAKO, org=SUZU)
    sought, repeated, feared = (take_report(nation, name) for name in ("白米　千代", "白米　千世", "曽々木　剛"))
    ok(nation.post(f"/missing/{repeated}/joining", {"other": sought}))
    ok(nation.post(f"/missing/{feared}/feared-dead", {"feared_dead": True}))
    ok(nation.post("/damage/reports", {"form": "overview", "figures": {"dead": 3}}))

    first = issue(nation)
    names = ("number", "people", "injured", "deceased", "sought", "feared_dead", "shelters", "in_shelters")
    assert [first[name] for name in names] == [1, 2, 1, 1, 2, 1, 1, 1]
    assert (first["head_count"], first["change"], first["previous_as_of"]) == (None, {}, None)
    assert first["damage"] == {"dead": {"value": 3, "at_least": True}}
    assert rows_of(first)[SUZU]["damage"] == {}
    lacking = first["outstanding"]
    assert (lacking["unreported"], lacking["damage_reports"], lacking["head_counts"]) == ({SUZU: 1}, [SUZU], 1)

    nation.report(SUZU)
    ok(nation.post(f"/shelters/{school}/counts", {"people": 40}))
    ok(nation.post(f"/missing/{feared}/resolution", {"state": "found", "basis": "本人から連絡"}))
    ok(nation.post("/damage/reports", {"form": "overview", "figures": {"dead": 5}}))
    second = issue(nation)
    assert (second["number"], second["head_count"], second["in_shelters"]) == (2, 40, 1)
    assert {name: n for name, n in second["change"].items() if n} == {
        "people": 1,
        "unstated": 1,
        "sought": -1,
        "feared_dead": -1,
    }
    assert (rows_of(second)[SUZU]["change"]["people"], rows_of(second)[WAJIMA]["damage_change"]) == (1, {"dead": 2})
    assert (
        nation.get("/summaries/1", org=ISHIKAWA) == first == nation.get("/summaries/1/file?format=json", org=ISHIKAWA)
    )

    paper = "".join(text(file_of(nation, "pdf", 2)).split())
    for words in (
        "訓練",
        "（第2報）",
        "令和",
        "分現在",
        "5以上（+2）",
        "被害報告が届いていない市町村：珠洲市",
        "一致しないことがあります",
    ):
        assert words in paper
    book = cells_of(file_of(nation, "xlsx", 2))
    assert ["輪島市", WAJIMA, 2, 0, 1, 1, 0] in [row[:7] for row in book["本部資料"]]
    assert ["珠洲市", SUZU, "未確認"] in [row[:3] for row in book["本部資料"]]
    assert ["珠洲市", SUZU, 1] in [row[:3] for row in book["前報からの増減"]]

    nation.mark(gone, "withdrawal", org=SUZU)
    nation.report(SUZU)
    assert rows_of(issue(nation))[SUZU]["change"]["people"] == -1
    page = nation.get("/summaries?limit=2", org=ISHIKAWA)
    assert (page["total"], [each["totals"]["people"] for each in page["items"]]) == (3, [2, 3])
    last = nation.get(f"/summaries?after={page['next']}", org=ISHIKAWA)
    assert ([each["number"] for each in last["items"]], last["next"]) == ([1], None)


def test_each_body_numbers_its_own_and_no_two_share_a_number(nation):
    with ThreadPoolExecutor(3) as threads:
        sheets = sorted(threads.map(lambda _: issue(nation), range(3)), key=lambda sheet: sheet["number"])
    assert [sheet["number"] for sheet in sheets] == [1, 2, 3]
    assert [sheet["previous_as_of"] for sheet in sheets[1:]] == [sheet["as_of"] for sheet in sheets[:2]]
    assert refused(nation.post("/summaries", {"number": 3}, org=ISHIKAWA), 409)["code"] == "changed"
    assert issue(nation, WAJIMA, number=1)["body"] == WAJIMA
    for number in (0, 2, 10**30):
        refused(nation.call("GET", f"/summaries/{number}"), 404)
    for outsider in (CHIYODA, FDMA):
        refused(nation.post("/summaries", org=outsider), 404)
    ok(nation.post("/closure", org=ISHIKAWA, role="admin"))
    assert refused(nation.post("/summaries"), 409)["code"] == "closed"
    assert nation.get("/summaries")["total"] == 1


def test_a_hidden_person_is_only_counted_and_a_confidential_shelter_is_not(nation):
    refuge = add_shelter(nation, "秘密の家", confidential=True, latitude=37.3, longitude=136.9)
    ok(nation.post(f"/shelters/{refuge}/counts", {"people": 7}))
    add_shelter(nation)
    nation.enter(resident("秘密　一子"), protected=True)
    nation.enter(resident("秘密　二子"), location="秘密の家")
    nation.enter(resident("秘密　三子"))
    ok(nation.call("PUT", "/holds", {"entries": True}))
    nation.enter(TARO)
    sheet = issue(nation, WAJIMA)
    assert [sheet[name] for name in ("people", "shelters", "in_shelters", "head_count")] == [3, 1, 1, None]
    assert sheet["outstanding"]["held"] == 1
    with Pages(nation.installation, WAJIMA) as pages:
        page = pages.http.get(f"/incidents/{nation.id}/summaries/1").raise_for_status().text
    for words in (str(sheet), page, str(cells_of(file_of(nation, "xlsx", org=WAJIMA)))):
        assert "秘密" not in words
        assert "小学校" not in words


def test_while_a_service_is_away_no_sheet_is_issued_and_the_home_page_shows_the_rest(one_machine):
    answers = {
        "people": People([Count(WAJIMA, "", 4, 4, 0, 0, 0, 0)], [], 0),
        "damage": NO_DAMAGE,
        "survey": NO_SHELTERS,
        "duties": [],
    }
    area, incident = Area("x", WAJIMA), Incident("x", "x", "disaster")
    with on_a_new_database(one_machine, wiring, "summaries") as (run, service):

        async def ask(other, question):
            if other == away:
                raise unavailable()
            return answers.get(question.topic, {})

        async def latest():
            async with service.engine.connect() as connection:
                return await store.read(connection, area)

        service.bus.ask = ask
        for away in ("consolidation", "shelters", "situation", "missing"):
            with pytest.raises(Problem) as refusal:
                run(issuing.issue(service, area, None))
            assert (refusal.value.status, run(latest())) == (503, None), away
        shown = run(home_page(service, Account("o", WAJIMA, "organiser"), incident, "ja")).context
        totals = shown["overview"]["totals"]
        assert (shown["is_complete"], totals.people, totals.sought) == (False, 4, None)
        away = None
        sheet = run(issuing.issue(service, area, None))
        assert (sheet.number, sheet.people, sheet.outstanding.more_arriving) == (1, 4, True)


def test_related_deaths_are_a_part_of_the_deceased_and_a_long_sheet_repeats_its_headings():
    counts = {code: Count(code, "", 9, 6, 0, 3, 0, 0, related_deaths=1) for code in municipalities_under("010006")}
    sheet = next_summary(FDMA, now(), Survey(counts, {}, NO_SHELTERS, NO_DAMAGE), NOTHING_OUTSTANDING, None)
    assert (sheet.people, sheet.deceased, sheet.related_deaths) == (179 * 9, 179 * 3, 179)
    assert [len(table.rows) for table in contents.tables_of(sheet)] == [179, 0, 0]
    paper = text(summary_on_paper(Incident("x", "地震", "disaster"), sheet))
    assert ("北海道札幌市" in paper, "訓練" in paper) == (True, False)
    assert paper.count("災害関連死") > 3
