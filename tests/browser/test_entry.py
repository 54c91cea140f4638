from datetime import date

import pytest
from playwright.sync_api import expect

from shared.japanese.dates import read_date
from tests.browser.people import save
from tests.card import HOLDER, NUMBER_B, card_terminal
from tests.installation import eventually
from tests.nation import FDMA, ISHIKAWA, SUZU, TARO, WAJIMA, at, ok
from tests.shared.paper.reading import text as text_of


@pytest.fixture
def clerk(desk):
    clerk = desk(WAJIMA, "input")
    clerk.open("entry")
    return clerk


def stored(clerk, nation, name):
    clerk.shows(f"{name} を登録しました", "#outcome")
    return next(entry for entry in nation.area() if entry["name"] == name)


def test_a_household_takes_few_keys_and_no_mouse(clerk, nation):
    save(clerk, "先の　人", location="訓練第一避難所")
    clerk.keystrokes = 0
    clerk.compose("あさいち", "朝市")
    clerk.type("　")
    clerk.compose("いちろう", "一郎")
    clerk.type("\n\nS55.4.1\n1" + "9280001\n")
    expect(clerk.page.locator("#address")).to_have_value("石川県輪島市河井町")
    clerk.type("12-34\n" + "112")
    clerk.type("1")
    clerk.keys("Shift+Control+Enter")
    first, clerk.keystrokes = clerk.keystrokes, 0

    clerk.shows("同じ世帯の次の人", "#task")
    clerk.compose("はなこ", "花子")
    clerk.type("\n\nH2.12.24\n2\n\n" + "122" + "4")
    clerk.keys("Control+Enter")
    print(f"keystrokes: {first}, {clerk.keystrokes}")
    assert (first, clerk.keystrokes) == (37, 22)  # As many as before the form had households and care.

    household = {"postal_code": "9280001", "address": "石川県輪島市河井町12-34", "location": "訓練第一避難所"}
    hanako, ichiro = stored(clerk, nation, "朝市　花子"), next(e for e in nation.area() if "一郎" in e["name"])
    assert hanako["household"] == ichiro["household"]
    for entry, kana, born, sex, status, consent in [
        (ichiro, "アサイチ　イチロウ", "1980-04-01", "male", "uninjured", (True, True, False)),
        (hanako, "アサイチ　ハナコ", "1990-12-24", "female", "injured", (True, False, False)),
    ]:
        wanted = household | {"kana": kana, "birth_date": born, "sex": sex, "status": status}
        assert {field: entry.get(field) for field in wanted} == wanted
        assert tuple(entry["consent"].values()) == consent


def test_the_enter_that_commits_a_conversion_stays_in_the_field(clerk):
    clerk.compose("のと", "能登")
    expect(clerk.page.locator("#name")).to_be_focused()
    clerk.fill({"kana": "ノトウ"})
    clerk.page.focus("#name")
    clerk.compose("みのり", "実里")
    expect(clerk.page.locator("#kana")).to_have_value("ノトウ")


def test_a_slip_is_shown_at_its_field_and_nothing_typed_is_lost(clerk, nation):
    clerk.fill({"name": "訓練　太郎", "birth_date": "S70.1.1"})
    clerk.keys("Control+Enter")
    clerk.shows("ありえない生年月日", "#birth_date-error")
    clerk.inspect("entry-refused")
    clerk.fill({"birth_date": "きのうのあさって"})
    clerk.keys("Control+Enter")
    clerk.shows("登録できなかった入力を直しています", "#task")
    expect(clerk.page.locator("#birth_date")).to_be_focused()
    clerk.fill({"birth_date": "H7.1.1"})
    clerk.keys("Control+Enter")
    assert stored(clerk, nation, "訓練　太郎")["birth_date"] == "1995-01-01"
    assert len(nation.area()) == 1


def test_the_page_reads_a_birth_date_as_the_server_does(clerk, nation):
    typed = [
        "S55.4.1",
        "ｈ２．１２．２４",
        "令和元年5月1日",
        "19800401",
        "1980/4/1",
        "s550401",
        "昭55-4-1",
        "S64.1.7",
        "T15.12.25",
    ]
    script = """async (typed) => {
      const { readBirthDate } = await import(new URL("../dates.js", document.querySelector("[src$='page.js']").src));
      return typed.map((text) => readBirthDate(text).toISOString().slice(0, 10));
    }"""
    assert list(map(date.fromisoformat, clerk.page.evaluate(script, typed))) == list(map(read_date, typed))

    typed = [
        "55.4.1",
        "５５年４月１日",
        "550401",
        "1980041",
        "4/1/1980",
        "13/4/1980",
        "4/4/1980",
        "1980",
        "70代",
        "1980.4",
    ]
    script = script.replace("readBirthDate(text).toISOString().slice(0, 10)", "isAmbiguousDate(text)")
    refused_here = clerk.page.evaluate(script.replace("readBirthDate", "isAmbiguousDate"), typed)
    assert refused_here == [nation.post("/entries", TARO | {"birth_date": each}).is_error for each in typed]
    assert refused_here.count(True) == 5


def test_consent_opens_to_a_grid_that_warns_and_the_description_is_built_from_fixed_words(clerk, nation):
    clerk.fill({"name": "訓練　花", "family": "some", "others": "yes", "protected": "yes"})
    clerk.page.check("[data-class=family][value=name]")
    expect(clerk.page.locator("#wider")).to_be_visible()
    clerk.page.click("#builder summary")
    for index in (1, 2):
        clerk.page.select_option("#feature-1", index=index)
    clerk.inspect("entry-grid")
    word = clerk.page.input_value("#feature-1")
    clerk.fill({"others": "no"})
    expect(clerk.page.locator("#wider")).to_be_hidden()
    clerk.page.click("#save")
    entry = stored(clerk, nation, "訓練　花")
    assert (entry["consent"], entry["description"]) == ({"family": ["name"], "others": False}, word)
    assert entry["protected"]


def test_a_death_is_entered_on_a_form_of_its_own(clerk, nation):
    clerk.press("死亡の入力へ")
    save(clerk, "汐見　静", death_time="R7.9.1 16:10", location="訓練遺体安置所", others="no")
    clerk.inspect("entry-deceased")
    entry = stored(clerk, nation, "汐見　静")
    assert (entry["status"], entry["death_time"][:16]) == ("deceased", "2025-09-01T16:10")


def test_a_departure_and_a_move_take_a_few_keys(clerk, nation):
    nation.enter(TARO, location="訓練第一避難所", consent={"acquaintance": False})
    nation.enter({"name": "別の　人"})

    def find():
        clerk.open("stays")
        clerk.type("太郎")
        with clerk.page.expect_navigation():
            clerk.keys("Enter")
        expect(clerk.page.get_by_role("button", name="退去", exact=True)).to_be_focused()

    find()
    clerk.inspect("stays")
    clerk.keys("Enter")
    clerk.shows("退去を記録しました")
    assert [entry["name"] for entry in nation.area() if entry.get("departed_on")] == [TARO["name"]]
    clerk.press("元に戻す")
    find()
    clerk.keys("Tab", "Enter")
    clerk.shows("移動先を入力して", "#task")
    clerk.type("訓練第二避難所")
    clerk.keys("Control+Enter")
    moved = stored(clerk, nation, TARO["name"])
    assert (moved["location"], moved.get("departed_on"), len(nation.area())) == ("訓練第二避難所", None, 2)
    assert moved["consent"] == {"acquaintance": False}


def test_a_my_number_card_fills_in_the_four_items(clerk, nation):
    clerk.expected_errors.append("status of 4")
    with card_terminal(nation.installation.url):
        clerk.page.click("#open-card")
        clerk.type("1" * 14 + "\n")
        clerk.shows("9", "#card_number-error")
        clerk.inspect("entry-card")
        clerk.type(NUMBER_B + "\n")
        clerk.shows("カードから4情報を読みました", "#task")
    clerk.keys("Control+Enter")
    entry = stored(clerk, nation, HOLDER["name"])
    assert {item: entry[item] for item in HOLDER} == HOLDER


def update(clerk, name, /, **fields):
    clerk.open("stays")
    clerk.fill({"name": name})
    clerk.press("探す")
    clerk.press("更新")
    clerk.shows("前回の内容です", "#task")
    clerk.fill(fields)
    clerk.keys("Control+Enter")
    clerk.shows("を登録しました", "#outcome")


def test_an_update_that_adds_items_stays_one_person_and_can_widen_consent(clerk, nation):
    nation.enter(
        {"name": TARO["name"]}, location="訓練第一避難所", location_address="訓練町1", consent={"family": False}
    )
    update(
        clerk, "太郎", address=TARO["address"], birth_date="H16.6.18", sex="male", family="yes", location="訓練総合病院"
    )
    assert len(nation.area()) == 1
    nation.publish_all()
    told = nation.inquire("relative", {"name": TARO["name"]})["answer"]
    assert (told["location"], told.get("location_address")) == ("訓練総合病院", None)


def test_an_update_that_changes_the_name_asks_first_and_its_protection_covers_the_earlier_name(clerk, nation):
    nation.enter(TARO, consent={"others": True})
    nation.publish_all()
    questions = []
    clerk.page.on("dialog", lambda dialog: questions.append(dialog.message))
    update(clerk, "太郎", name="消防　次郎", birth_date="S30.1.1", location="秘密の施設", protected="yes")
    assert ("同じ1人として扱います" in questions[0], len(nation.area())) == (True, 1)
    eventually(lambda: not nation.is_found())
    assert "秘密" not in clerk.page.evaluate("JSON.stringify(localStorage)") + clerk.page.input_value("#location")


def test_a_corrected_birth_date_is_one_person_at_every_tier_with_their_refusal(clerk, nation):
    nation.enter(TARO, location="訓練第一避難所", consent={"acquaintance": False})
    nation.publish_all()
    update(clerk, "太郎", birth_date="H16.6.28", acquaintance="")
    nation.publish_all()
    for entries in (nation.area(), nation.area(ISHIKAWA), nation.area(FDMA), nation.search(name=TARO["name"])):
        assert [entry["birth_date"] for entry in entries] == ["2004-06-28"]
    assert nation.inquire("acquaintance", TARO | {"birth_date": "H16.6.28"})["outcome"] == "not_held"


def test_a_twin_entered_under_his_brothers_name_and_corrected_is_not_merged_with_him(clerk, nation):
    nation.enter(TARO, location="訓練第一避難所")
    update(clerk, "太郎", name="消防　次郎")
    assert [entry["name"] for entry in nation.area()] == ["消防　次郎"]
    nation.enter(TARO, SUZU, location="珠洲の避難所", written_at=at(9))
    nation.publish_all(WAJIMA, SUZU)
    found = {entry["name"]: entry["location"] for entry in nation.search("partial", name="消防")}
    assert found == {TARO["name"]: "珠洲の避難所", "消防　次郎": "訓練第一避難所"}


def test_an_update_form_that_has_been_open_a_while_does_not_overwrite_a_colleagues_entry(clerk, nation):
    nation.enter(TARO, location="訓練第一避難所")
    clerk.open("stays").get_by_role("button", name="更新").click()
    clerk.shows("前回の内容です", "#task")
    ok(nation.post("/entries", TARO | {"location": "訓練総合病院"}))
    save(clerk, TARO["name"], contact="090-0000-0000")
    stored(clerk, nation, TARO["name"])
    assert [item["reason"] for item in nation.get("/review")["items"]] == ["conflict"]
    nation.publish_all()
    assert nation.inquire("relative")["answer"]["location"] == "訓練総合病院"


def test_a_move_records_the_departure_only_when_it_is_saved(clerk, nation):
    first = nation.enter(TARO, location="訓練第一避難所", written_at=at(9))

    def begin_move():
        clerk.open("stays")
        clerk.fill({"on": "2025-09-02"})
        clerk.page.get_by_role("button", name="移動").click()
        clerk.shows("移動先を入力して", "#task")

    def departures():
        return [entry.get("departed_on") for entry in nation.get(f"/area/{first}/history")["items"]]

    begin_move()
    assert departures() == [None]
    begin_move()
    save(clerk, TARO["name"], location="訓練第二避難所")
    stored(clerk, nation, TARO["name"])
    assert departures() == ["2025-09-02", None]


def test_a_clerk_still_finds_someone_whom_an_organiser_has_updated_but_not_what_was_added(desk, clerk, nation):
    nation.enter(TARO, location="訓練第一避難所")
    organiser = desk(WAJIMA, "organiser")
    organiser.open(f"area/{nation.area()[0]['id']}")
    organiser.press("訂正・更新する")
    organiser.shows("前回の内容です", "#task")
    save(organiser, TARO["name"], birth_date="H16.6.28")
    stored(organiser, nation, TARO["name"])
    clerk.open("stays")
    clerk.fill({"name": "太郎"})
    clerk.press("探す")
    clerk.shows("ほかの担当者が更新済み")
    assert "6月28日" not in clerk.page.inner_text("main")
    clerk.inspect("stays-updated")
    clerk.page.get_by_role("button", name="退去", exact=True).click()
    clerk.shows("退去を記録しました")
    assert [bool(entry.get("departed_on")) for entry in nation.area()] == [True]


def test_what_is_typed_before_the_scripts_come_is_kept_and_enter_sends_nothing(desk, nation):
    clerk, waiting = desk(WAJIMA, "input", service_workers="block"), []
    clerk.page.route("**/entry/page.js", lambda route: waiting.append(route))
    clerk.page.goto(f"/incidents/{nation.id}/entry", wait_until="commit")
    clerk.fill({"name": "早い　入力", "family": "no", "birth_date": "S55.4.1"})
    clerk.keys("Enter")
    waiting[0].continue_()
    clerk.page.wait_for_selector("body[data-started]")
    expect(clerk.page.locator("#birth_date")).to_be_focused()
    clerk.keys("Control+Enter")
    entry = stored(clerk, nation, "早い　入力")
    assert (entry["birth_date"], entry["consent"]) == ("1980-04-01", {"family": False})


def test_correcting_a_character_keeps_the_reading_and_asks_for_a_look(clerk):
    clerk.compose("やまだ", "山田")
    clerk.compose("たろう", "太朗")
    clerk.keys("Backspace")
    clerk.compose("ろう", "郎")
    expect(clerk.page.locator("#kana")).to_have_value("ヤマダタロウ")
    clerk.shows("氏名と合っているか", "#kana-hint")
    clerk.keys("Backspace", "Backspace")
    clerk.compose("じろう", "次郎")
    expect(clerk.page.locator("#kana")).to_have_value("ヤマダジロウ")


@pytest.mark.parametrize("typed", ["R7.9.1", "R7.9.1 16:10頃"])
def test_a_time_of_death_is_printed_no_more_exactly_than_it_was_typed(desk, nation, typed):
    organiser = desk(WAJIMA, "organiser")
    organiser.open("entry/deceased")
    organiser.fill({"name": "汐見　静", "death_time": typed})
    organiser.keys("Control+Enter")
    organiser.shows("を登録しました", "#outcome")
    organiser.open(f"area/{nation.area()[0]['id']}")
    organiser.page.click("details.card > summary:has-text('汐見')")
    printed = text_of(organiser.download("様式第2号（PDF）"))
    assert "0時00分" not in printed
    assert typed.replace(" ", "") in printed
