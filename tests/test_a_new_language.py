"""A language that is added as catalogues, and as nothing else. Every Japanese translation is altered too."""

import os
import shutil
import subprocess
import sys
from io import BytesIO
from pathlib import Path

import httpx
import openpyxl
import pytest

import shared
from tests.installation import Installation
from tests.nation import EVERYBODY, TARO, WAJIMA, Nation, refused
from tests.shared.paper.reading import text
from tests.situation import ids_of_one_of_each, shake
from tools.translations import files
from tools.translations.checks import faults_of
from tools.translations.extraction import extract

pytestmark = pytest.mark.full
MADE_UP = "qaa"
# Every translation begins with it. The PDFs' font has it.
MARK = "◇"


def mark_every_translation(path):
    catalog = files.read(path)
    for message in catalog:
        if message.id:
            message.string = MARK + (message.string or message.id)
    files.write(path, catalog)


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    folder, source = tmp_path_factory.mktemp("source"), Path(shared.__file__).parent
    shutil.copytree(source, folder / "shared", ignore=shutil.ignore_patterns("data", "__pycache__"))
    (folder / "shared/data").symlink_to(source / "data")
    locales = folder / "shared/translations/locales"
    for domain, template in extract().items():
        path = locales / MADE_UP / f"{domain}.po"
        files.update(path, template)
        mark_every_translation(path)
        assert list(faults_of(path, template)) == []
    mark_every_translation(locales / "ja/messages.po")
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")])}


@pytest.fixture(scope="module")
def nation(tmp_path_factory, environment):
    with Installation(tmp_path_factory.mktemp("home"), env=environment) as installation:
        yield Nation.open(installation)


@pytest.fixture
def browser(nation):
    accounts = nation.installation.accounts()
    organiser = next(each for each in accounts if (each["org"], each["role"]) == (WAJIMA, "organiser"))
    with httpx.Client(base_url=nation.installation.url, trust_env=False, timeout=60) as client:
        client.post("/sign-in", data=organiser)
        yield client


def test_the_staff_can_switch_to_it_and_it_is_remembered(browser, nation):
    entry = f"/incidents/{nation.id}/entry"
    at_first = browser.get(entry).text
    assert '<html lang="ja">' in at_first
    assert f'?lang={MADE_UP}" lang="{MADE_UP}">{MARK}English</a>' in at_first

    browser.get(entry, params={"lang": MADE_UP})
    page = browser.get(entry).text
    assert f'<html lang="{MADE_UP}">' in page
    assert f"{MARK}Sign out" in page
    assert f"{MARK}Birth date" in page
    assert '"Nothing yet": "\\u25c7Nothing yet"' in page


def test_the_public_pages_offer_it(browser):
    assert f"?lang={MADE_UP}" in browser.get("/public").text
    assert f"{MARK}Safety information" in browser.get("/public", headers={"Accept-Language": MADE_UP}).text


def test_the_api_answers_in_it(nation):
    answer = nation.post("/entries", {}, headers={"Accept-Language": f"{MADE_UP}-JP, en;q=0.5"})
    assert refused(answer, 422)["errors"][0]["message"].startswith(f"{MARK}Give a name")
    assert answer.headers["content-language"] == MADE_UP


def test_the_command_speaks_it(environment, tmp_path):
    (tmp_path / "roster.csv").write_text("氏名\n消防太郎\n")
    command = [sys.executable, "-m", "anpi", "--lang", MADE_UP, "check", "roster.csv"]
    done = subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert f"{MARK}1 rows are good" in done.stdout + done.stderr


def words_in(answer):
    assert answer.is_success, answer.text
    if answer.content.startswith(b"%PDF"):
        return text(answer.content)
    if answer.content.startswith(b"PK"):
        book = openpyxl.load_workbook(BytesIO(answer.content))
        return str([(sheet.title, list(sheet.values)) for sheet in book])
    return answer.text


@pytest.mark.parametrize("language", ["ja", MADE_UP])
def test_no_catalogue_changes_a_file(browser, nation, language):
    nation = Nation.open(nation.installation, law="disaster")
    entry = nation.enter(TARO, status="負傷", consent=EVERYBODY)
    nation.publish_all()
    answer = nation.inquire("relative", org=WAJIMA)["id"]
    ids = ids_of_one_of_each(nation, "訓練")
    nation.post("/summaries").raise_for_status()
    paths = [
        "summaries/1/file?format=pdf",
        "summaries/1/file?format=xlsx",
        "area/export",
        "area/form-3.pdf",
        f"area/{entry}/form.pdf",
        f"answers/{answer}/form-4.pdf",
        f"answers/{answer}/form-5.pdf",
        "forms/template.xlsx",
        "operations/figures.xlsx",
        "damage/totals.xlsx",
        f"damage/reports/{ids['report']}/file?format=pdf",
        f"damage/reports/{ids['report']}/file?format=xlsx",
        f"rescues/{ids['search']}/marking?format=svg",
        "rescues/sheet.pdf",
    ]
    assert MARK in browser.get(f"/incidents/{nation.id}/area", params={"lang": language}).text
    for path in paths:
        assert MARK not in words_in(browser.get(f"/incidents/{nation.id}/{path}")), path


def test_no_catalogue_changes_a_notice_that_is_stored(nation):
    shake(nation)
    notices = nation.installation.call("GET", "/notices", WAJIMA, "organiser").text
    assert "第1報" in notices
    assert MARK not in notices
