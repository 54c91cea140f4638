"""A whole drill through the pages, on one machine and through the cluster's nginx."""

import pytest

from tests.browser.desk import PHONE
from tests.browser.people import INQUIRER, ROSTER, make_code, save, scan
from tests.nation import CHIYODA, FDMA, ISHIKAWA, WAJIMA, Nation
from tests.shared.paper.reading import text as text_of


@pytest.fixture
def nation(installation):
    return Nation.open(installation)


def enter_by_hand_and_by_code(clerk, phone, line):
    clerk.open("entry")
    born = {"birth_date": "S55.4.1", "sex": "male", "address": "石川県輪島市河井町1-23"}
    save(clerk, "朝市　一郎", kana="アサイチ　イチロウ", location="訓練第一避難所", **born)
    clerk.shows("を登録しました", "#outcome")
    clerk.page.wait_for_selector("body[data-kept]")

    clerk.expected_errors.append("net::ERR_")
    line.cut()
    save(clerk, "鳳至　さくら", family="no", acquaintance="no", others="no")
    clerk.page.reload()
    clerk.shows("送信待ち 1件", "#line")
    line.up = True
    clerk.shows("回線は正常です", "#line")

    code = scan(clerk, make_code(phone).screenshot())
    clerk.keys("F2")
    clerk.type(code + "\n")
    for n in (1, 2):
        clerk.shows(f"2人中 {n}人目", "#task")
        clerk.keys("Control+Enter")
    clerk.shows("曽々木　波 を登録しました", "#outcome")


def upload(clerk):
    clerk.open("upload").set_input_files("#file", {"name": "a.csv", "mimeType": "text/csv", "buffer": ROSTER.encode()})
    clerk.page.get_by_role("button", name="3人を登録する").click()
    clerk.shows("3人を登録しました")


def test_a_drill_runs_from_the_shelter_to_the_counter_and_the_public(desk, line, nation):
    clerk = desk(WAJIMA, "input", url=line.url)
    enter_by_hand_and_by_code(clerk, desk(viewport=PHONE), line)
    upload(clerk)

    organiser = desk(WAJIMA, "organiser")
    organiser.open("review/suspects")
    organiser.shows("朝市　一朗")
    organiser.press("同じ人：統合する")
    organiser.shows("1人に統合しました")
    organiser.open("report")
    organiser.press("この9件を報告する")
    organiser.shows("9件を石川県に報告しました")
    for org, button in ((ISHIKAWA, "この9件を報告する"), (FDMA, "この9件を登録する")):
        above = desk(org, "organiser")
        above.open("report")
        above.press(button)
    above.open("operations")
    assert above.page.locator(".figures dd").all_inner_texts() == ["6", "4", "1", "0\nうち災害関連死 0", "1", "0"]

    counter = desk(CHIYODA, "counter")
    counter.open("counter")
    counter.fill(INQUIRER | {"subject.name": "高崎吉男"})
    counter.press("照会する")
    counter.shows("訓練第二避難所", ".answer")
    form_5 = text_of(counter.download("回答書（様式第5号）"))
    assert all(words in form_5 for words in ("安否情報回答書", "髙﨑恵", "髙﨑𠮷男", "訓練第二避難所"))

    public = desk(viewport=PHONE, java_script_enabled=False)
    public.open(f"/public/incidents/{nation.id}/lookup?lang=en")
    for name, verdict in (("あさいち いちろう", "A record is held"), ("鳳至さくら", "No record is held")):
        public.fill({"name": name})
        public.press("Check")
        public.shows(verdict, ".verdict")
