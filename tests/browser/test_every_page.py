import re

import pytest

from shared.bodies import bodies
from shared.translations.catalogues import catalogue
from shared.translations.languages import languages
from tests.browser.desk import PHONE
from tests.nation import FDMA, ISHIKAWA, SUZU, TARO, WAJIMA, Nation

_TASKS = """review review/suspects review/alerts area report report/history counter answers answers/watches search
entry entry/deceased stays upload operations public-list forms leak damage cards cards/new rescues/new
entry/hand-in home map summaries next-of-kin""".split()  # noqa: SIM905
_BODIES = {body.name for body in bodies().values()}


def test_every_staff_page_is_accessible_in_english_and_says_nothing_in_japanese(desk):
    organiser = desk(WAJIMA, "organiser")
    organiser.open("review")
    organiser.press("English")
    for task in _TASKS:
        page = organiser.open(task)
        organiser.inspect("en-" + task.replace("/", "-"))
        assert set(re.findall("[々ぁ-ヿ一-鿿]+", page.inner_text("main"))) <= _BODIES, task


def _pages_about_the_missing(demo):
    """Those of the demo, which has something on each, by the body that has most to see there."""
    reports = {each["name"] or each["kana"]: each["id"] for each in demo.get("/missing", org=SUZU)["items"]}
    with_candidates, twice, protected = (
        f"reports/{reports[name]}" for name in ("タカハマ　ユウサク", "蛸島　航平", "狼煙　かおる")
    )
    residents = f"lists/{demo.get('/references', org=SUZU)['items'][0]['id']}"
    return {
        SUZU: ["new", with_candidates, f"{twice}/amend", "import", "work", "callbacks", "lists", residents],
        ISHIKAWA: ["register", twice, "checks", "publication", f"publication/{ISHIKAWA}/1", "rescue"],
        WAJIMA: [protected],
    }


@pytest.mark.parametrize("language", ["ja", pytest.param("en", marks=pytest.mark.full)])
def test_every_page_about_missing_people_is_accessible(desk, one_machine, language):
    for org, tasks in _pages_about_the_missing(Nation(one_machine, "demo")).items():
        organiser = desk(org, "organiser")
        for number, task in enumerate(tasks):
            page = organiser.open(f"/incidents/demo/missing/{task}?lang={language}")
            assert page.get_attribute("html", "lang") == language
            organiser.inspect(f"{language}-missing-{org}-{number}")


@pytest.mark.parametrize("language", languages("public"))
def test_the_public_list_of_the_missing_is_light_and_has_no_script(desk, language):
    phone, answers = desk(), []
    phone.page.on("response", lambda answer: answers.append(answer))
    page = phone.open(f"/public/incidents/demo/missing?lang={language}")
    phone.shows("禄剛　トメ")
    assert sum(len(answer.body()) for answer in answers) < 30_000  # Before compression.
    assert page.locator("script").count() == 0
    phone.inspect(f"public-{language}-missing")
    phone.press(catalogue(language, "public").gettext("I am safe, or I have seen them"))
    assert page.locator("script").count() == 0
    phone.inspect(f"public-{language}-tip")


@pytest.mark.parametrize(
    ("org", "role", "task"),
    [
        (WAJIMA, "input", "entry"),
        (WAJIMA, "counter", "home"),
        (FDMA, "organiser", "home"),
        ("jrc", "red_cross", "home"),
    ],
)
def test_each_role_lands_on_its_home_page_but_a_shelters_terminal_on_entry(desk, nation, org, role, task):
    staff = desk(org, role)
    with staff.page.expect_navigation():
        staff.page.locator(f"main a[href^='/incidents/{nation.id}/']").click()
    assert staff.page.url.endswith(f"/{nation.id}/{task}")


@pytest.mark.parametrize("language", languages("public"))
def test_the_public_lookup_is_light_and_needs_no_script(desk, nation, language):
    nation.enter(TARO, consent={"others": True})
    nation.publish_all()
    translated, answers = catalogue(language, "public").gettext, []
    phone = desk(viewport=PHONE, java_script_enabled=False)
    phone.page.on("response", lambda answer: answers.append(answer))
    phone.open(f"/public/incidents/{nation.id}/lookup?lang={language}")
    assert 5000 < sum(len(answer.body()) for answer in answers) < 50_000  # Before compression.
    phone.fill({"name": "消防太郎"})
    phone.press(translated("Check"))
    assert phone.page.inner_text(".verdict") == translated("A record is held")

    with_script = desk()
    for path in ("", "/check-in", f"/incidents/{nation.id}/lookup"):
        with_script.open(f"/public{path}?lang={language}")
        if "lookup" in path:
            with_script.fill({"name": "いない　人"})
            with_script.press(translated("Check"))
        with_script.inspect(f"public-{language}-{path.split('/')[-1]}")
