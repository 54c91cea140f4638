import pytest

from shared.translations.languages import languages
from tests.nation import CHIYODA, FDMA, SUZU, WAJIMA, Nation
from tests.shelters import shelters


def _pages_about_shelters(demo):
    """Those of the demo, which has something on each."""
    school = shelters(demo)["訓練小学校"]["id"]
    manifest = f"transfers/{demo.get('/transfers')['items'][0]['id']}"
    of_the_school = [school, *(f"{school}/{task}" for task in ("count", "settings", "transfer"))]
    return {
        (WAJIMA, "organiser"): ["", "new", "import", "places", "transfers", "residents", *of_the_school],
        (WAJIMA, "admin"): ["access"],
        (SUZU, "input"): [""],
        (SUZU, "organiser"): [shelters(demo, SUZU)["訓練第一避難所"]["id"]],
        (CHIYODA, "organiser"): [manifest],
        (FDMA, "organiser"): [""],
    }


@pytest.mark.parametrize("language", ["ja", pytest.param("en", marks=pytest.mark.full)])
def test_every_page_about_shelters_is_accessible(desk, one_machine, language):
    for (org, role), tasks in _pages_about_shelters(Nation(one_machine, "demo")).items():
        staff = desk(org, role)
        for number, task in enumerate(tasks):
            page = staff.open(f"/incidents/demo/shelters/{task}".removesuffix("/") + f"?lang={language}")
            assert page.get_attribute("html", "lang") == language
            staff.inspect(f"{language}-shelters-{org}-{role}-{number}")


def test_the_public_list_of_shelters_has_no_script_and_no_confidential_shelter(desk):
    phone = desk()
    for language in languages("public"):
        page = phone.open(f"/public/incidents/demo/shelters?lang={language}")
        phone.shows("訓練小学校")
        assert (page.locator("script").count(), "女性センター" in page.content()) == (0, False)
        phone.inspect(f"public-{language}-shelters")
