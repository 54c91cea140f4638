"""An old answer is held against what may be told now."""

import httpx
import pytest

from tests.nation import CHIYODA, NOBODY, SUZU, TARO, WAJIMA, at, ok, refused
from tests.shared.paper.reading import text

SHELTER = "訓練第一避難所"
# What is entered about each after the answer, and what then becomes of it.
FATES = {
    "変わらず": (None, "unchanged"),
    "再入力": ({"location": SHELTER, "status": "uninjured"}, "unchanged"),
    "移動": ({"location": "第二"}, "changed"),
    "死亡": ({"status": "deceased"}, "changed"),
    "保護": ({"protected": True}, "withheld"),
    "全拒否": ({"consent": NOBODY}, "withheld"),
    "親族拒否": ({"consent": {"family": False}}, "withheld"),
    "限定": ({"consent": {"family": ["status"]}}, "withheld"),
    "削除": (None, "withheld"),
}


@pytest.fixture(scope="module")
def answered(open_incident):
    nation = open_incident()
    people = [TARO | {"name": name, "location": SHELTER, "status": "uninjured", "written_at": at(9)} for name in FATES]
    entries = dict(zip(FATES, ok(nation.post("/entries", people))["ids"], strict=True))
    nation.publish_all()
    nation.answers = {
        name: nation.inquire("relative", {"name": name}, identified={"entry": id, "reason": f"{SHELTER}に電話"})["id"]
        for name, id in entries.items()
    }
    ok(
        nation.post(
            "/entries", [TARO | {"name": name} | later for name, (later, _) in FATES.items() if later], org=SUZU
        )
    )
    nation.mark(entries["削除"], "deletion")
    nation.publish_all(WAJIMA, SUZU)
    return nation


@pytest.mark.parametrize("stored_by_release_0_1", [False, True])
def test_the_api_says_what_has_become_of_each_and_empties_those_withheld(answered, stored_by_release_0_1):
    if stored_by_release_0_1:
        forget = "UPDATE inquiries SET person = NULL, revision = NULL WHERE incident = $1"
        answered.installation.sql("inquiry", forget, answered.id)
    copies = answered.get("/inquiries", org=CHIYODA)["items"]
    assert {copy["subject"]["name"]: (copy["since"], SHELTER in str(copy)) for copy in copies} == {
        name: (since, since != "withheld") for name, (_, since) in FATES.items()
    }
    assert answered.get(f"/inquiries/{copies[0]['id']}", org=CHIYODA, role="counter") == copies[0]


def test_only_an_organiser_reads_what_was_told(answered):
    path = f"/inquiries/{answered.answers['保護']}?as_given=true"
    refused(answered.call("GET", path, org=CHIYODA, role="counter"), 403)
    copy = answered.get(path, org=CHIYODA)
    assert (copy["since"], copy["answer"]["location"]) == ("withheld", SHELTER)


def test_the_page_and_form_5_warn_or_withhold_and_do_not_say_why(answered):
    account = next(each for each in answered.installation.accounts() if each["user"] == f"demo-{CHIYODA}-counter")
    with httpx.Client(base_url=answered.installation.url, trust_env=False, timeout=60) as browser:
        browser.post("/sign-in", data=account)

        def get(name, ending=""):
            return browser.get(f"/incidents/{answered.id}/answers/{answered.answers[name]}{ending}")

        for name in (name for name, (_, since) in FATES.items() if since == "withheld"):
            page, form_5 = get(name), get(name, "/form-5.pdf")
            assert ("いまは伝えられません" in page.text, SHELTER in page.text, form_5.status_code) == (True, False, 409)
        assert "情報が変わっています" in get("死亡").text
        assert "情報が変わっています" not in get("再入力").text
        reprinted = text(get("死亡", "/form-5.pdf").content)
        assert all(words in reprinted for words in ("情報が変わっています", SHELTER))
