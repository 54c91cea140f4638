import io
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import msgspec
import openpyxl
import pytest

from services.situation.damage import lists
from services.situation.damage.form import read_report_form
from services.situation.damage.items import SETTLED_IN_A_FINAL
from services.situation.damage.reports import Narrative, figures_of
from shared.problems import Invalid
from shared.web.page_form import PageForm
from tests.installation import eventually
from tests.nation import CHIYODA, FDMA, HANAKO, ISHIKAWA, SUZU, TARO, WAJIMA, Nation, ok, refused
from tests.shared.paper.reading import pages, text
from tests.situation import shake

NONE = dict.fromkeys(SETTLED_IN_A_FINAL, 0)


def send(nation, org=WAJIMA, form="status", more=None, **figures):
    return nation.post("/damage/reports", {"form": form, "figures": figures} | (more or {}), org=org)


def file(*arguments, **figures):
    return ok(send(*arguments, **figures))


def total(nation, org, key="dead"):
    figure = nation.get("/damage", org=org)["totals"].get(key)
    return figure and f"{figure['value']}{'+' * figure['at_least']}"


def test_a_report_replaces_the_last_and_shows_what_changed(nation):
    file(nation, WAJIMA, "overview", {"summary": "火災"}, dead=2, injured="１２", destroyed="未確認")
    second = file(nation, more={"summary": "鎮火"}, dead=2, seriously_injured=3, destroyed=0, paddies_lost=1.25)
    changed = {
        each["item"]: [side and side["value"] for side in (each["before"], each["after"])] for each in second["changes"]
    }
    assert changed == {
        "injured": [12, 3],
        "seriously_injured": [None, 3],
        "casualties": [14, 5],
        "destroyed": [None, 0],
        "paddies_lost": [None, 1.25],
    }
    assert (second["number"], second["reworded"]) == (2, ["summary"])
    assert [total(nation, WAJIMA, key) for key in ("dead", "injured", "destroyed", "missing")] == ["2", "3+", "0", None]


def test_totals_roll_up_with_nothing_counted_twice_whichever_way_a_report_came(nation):
    shake(nation)
    assert file(nation, dead=3, roads=1)["route"] == "both"
    assert [total(nation, org) for org in (ISHIKAWA, FDMA)] == ["3+", "3+"]
    suzu = file(nation, SUZU, dead=1, roads=2)
    assert (suzu["route"], total(nation, ISHIKAWA), total(nation, FDMA)) == ("prefecture", "4", "3+")
    refused(nation.call("GET", f"/damage/reports/{suzu['id']}", org=FDMA), 404)

    passed_on = file(nation, ISHIKAWA, roads=10)
    assert (passed_on["includes"], passed_on["totals"]["roads"]["value"]) == ({WAJIMA: 1, SUZU: 1}, 13)
    assert [total(nation, FDMA, key) for key in ("dead", "roads")] == ["4", "13"]
    file(nation, dead=5, roads=1)
    file(nation, SUZU, dead=2, roads=2)
    assert [total(nation, org) for org in (ISHIKAWA, FDMA)] == ["7", "6"]
    assert file(nation, SUZU, more={"prefecture_unreachable": True}, dead=4)["route"] == "fdma"
    file(nation, ISHIKAWA, roads=10)
    assert [total(nation, org, key) for org in (ISHIKAWA, FDMA) for key in ("dead", "roads")] == ["9", "11+"] * 2
    assert nation.get(f"/damage/reports/{passed_on['id']}", org=FDMA)["totals"] == passed_on["totals"]
    assert [(each["body"], each["totals"]["dead"]["value"]) for each in nation.get("/damage", org=FDMA)["parts"]] == [
        (ISHIKAWA, 9)
    ]


def test_the_injured_may_be_counted_before_they_are_classed(nation):
    file(nation, injured=10, seriously_injured=2)
    assert [total(nation, ISHIKAWA, key) for key in ("injured", "slightly_injured")] == ["10", None]


def test_a_municipality_that_never_reported_keeps_the_annual_report_open(installation):
    shake(nation := Nation.open(installation))
    file(nation, WAJIMA, "final", {"occurred_at": "1990-01-01"}, **NONE | {"dead": 2})
    annual = ok(installation.call("GET", "/annual-report?year=1990&drill=true", FDMA, "counter"))
    assert (annual["totals"]["dead"], annual["disasters"][0]["awaited"]) == ({"value": 2, "at_least": True}, [SUZU])


def test_a_report_filed_before_the_telegram_reaches_fdma_with_it(nation):
    file(nation, dead=3)
    assert total(nation, FDMA) is None
    shake(nation, {"1720400": "5+"})
    assert total(nation, FDMA) == "3"


def test_a_prefecture_files_in_a_silent_municipalitys_name_and_cannot_type_a_total(nation):
    assert refused(send(nation, ISHIKAWA, dead=3), 422)["errors"][0]["field"] == "figures.dead"
    assert file(nation, ISHIKAWA, more={"body": SUZU}, dead=3)["filed_by"] == ISHIKAWA
    own = file(nation, SUZU, dead=4)
    assert (own["number"], total(nation, ISHIKAWA)) == (2, "4")
    for stranger in (WAJIMA, CHIYODA):
        refused(send(nation, stranger, more={"body": SUZU}), 422)
        refused(nation.call("GET", f"/damage/reports/{own['id']}", org=stranger), 404)
        refused(nation.call("GET", f"/damage?body={SUZU}", org=stranger), 422)


def test_a_retry_files_nothing_twice_and_two_clerks_do_not_overwrite_each_other(nation):
    once = {"id": str(uuid4())}
    assert [file(nation, more=once, dead=1)["number"] for _ in range(2)] == [1, 1]
    assert refused(send(nation, more=once, dead=2), 409)["code"] == "id_reused"
    with ThreadPoolExecutor() as clerks:
        answers = list(clerks.map(lambda n: send(nation, more={"number": 2}, dead=n).status_code, range(4)))
    assert sorted(answers) == [201, 409, 409, 409]


@pytest.mark.parametrize(
    ("form", "more", "figures", "field"),
    [
        ("overview", {}, {}, "form"),
        ("status", {}, {"dead": -1}, "figures.dead"),
        ("status", {}, {"dead": 1.5}, "figures.dead"),
        ("status", {}, {"dead": True}, "figures.dead"),
        ("status", {}, {"injured": 1, "slightly_injured": 2}, "figures.injured"),
        ("status", {}, {"evacuated_households": 3, "evacuees": 2}, "figures.evacuees"),
        (
            "status",
            {},
            {"destroyed_people": 3, "half_destroyed_people": 4, "affected_people": 6},
            "figures.affected_people",
        ),
        (
            "status",
            {"orders": [{"district": "町", "kind": "order", "households": 3, "people": 2}]},
            {},
            "orders[0].people",
        ),
        ("status", {}, {"casualties": 1}, "figures.casualties"),
        ("status", {}, {"destroyed_households": 3, "destroyed_people": 2}, "figures.destroyed_people"),
        ("status", {"shelters": [{"name": "体育館", "evacuees": 9}]}, {"evacuees": 8}, "figures.evacuees"),
        ("status", {"occurred_at": "2999-01-01"}, {}, "occurred_at"),
        ("status", {"position": "1365400、372330"}, {}, "position"),
        ("final", {"occurred_at": "2025-09-01"}, NONE | {"missing": None}, "figures.missing"),
        ("final", {}, NONE, "occurred_at"),
    ],
)
def test_a_fault_is_named_and_nothing_is_filed(nation, form, more, figures, field):
    file(nation)
    assert refused(send(nation, WAJIMA, form, more, **figures), 422)["errors"][0]["field"] == field
    assert len(nation.get("/damage/reports")["items"]) == 1


def test_orders_and_shelters_are_counted_and_survive_being_typed_again(nation):
    typed = {
        "orders": "河井町、避難指示、1,200、2,600\n\n鳳至町,elderly,30\n中町,order,120,260",
        "shelters": "第一体育館, 1,050\n公民館、別館\t20",
        "deaths": "、女、80歳、倒壊、火災\n令和7年9月1日",
    }
    read = {name: lists.read_lines(name, lines) for name, lines in typed.items()}
    told = msgspec.convert(read, Narrative)
    assert {name: lists.read_lines(name, lists.as_lines(getattr(told, name)).strip()) for name in typed} == read
    file(nation, more=msgspec.to_builtins(read))
    keys = ("shelters", "evacuees", "ordered_households", "ordered_people", "dead")
    assert [total(nation, ISHIKAWA, key) for key in keys] == ["2", "1070", "1350", "2860+", "2+"]


def test_a_line_with_too_many_commas_is_refused_and_not_guessed():
    with pytest.raises(Invalid):
        lists.read_lines("orders", "中町,order,1,200,300")


def test_a_prefecture_owes_a_report_while_fdma_lacks_a_municipalitys_last(nation):
    def owed():
        return next(
            each["owes"] for each in nation.get("/damage/duties", org=FDMA)["items"] if each["body"] == ISHIKAWA
        )

    assert [file(nation, org) and owed() for org in (SUZU, ISHIKAWA, SUZU, ISHIKAWA)] == ["first", None, "onward", None]


def test_the_safety_records_are_offered_and_a_disagreement_is_shown(nation):
    nation.enter(TARO, status="injured")
    nation.enter(HANAKO, status="deceased", death_kind="related")
    nation.area()
    file(nation, WAJIMA, "overview", dead=2, injured=1)
    compared = {each.pop("item"): [*each.values()] for each in nation.get("/damage")["records"]}
    assert compared == {"dead": [1, 2, True, 1], "injured": [1, 1, False, 0], "evacuees": [1, None, True, 0]}


def test_the_annual_report_is_computed_from_finals_and_outlives_erasure(installation):
    year = {"occurred_at": "1991-12-31 23:50", "summary": "消える文"}
    first, second, unfinished = (Nation.open(installation) for _ in range(3))
    file(first, WAJIMA, "final", year, **NONE | {"dead": 9})
    file(first, WAJIMA, "final", year, **NONE | {"dead": 2})
    file(first, SUZU, more=year, dead=50)
    assert "珠洲市" in refused(send(first, ISHIKAWA, "final", year), 409)["detail"]
    file(second, SUZU, "final", {"occurred_at": "1991-01-01"}, **NONE | {"dead": 1})
    file(unfinished, more=year, dead=100)

    def annual(org, query="year=1991&drill=true"):
        dead = ok(installation.call("GET", f"/annual-report?{query}", org, "counter"))["totals"].get("dead")
        return dead and (dead["value"], dead["at_least"])

    assert [annual(org) for org in (WAJIMA, ISHIKAWA, FDMA)] == [(2, False), (3, True), None]
    file(first, SUZU, "final", year, **NONE | {"dead": 4})
    final = file(first, ISHIKAWA, "final", year)
    assert [annual(ISHIKAWA), annual(FDMA)] == [(7, False), (6, False)]
    assert [annual(ISHIKAWA, "year=1992&drill=true"), annual(ISHIKAWA, "year=1991")] == [None, None]

    for step, body in (("closure", {}), ("erasure", {"confirm": first.id})):
        ok(first.post(f"/{step}", body, org=FDMA, role="admin"))
    eventually(lambda: not first.get(f"/damage/reports/{final['id']}", org=FDMA)["narrative"]["summary"])
    assert annual(FDMA) == (6, False)
    paper = installation.call("GET", "/annual-report/file?year=1991&drill=true", ISHIKAWA, "counter").content
    assert "死者（人）167" in text(paper)


@pytest.mark.parametrize(
    ("form", "title"), [("overview", "災害概況即報"), ("attack", "武力攻撃災害"), ("status", "被害状況即報")]
)
def test_each_form_prints_and_exports_with_unknown_kept_apart_from_zero(nation, form, title):
    report = file(
        nation,
        WAJIMA,
        form,
        {"summary": "=1+1 𠮷田町", "position": "353201、1331420"},
        dead=0,
        injured=377,
        destroyed=1234,
    )
    path = f"/damage/reports/{report['id']}/file"
    printed = text(nation.call("GET", path).content)
    assert all(each in printed for each in (title, "第1報", "𠮷田町", "1,234", "377", "未確認", "訓練"))
    book = openpyxl.load_workbook(io.BytesIO(nation.call("GET", f"{path}?format=xlsx").content))
    figures = {(row[1], row[2]): row[3] for row in book["Figures"].iter_rows(min_row=3, values_only=True)}
    assert [figures[key] for key in (("Dead", "people"), ("Missing", "people"), ("Destroyed", "buildings"))] == [
        0,
        "Unknown",
        1234,
    ]
    assert {cell.data_type for row in book["Narrative"] for cell in row if cell.value == "=1+1 𠮷田町"} == {"s"}


def test_a_prefecture_sets_the_deadline_and_the_late_are_counted_in_the_metrics(one_machine):
    nation = Nation.open(one_machine)
    refused(one_machine.call("PUT", "/thresholds", WAJIMA, "organiser", json={}), 409)
    file(nation)
    ok(nation.call("PUT", "/damage/response", {"ended_at": "2025-09-02 12:00"}))
    for days, due in ((20, "2025-09-22T12:00:00+09:00"), (14, "2025-09-16T12:00:00+09:00")):
        ok(one_machine.call("PUT", "/thresholds", ISHIKAWA, "organiser", json={"final_report_days": days}))
        assert [(d["owes"], d["due"], d["late"]) for d in nation.get("/damage/duties")["items"]] == [
            ("final", due, True)
        ]
    assert f'anpi_late_damage_reports{{incident="{nation.id}"}} 1.0' in one_machine.http.get("/metrics").text


def typed_figures(form, zero="", **figures):
    typed = PageForm({"form": form, "body": WAJIMA, "zero": zero} | {f"figures.{k}": v for k, v in figures.items()})
    return {key: each.value for key, each in figures_of(read_report_form(typed), False).items()}


@pytest.mark.parametrize("form", ["attack", "status", "final"])
@pytest.mark.parametrize("total", ["5", "５", "0"])
def test_a_typed_total_that_its_parts_exceed_is_refused_and_never_replaced(form, total):
    with pytest.raises(Invalid) as refusal:
        typed_figures(form, "yes", injured=total, seriously_injured="4", slightly_injured="8")
    assert refusal.value.errors[0].field == "figures.injured"


def test_a_final_report_loses_none_of_the_injured_and_zeroing_contradicts_no_part():
    with pytest.raises(Invalid) as refusal:
        typed_figures("final", "yes", injured="10")
    assert refusal.value.errors[0].field == "figures.seriously_injured"
    with pytest.raises(Invalid):
        typed_figures("final", "yes", injured="20", seriously_injured="4", slightly_injured="8")
    figures = typed_figures("status", "yes", injured="1,200", seriously_injured="4", destroyed_people="3")
    assert [figures.get(key) for key in ("injured", "slightly_injured", "affected_people", "roads")] == [
        1200,
        None,
        None,
        0,
    ]


def test_a_final_waits_for_whoever_owes_and_new_deaths_are_reported_after_it(nation):
    def duty(body):
        return next(each for each in nation.get("/damage/duties", org=FDMA)["items"] if each["body"] == body)

    def annual():
        return ok(nation.installation.call("GET", "/annual-report?year=1993&drill=true", FDMA, "counter"))["totals"][
            "dead"
        ]

    shake(nation)
    began = {"occurred_at": "1993-07-12"}
    first = file(nation, WAJIMA, "final", began, **NONE | {"dead": 2})
    printed = text(nation.call("GET", f"/damage/reports/{first['id']}/file").content)
    assert ("平成5年7月12日" in printed, "12日0時00分" in printed) == (True, False)
    assert "珠洲市" in refused(send(nation, ISHIKAWA, "final", began), 409)["detail"]
    file(nation, SUZU, "final", began, **NONE)
    file(nation, ISHIKAWA, "final", began)

    file(nation, SUZU, dead=3)
    assert (duty(SUZU)["final"], duty(ISHIKAWA)["owes"]) == (False, "onward")
    refused(send(nation, ISHIKAWA, "final", began), 409)
    file(nation, ISHIKAWA)
    assert (total(nation, FDMA), annual()) == ("5", {"value": 2, "at_least": True})
    file(nation, SUZU, "final", began, **NONE | {"dead": 3})
    file(nation, ISHIKAWA, "final", began)
    assert (duty(ISHIKAWA)["final"], annual()) == (True, {"value": 5, "at_least": False})


def test_a_table_that_runs_on_has_its_headings_on_every_page(nation):
    shelters = [{"name": f"第{n}体育館", "evacuees": n} for n in range(60)]
    orders = [{"district": f"第{n}地区", "kind": "order"} for n in range(50)]
    file(nation, more={"shelters": shelters, "orders": orders})
    printed = pages(nation.call("GET", f"/damage/reports/{file(nation, ISHIKAWA)['id']}/file", org=ISHIKAWA).content)
    assert len(printed) > 2
    for page in printed:
        assert ("避難所の開設状況市町村名避難所避難者（人）" in page) == ("体育館" in page)
        assert ("避難情報の発令状況市町村名地区種別世帯人" in page) == ("地区避難指示" in page)
