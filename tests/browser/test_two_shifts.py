"""A shelter's first days, from a line that is down to residents in another prefecture."""

from tests.browser.terminal import (
    all_sent,
    count_and_roster,
    enter_household,
    hand_in,
    open_terminal,
    write_file,
)
from tests.installation import eventually
from tests.nation import CHIYODA, ISHIKAWA, WAJIMA
from tests.shared.paper.reading import text
from tests.shelters import SCHOOL, add_shelter, shelters, tie

HOME = "石川県輪島市訓練町4番地"


def person(name, born, **more):
    return {"name": name, "birth_date": born, "sex": "female", "address": HOME, **more}


def test_two_shifts_with_no_line_a_carried_file_and_a_bus_to_tokyo_end_in_the_home_towns_list(desk, line, nation):
    organiser = desk(WAJIMA, "organiser")
    organiser.open("shelters/new")
    organiser.type(SCHOOL)
    organiser.press("追加する")
    school = shelters(nation)[SCHOOL]["id"]
    tie(nation, school)
    add_shelter(nation, "訓練ホテル", org=CHIYODA, kind="secondary")

    clerk = open_terminal(desk, line)
    eventually(lambda: clerk.page.input_value("#location") == SCHOOL)
    line.cut()
    enter_household(clerk, person("朝市　春", "S20.1.1", care=["dialysis"]), person("朝市　夏", "S45.2.2"))
    clerk.page.reload()  # The night shift takes over.
    enter_household(clerk, person("白米　秋", "S30.3.3"), location="鳳至小")
    enter_household(clerk, person("潜伏　冬", "H2.4.4", protected="yes"))
    count, households = count_and_roster(clerk)
    assert (count["people"], count["dialysis"], households) == (4, 1, [["朝市　春", "朝市　夏"], ["白米　秋"]])

    assert hand_in(desk(ISHIKAWA, "input"), write_file(clerk)) == (4, 0, 0)
    line.up = True
    clerk.page.reload()
    all_sent(clerk)
    assert (len(nation.area()), shelters(nation)[SCHOOL]["people"]) == (4, 4)

    page = clerk.open("shelters")
    assert page.locator("#entries .name").all_inner_texts() == ["朝市　春", "朝市　夏", "白米　秋"]
    assert [name in text(clerk.download("名簿を印刷")) for name in ("朝市", "潜伏")] == [True, False]
    page.get_by_label("白米　秋").check()
    clerk.press("退所にする")
    clerk.inspect("shelter-of-a-clerk")
    clerk.press("訂正")
    eventually(lambda: page.input_value("#name") == "朝市　春")
    clerk.fill({"care": "wheelchair"})
    clerk.keys("Control+Enter")
    eventually(lambda: shelters(nation)[SCHOOL]["care"] == {"dialysis": 1, "wheelchair": 1})
    clerk.open("entry")
    assert count_and_roster(clerk)[0]["people"] == 3

    page = organiser.open(f"shelters/{school}/transfer")
    organiser.fill({"location": "訓練ホテル", "to": "東京都千代田区"})
    for name in ("朝市　春", "朝市　夏"):
        page.get_by_label(name).check()
    organiser.press("移送する")
    organiser.shows("2人の移送を記録しました")
    tokyo = desk(CHIYODA, "organiser")
    tokyo.open("shelters")
    for link in ("到着をまだ確認していない", "訓練ホテル", "到着を確認する"):
        tokyo.press(link)
    assert shelters(nation, CHIYODA)["訓練ホテル"]["households"] == 1

    nation.publish_all()
    organiser.open("shelters/residents")
    organiser.press("市区町村の外にいる 2")
    assert sorted(organiser.page.locator("tbody .name").all_inner_texts()) == ["朝市　夏", "朝市　春"]
    for expected in ("訓練ホテル", "人工透析", "東京都千代田区"):
        organiser.shows(expected, "tbody")
