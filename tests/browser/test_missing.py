"""Missing people, from the telephone to the next edition."""

import pytest
from playwright.sync_api import expect

from tests.browser.desk import PHONE
from tests.installation import eventually
from tests.nation import CHIYODA, EVERYBODY, HANAKO, ISHIKAWA, WAJIMA, Nation, ok

NAME, STILL_SOUGHT = HANAKO["name"], "鳳至　留吉"


@pytest.fixture
def nation(one_machine):
    return Nation.open(one_machine, auto_report=True)


def take(nation, **subject):
    return ok(nation.post("/missing", {"municipality": WAJIMA, **subject}))["id"]


def test_a_name_goes_from_a_telephone_report_to_the_public_list_and_leaves_it_when_she_arrives_in_tokyo(desk, nation):
    counter, city, prefecture = desk(WAJIMA, "counter"), desk(WAJIMA, "organiser"), desk(ISHIKAWA, "organiser")
    phone, public = desk(viewport=PHONE, java_script_enabled=False), f"/public/incidents/{nation.id}/missing?lang=ja"

    counter.open("missing")
    counter.type(NAME)
    counter.fill({"district": "訓練町", "reporter.name": "訓練　一郎", "reporter.relation": "relative"})
    counter.press("届出を受け付ける")
    counter.shows("届出を受け付けました")
    as_taken = counter.open("missing").inner_text("main")
    take(nation, name=STILL_SOUGHT)
    assert NAME not in phone.open(public).inner_text("main")

    page = city.open("missing/checks")
    for name in (NAME, STILL_SOUGHT):
        page.get_by_role("radiogroup", name=name).get_by_label("該当なし").check()
    city.press("確認結果をまとめて記録する")
    prefecture.open("missing/publication")
    prefecture.press("承認して公表する")
    phone.open(public)
    phone.shows("石川県 第1報")
    phone.shows(NAME)

    phone.press("無事の連絡・情報提供")
    phone.fill({"name": "訓練華子", "message": "東京へ避難すると聞きました"})
    phone.press("送信する")
    phone.shows("職員が確認してから")
    city.open("missing")
    city.press("情報提供・確認依頼：1件")
    city.shows("東京へ避難すると聞きました")
    city.press(NAME)
    city.shows("候補：0人")

    nation.enter(HANAKO, org=CHIYODA, location="千代田訓練避難所", consent=EVERYBODY)
    eventually(lambda: any(each["candidates"] for each in nation.get("/missing")["items"]))
    assert counter.open("missing").inner_text("main") == as_taken
    counter.press("折り返し連絡")
    counter.shows("いま連絡する届出人はいません")
    city.page.reload()
    city.shows("千代田訓練避難所", ".card")
    city.fill({"basis": "避難所に電話して本人と話した"})
    city.press("所在確認として名簿から除く")
    city.shows("この安否情報を根拠に、名簿から除きました")
    eventually(lambda: NAME not in phone.open(public).inner_text("main"))

    assert "千代田" not in counter.open("missing/callbacks").inner_text("main")
    counter.inspect("missing-callbacks")
    counter.press("照会に進む")
    for field, value in {"inquirer.name": "訓練　一郎", "inquirer.relation": "relative", "subject.name": NAME}.items():
        assert (
            counter.page.evaluate("name => new FormData(document.querySelector('main form')).get(name)", field) == value
        )
    counter.fill({"inquirer.address": "金沢市", "inquirer.identity_document": "drivers_licence"})
    counter.fill({"inquirer.reason": "安否確認", "subject.birth_date": HANAKO["birth_date"]})
    counter.press("照会する")
    counter.shows("千代田訓練避難所")
    counter.open("missing/callbacks")
    counter.press("連絡済みにする")
    counter.shows("いま連絡する届出人はいません")

    prefecture.open("missing/publication")
    prefecture.shows("前報から除いた人")
    prefecture.press("承認して公表する")
    page = phone.open(public)
    phone.shows("石川県 第2報")
    expect(page.locator(".names strong")).to_have_text([STILL_SOUGHT])


def test_a_correction_from_an_older_page_keeps_a_colleagues_and_can_be_sent_again(desk, nation):
    report = take(nation, name=NAME)
    city = desk(WAJIMA, "organiser")
    city.expected_errors.append("409")
    city.open(f"missing/reports/{report}/amend")
    ok(nation.call("PUT", f"/missing/{report}", {"name": NAME, "municipality": WAJIMA, "age": 50}))
    city.fill({"description": "赤い上着"})
    city.press("訂正を保存する")
    city.shows("50歳", "#versions")
    city.inspect("missing-amend-stale")
    city.press("訂正を保存する")
    stored = nation.get(f"/missing/{report}")
    assert (stored["age"], stored["description"]) == (50, "赤い上着")


def test_a_visit_that_is_refused_is_marked_in_its_own_row(desk, nation):
    residents = {"file": ("x.csv", "氏名,住所\n鳳至　一,訓練町1\n鳳至　二,訓練町2\n".encode())}
    loaded = ok(nation.call("POST", "/references", files=residents, data={"kind": "residents"}))
    city = desk(WAJIMA, "organiser")
    city.expected_errors.append("422")
    page = city.open(f"missing/lists/{loaded['id']}")
    page.get_by_text("居所・回答の希望").last.click()
    city.fill({"2.result": "missing", "2.location": "自宅"})
    city.press("訪問の結果を記録する")
    expect(page.locator("[aria-invalid]")).to_have_attribute("name", "2.result")


def test_a_mistaken_no_to_a_request_is_changed_to_yes(desk, nation):
    id = take(nation, name=NAME)
    nation.enter(HANAKO, org=CHIYODA, protected=True)
    eventually(lambda: nation.get(f"/missing/{id}")["candidates"])
    ok(nation.post(f"/missing/{id}/confirmation"))
    ward = desk(CHIYODA, "organiser")
    page = ward.open("missing/work")
    ward.press("別人")
    page.locator("main summary").click()
    ward.inspect("missing-denied")
    ward.press("同じ人")
    assert nation.get(f"/missing/{id}")["confirmation"] == "confirmed"
