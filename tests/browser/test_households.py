import re

import pytest
from playwright.sync_api import expect

from shared.records.entry import FIELDS
from tests.browser.desk import PHONE
from tests.browser.people import FAMILY, make_code, save, scan
from tests.browser.terminal import all_sent, count_and_roster, enter_household
from tests.nation import TARO, WAJIMA

HOME = "石川県輪島市訓練町3-1"
# As format 1 wrote a code, with no random part, no stay and no care.
_CODE_OF = """(text) => {
  const bytes = [...new TextEncoder().encode(text)];
  let low = 0, high = 0;
  for (const byte of bytes) high = (high + (low = (low + byte) % 255)) % 255;
  const bits = [high, low, ...bytes].map((byte) => byte.toString(2).padStart(8, "0")).join("");
  const digit = (group) => "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567"[parseInt(group.padEnd(5, "0"), 2)];
  return "ANPI2" + bits.match(/.{1,5}/g).map(digit).join("");
}"""


@pytest.fixture
def clerk(desk):
    clerk = desk(WAJIMA, "input")
    clerk.open("entry")
    return clerk


def stored(clerk, nation):
    all_sent(clerk)
    return {entry["name"]: entry for entry in nation.area()}


def households(entries):
    ids = {entry.get("household") for entry in entries.values()}
    return sorted(sorted(name for name, entry in entries.items() if entry.get("household") == id) for id in ids)


def check_in(clerk, code, people):
    clerk.fill({"name": code})
    clerk.keys("Enter")
    for number in range(1, people + 1):
        clerk.shows(f"{people}人中 {number}人目", "#task")
        clerk.keys("Control+Enter")
    expect(clerk.page.locator("#task")).to_be_hidden()


def test_the_household_and_its_stay_carry_over_but_care_does_not_and_the_next_person_starts_another(clerk, nation):
    members = {"name": "鳳至　一", "care": ["dialysis", "wheelchair"]}, {"name": "門前　二"}
    enter_household(clerk, *members, address=HOME, stay="car")
    enter_household(clerk, {"name": "鳳至　三"}, address=HOME)
    entries = stored(clerk, nation)
    assert households(entries) == [["門前　二", "鳳至　一"], ["鳳至　三"]]
    assert {name: (entry.get("stay"), entry.get("care")) for name, entry in entries.items()} == {
        "鳳至　一": ("car", ["dialysis", "wheelchair"]),
        "門前　二": ("car", None),
        "鳳至　三": (None, None),
    }
    assert all(re.fullmatch(r"\w{5}-\w{5}", entry["household"]) for entry in entries.values())
    clerk.press("死亡の入力へ")
    assert clerk.page.locator("[name=household], [name=stay], [name=care]").count() == 0
    save(clerk, "汐見　静")
    assert "household" not in stored(clerk, nation)["汐見　静"]


def test_a_stranger_who_is_typed_over_the_next_member_is_not_put_in_the_household(clerk, nation):
    def leave_ready_for_the_next_member(name, **fields):
        clerk.fill({"name": name, **fields})
        clerk.keys("Shift+Control+Enter")
        expect(clerk.page.locator("[name=household]")).to_be_checked()

    leave_ready_for_the_next_member("鳳至　一", address=HOME)
    clerk.inspect("entry-household")
    save(clerk, "別住所　人", address="石川県輪島市別町9")
    leave_ready_for_the_next_member("住所なし　一")
    save(clerk, "別姓　人")
    leave_ready_for_the_next_member("門前　一", address=HOME)
    clerk.page.uncheck("[name=household]")
    save(clerk, "門前　下宿人")
    leave_ready_for_the_next_member("町野　一")
    clerk.page.click("#clear")
    save(clerk, "町野　他人")
    assert [len(members) for members in households(stored(clerk, nation))] == [1] * 8


def test_a_late_comer_joins_as_a_new_person_and_an_update_a_move_and_a_mend_keep_the_three_fields(clerk, nation):
    three = {"household": "12", "stay": "home", "care": ["oxygen"]}
    first = nation.enter(TARO, location="訓練第一避難所", consent={"others": False}, **three)

    def recall(purpose, entry):
        clerk.open("forms")
        clerk.open(f"entry#{purpose}={entry}")
        expect(clerk.page.locator("#task")).to_be_visible()

    recall("join", first)
    assert clerk.page.input_value("#name") == "消防　"
    save(clerk, "消防　遅子")
    late = stored(clerk, nation)["消防　遅子"]
    assert [late.get(name) for name in (*three, "address", "location", "birth_date")] == [
        *("12", "home", None),
        *(TARO["address"], "訓練第一避難所", None),
    ]
    assert not late.get("consent")
    assert count_and_roster(clerk)[1] == [["消防　遅子"]]

    recall("update", first)
    clerk.fill({"address": HOME, "birth_date": "きのうのあさって"})
    clerk.keys("Control+Enter")
    clerk.shows("登録できなかった入力を直しています", "#task")
    clerk.fill({"birth_date": TARO["birth_date"]})
    clerk.keys("Control+Enter")
    clerk.shows("を登録しました", "#outcome")
    recall("move", stored(clerk, nation)[TARO["name"]]["id"])
    save(clerk, TARO["name"], location="訓練第二避難所")
    entries = stored(clerk, nation)
    assert {name: entries[TARO["name"]][name] for name in three} == three
    assert (entries[TARO["name"]]["location"], len(nation.area())) == ("訓練第二避難所", 2)

    recall("update", entries[TARO["name"]]["id"])
    clerk.page.uncheck("[name=care][value=oxygen]")
    save(clerk, TARO["name"])
    assert stored(clerk, nation)[TARO["name"]]["care"] == []


def test_a_code_carries_stay_and_care_and_gives_the_same_household_on_another_terminal(desk, clerk, nation):
    needs = list(FIELDS["care"].choices)
    phone = desk(viewport=PHONE)
    picture = make_code(phone, [FAMILY[0] | {"care": needs}, FAMILY[1]], stay="facility").screenshot()
    phone.page.reload()
    phone.page.click("#change")
    expect(phone.page.locator("[data-item=care] :checked")).to_have_count(len(needs))
    code = scan(clerk, picture)
    check_in(clerk, code, 2)
    entries = stored(clerk, nation)
    assert [(entries[each["name"]]["stay"], entries[each["name"]].get("care")) for each in FAMILY] == [
        ("facility", needs),
        ("facility", None),
    ]
    other = desk(WAJIMA, "counter")
    other.open("entry")
    for _ in range(2):
        check_in(other, code, 2)
    assert len({entry["household"] for entry in [*entries.values(), *stored(other, nation).values()]}) == 1
    assert count_and_roster(other)[0]["people"] == 2


def test_codes_that_were_printed_before_households_are_read_as_one_household_each(clerk, nation):
    for surname, more in (("一式", []), ("乱数", ["abc123"])):
        people = [[f"{surname}　{name}", "", "", "male", "", "no", "yes", "", "no"] for name in "甲乙"]
        text = "\x1e".join("\x1f".join(line) for line in [["", HOME, "", "", *more], *people])
        check_in(clerk, clerk.page.evaluate(_CODE_OF, text), 2)
    entries = stored(clerk, nation)
    assert households(entries) == [["一式　乙", "一式　甲"], ["乱数　乙", "乱数　甲"]]
    assert not any(entry.get("stay") or entry.get("care") for entry in entries.values())


def test_the_largest_family_with_every_need_fits_in_a_code_that_scans(desk, clerk):
    person = {"name": "曽々木　海斗", "kana": "ソソギ　カイト", "birth_date": "1988-06-15", "sex": "female"}
    person |= {"injured": "no", "family": "yes", "acquaintance": "yes", "others": "no"}
    draft = {
        "household": {
            "postal_code": "9280001",
            "address": f"{HOME} 訓練荘101号室",
            "contact": "090-0000-1234",
            "stay": "relatives",
        },
        "people": [person | {"care": list(FIELDS["care"].choices)}] * 12,
        "random": "1z141z31z141z3",
        "isMade": True,
    }
    phone = desk(viewport=PHONE, device_scale_factor=3)
    page = phone.open("/public/check-in")
    page.evaluate("(draft) => sessionStorage.setItem('anpi.check-in', JSON.stringify(draft))", draft)
    page.reload()
    code = scan(clerk, page.locator("svg.code").screenshot())
    assert len(code) > 1600
    clerk.fill({"name": code})
    clerk.keys("Enter")
    clerk.shows("12人中 1人目", "#task")
