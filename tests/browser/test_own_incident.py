"""From an empty installation, a prefecture runs its own disaster. FDMA comes only afterwards."""

import json

import pytest

from tests.accounts import PASSWORD, signed_in
from tests.browser.people import INQUIRER, save
from tests.installation import Installation
from tests.nation import CHIYODA, FDMA, ISHIKAWA, WAJIMA, Nation, ok
from tests.shared.paper.reading import text as text_of

INCIDENT = "noto"
FOUR_ITEMS = {"birth_date": "S55.4.1", "sex": "male", "address": "石川県輪島市河井町1-23"}


@pytest.fixture
def nation(tmp_path):
    with Installation(tmp_path, "--first-admin", ISHIKAWA) as empty:
        yield Nation(empty, INCIDENT)


def issue(admin, org, role, user=None):
    wanted = {"user": user or f"{role}-of-{org}", "org": org, "role": role}
    return signed_in(admin.installation, ok(admin.call("POST", "/accounts", json=wanted)))


def inquire(counter, name):
    counter.open("counter")
    subject = {f"subject.{item}": value for item, value in (FOUR_ITEMS | {"name": name}).items()}
    counter.fill(INQUIRER | subject | {"inquirer.relation": "cohabiting_relative"})
    counter.press("照会する")


def test_a_prefecture_opens_answers_and_prints_and_then_fdma_adopts_and_tokyo_finds_them(desk, nation):
    empty = nation.installation

    def at_a_desk(staff):
        return desk().sign_in_as({"user": staff.user, "password": PASSWORD})

    prefecture = signed_in(empty, json.loads((empty.data / "first-account.json").read_text()))
    town = issue(prefecture, WAJIMA, "admin", user="admin")
    admin = at_a_desk(prefecture)
    admin.open("/incidents")
    admin.fill({"name": "能登の地震（架空）", "id": INCIDENT, "law": "disaster", "drill": "false"})
    admin.inspect("own-incident-opening")
    admin.press("登録する")
    admin.shows("事案を開設しました")

    staff = at_a_desk(issue(town, WAJIMA, "organiser"))
    staff.open("entry")
    save(staff, "朝市　一郎", location="輪島中学校", **FOUR_ITEMS)
    staff.shows("朝市　一郎 を登録しました", "#outcome")
    save(staff, "朝市　二郎", family="no", acquaintance="no", others="no", **FOUR_ITEMS)
    staff.shows("朝市　二郎 を登録しました", "#outcome")
    counter = at_a_desk(issue(town, WAJIMA, "counter"))
    inquire(counter, "朝市一郎")
    counter.shows("輪島中学校", ".answer")
    staff.open("report")
    staff.press("この2件を報告する")

    headquarters = at_a_desk(issue(prefecture, ISHIKAWA, "organiser"))
    assert headquarters.page.url.endswith(f"/incidents/{INCIDENT}/home")
    headquarters.open("report")
    headquarters.inspect("own-incident-report")
    headquarters.press("この2件を登録する")
    headquarters.open("summaries")
    headquarters.press("第1報を発行する")
    assert headquarters.page.locator(".total td").first.inner_text() == "2"
    sheet = text_of(headquarters.download("報道提供用"))
    assert [words in sheet for words in ("能登の地震", "第1報", "輪島市", "朝市")] == [True, True, True, False]

    first_of_fdma = json.loads(empty.anpi("first-admin").stdout)
    assert (first_of_fdma["user"], first_of_fdma["org"]) == ("admin-2", FDMA)  # The town has taken "admin".
    assert "has an administrator already" in empty.anpi("first-admin", "--org", ISHIKAWA).stderr
    fdma = signed_in(empty, first_of_fdma)
    tokyo = at_a_desk(issue(issue(fdma, CHIYODA, "admin"), CHIYODA, "counter"))
    tokyo.shows("事案はまだありません")
    admin = at_a_desk(fdma)
    admin.open("/incidents")
    admin.inspect("own-incident-adopting")
    admin.press("引き継ぐ")
    admin.shows("自団体が主管団体になりました")
    nationwide = at_a_desk(issue(fdma, FDMA, "organiser"))
    nationwide.open("report")
    nationwide.press("この2件を登録する")
    inquire(tokyo, "朝市一郎")
    tokyo.shows("輪島中学校", ".answer")
    inquire(tokyo, "朝市二郎")
    tokyo.shows("一致する人はいません")
