"""A form that came back, was sent, and is sent again from the browser's history, creates nothing twice."""

import pytest

from tests.nation import WAJIMA, ok
from tests.situation import Pages

FIRST = {"team": "第一救助隊", "address": "訓練町1-2", "entry_allowed": True, "missing": 5, "rescued": 1}
SECOND = {"team": "第二救助隊", "entry_allowed": "true", "rescued": "2", "started_at": "2025-09-01 11:00"}


@pytest.fixture
def pages(nation):
    with Pages(nation.installation, WAJIMA) as pages:
        yield pages


def rescued(nation):
    return nation.get("/rescues")["items"][0]["whole"]["rescued"]


@pytest.mark.parametrize("slip", [{}, {"rescued": "数人"}], ids=["warning", "bad value"])
def test_a_rescue_form_that_came_back_leads_to_the_search_that_it_recorded(nation, pages, slip):
    ok(nation.post("/rescues", FIRST))
    blank, typed = pages.form(f"/incidents/{nation.id}/rescues/new", "new"), SECOND | {"address": "訓練町1-2"}
    recorded = pages.send(pages.form_in(pages.send(blank, typed | slip), "new"), typed | {"structure": "1"})
    again = pages.send(pages.form_in(pages.send(blank, typed | slip), "new"), {"structure": "1", "remarks": "再送"})
    assert recorded.headers["location"].partition("?")[0] in again.text
    assert (again.status_code, rescued(nation)) == (409, 3)


@pytest.mark.parametrize("start", ["2025-09-01 11:00", ""])
def test_a_fresh_form_asks_before_the_same_team_is_counted_again(nation, pages, start):
    path = f"/incidents/{nation.id}/rescues/new?again={ok(nation.post('/rescues', FIRST))['id']}"
    pages.send(pages.form(path, "new"), SECOND)
    asked = pages.send(pages.form(path, "new"), SECOND | {"started_at": start})
    assert ("すでに登録されています" in asked.text, rescued(nation)) == (True, 3)
    pages.send(pages.form_in(asked, "new"), {"searched_anew": "yes"})
    assert rescued(nation) == 5


@pytest.mark.parametrize(
    ("path", "typed", "slip"),
    [
        ("/incidents/{}/cards/new", {"text": "橋に段差", "source": "消防団"}, {"position": "北"}),
        ("/notices/new", {"text": "橋に段差", "to": "170003"}, {"position": "北"}),
        ("/incidents/{}/damage/new", {"figures.dead": "1"}, {"figures.dead": "数人"}),
    ],
    ids=["card", "notice", "damage"],
)
def test_another_form_keeps_its_id_until_it_has_warned_of_a_second(nation, pages, path, typed, slip):
    path = path.format(nation.id)

    blank = pages.form(path, "new")
    first, second = (pages.form_in(pages.send(blank, typed | slip), "new") for _ in range(2))
    assert pages.send(first, typed | {"position": ""}).is_redirect
    warned = pages.send(second, typed | {"position": "", "text": "別の内容", "summary": "別の内容"})
    assert warned.status_code == 409
    assert first.fields["id"] == second.fields["id"] != pages.form_in(warned, "new").fields["id"]
