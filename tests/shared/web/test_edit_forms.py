import pytest

from shared.problems import Problem
from shared.web import edit_forms
from shared.web.page_form import PageForm
from shared.web.three_way_merge import Difference, differences, fingerprints
from tests.nation import FDMA, ISHIKAWA, WAJIMA, Nation, ok
from tests.situation import Pages, shake


@pytest.mark.parametrize(
    ("opened", "mine", "theirs", "clash"),
    [
        ("5", "5", "9", False),
        ("5", "5", "", False),
        ("", "", "9", False),
        ("a\nb", "a b", "c", False),
        ("5", "6", "9", True),
        ("5", "", "9", True),
        ("5", "6", "", True),
        ("", "6", "9", True),
        ("5", "6", "5", None),
        ("5", "9", "9", None),
    ],
)
def test_only_a_field_that_both_changed_differently_is_a_clash(opened, mine, theirs, clash):
    found = differences(fingerprints({"dead": opened}), {"dead": mine}, {"dead": theirs})
    assert found == ([] if clash is None else [Difference("dead", mine, theirs, clash)])


def test_ticks_are_merged_one_by_one():
    opened = edit_forms.begin({"hazards:co": "yes", "hazards:wires": "yes"}, 1)
    form = PageForm({"revision": 1, "seen": opened.seen})
    form.put_all("hazards", ["wires", "shoring"])
    edit_forms.go_on(form, {"hazards:co": "yes", "hazards:h2s": "yes"}, 2)
    assert sorted(form.all("hazards")) == ["h2s", "shoring"]


@pytest.mark.parametrize(
    ("typed", "choice", "kept"),
    [("6", "theirs:9", "9"), ("6", "mine", "6"), ("10", "mine", "10"), ("6", "", None), ("10", "theirs:9", None)],
)
def test_a_clash_is_asked_about_until_the_answer_is_plain(typed, choice, kept):
    form = PageForm(
        {"dead": typed, "undecided": "dead", "shown.dead": edit_forms.fingerprint("6"), "choice.dead": choice}
    )
    if kept:
        edit_forms.require_choices(form)
        assert form.get("dead") == kept
    else:
        with pytest.raises(Problem):
            edit_forms.require_choices(form)
        assert edit_forms.go_on(form, {"dead": "9"}, 2).differences == [Difference("dead", typed, "9", True)]


@pytest.fixture(scope="module")
def pages(one_machine):
    with Pages(one_machine, ISHIKAWA) as signed_in:
        yield signed_in


@pytest.mark.parametrize(
    ("page", "action", "theirs", "mine"),
    [
        ("/thresholds", "/thresholds", {"silent_hours": "7"}, {"final_report_days": "15"}),
        ("{here}/damage", "/response", {"noticed_at": "2025-09-01 09:10"}, {"ended_at": "2025-09-02 10:00"}),
        ("{here}/cards/{card}", "{card}", {"importance": "high"}, {"comment": "迂回路あり"}),
        ("{here}/cards/{card}", "/handling", {"state": "assigned", "assignee": "土木班"}, {"note": "現地へ向かう"}),
    ],
    ids=["thresholds", "response", "judgement", "handling"],
)
def test_a_stale_form_stores_nothing_and_comes_back_with_the_work_of_both(
    one_machine, pages, page, action, theirs, mine
):
    nation = Nation.open(one_machine)
    ids = {"here": f"/incidents/{nation.id}", "card": ok(nation.post("/cards", {"text": "橋", "source": "住民"}))["id"]}
    page, action = page.format(**ids), action.format(**ids)
    first, second = pages.form(page, action), pages.form(page, action)
    try:
        assert pages.send(first, theirs).status_code == 303
        refusal = pages.send(second, mine)
        assert (refusal.status_code, "ほかの人が変えた項目" in refusal.text) == (409, True)
        assert pages.send(pages.form_in(refusal, action)).status_code == 303
        stored = pages.form(page, action).fields
        assert {name: stored[name] for name in theirs | mine} == theirs | mine
    finally:
        ok(one_machine.call("PUT", "/thresholds", ISHIKAWA, "organiser", json={}))


def test_a_stale_page_neither_reopens_an_instruction_nor_moves_an_earthquake(one_machine, pages):
    nation, other = Nation.open(one_machine), Nation.open(one_machine)
    notice = {"kind": "instruction", "to": [ISHIKAWA], "text": "調べる", "incident": nation.id}
    path = f"/notices/{ok(one_machine.call('POST', '/notices', FDMA, 'organiser', json=notice))['id']}"
    stale = pages.form(path, path)
    ok(one_machine.call("POST", f"{path}/replies", ISHIKAWA, "counter", json={"state": "completed"}))
    assert pages.send(stale, {"state": "under_way"}).status_code == 409

    path = f"/telegrams/events/{shake(nation)['event']}"
    with Pages(one_machine, FDMA) as fdma:
        stale = fdma.form("/telegrams", path)
        ok(one_machine.call("PUT", path, FDMA, "organiser", json={"incident": other.id}))
        assert fdma.send(stale, {"incident": nation.id}).status_code == 409
    assert WAJIMA in [each["body"] for each in other.get("/damage/duties")["items"]]


def test_a_page_that_has_recorded_a_search_never_records_a_second(one_machine, pages):
    nation = Nation.open(one_machine)
    first = {"team": "第一救助隊", "address": "訓練町1", "entry_allowed": True, "missing": 5, "hazards": ["co"]}
    page = f"/incidents/{nation.id}/rescues/new?again={ok(nation.post('/rescues', first))['id']}"
    form, typed = pages.form(page, "/new"), {"team": "第二救助隊", "entry_allowed": "true", "rescued": "2"}
    assert (form.fields["missing"], form.fields["hazards"]) == ("5", "co")
    assert pages.send(form, typed).status_code == 303
    refusal = pages.send(form, typed | {"rescued": "3"})
    assert "登録した検索を開く" in refusal.text
    assert pages.send(pages.form_in(refusal, "/new")).status_code == 409
    assert nation.get("/rescues")["items"][0]["whole"]["inside"] == "3"
