import json
import os
from datetime import timedelta
from pathlib import Path

import pytest
from playwright.sync_api import expect

from shared.forms.remarks import asks_for_protection
from shared.japanese.dates import now
from tests.browser.people import save
from tests.browser.terminal import (
    all_sent,
    close_roster,
    count_and_roster,
    enter_household,
    hand_in,
    head_count,
    listed_households,
    open_roster,
    open_terminal,
    roster_is_written,
    write_file,
)
from tests.installation import eventually
from tests.nation import FDMA, SUZU, WAJIMA, ok
from tests.shared.paper.reading import text as text_of

PLACE = "訓練第一避難所"
PASSPHRASE = "あさいちの うみは あおい 2026"
_MODULE = """const load = (name) => import(new URL(name, document.querySelector("[src$='page.js']").src));"""
_AT_REST = f"""async () => {{
  {_MODULE}
  const rows = await (await load("roster/store.js")).readRows();
  const asText = (_, value) => (value instanceof ArrayBuffer ? new TextDecoder().decode(value) : value);
  return JSON.stringify([rows, {{ ...localStorage }}], asText);
}}"""
_DECRYPTED = f"""async () => {{
  {_MODULE}
  const {{ decrypt, unlock }} = await load("roster/encryption.js");
  const [key, rows] = [await unlock(), await (await load("roster/store.js")).readRows()];
  return key && JSON.stringify(await Promise.all(rows.map(({{ secret }}) => decrypt(key, secret))));
}}"""
_ROSTERS = "async () => (await indexedDB.databases()).filter(({ name }) => name.startsWith('anpi-roster')).length"


@pytest.fixture
def clerk(desk, line):
    return open_terminal(desk, line)


def test_a_terminal_counts_and_prints_its_own_people_through_a_cut_line_and_a_reload(clerk, line):
    asaichi = {"name": "朝市　一郎", "birth_date": "S20.4.1", "care": ["dialysis"]}, {"name": "朝市　<b>花</b>"}
    enter_household(clerk, *asaichi, location=PLACE, address="石川県輪島市訓練町1", stay="car", contact="090-0000")
    all_sent(clerk)
    line.cut()
    enter_household(clerk, {"name": "白米　千枝", "kana": "シロヨネ　チエ", "sex": "female", "care": ["wheelchair"]})
    enter_household(clerk, {"name": "秘匿　保護", "protected": "yes", "care": ["dialysis"]})
    enter_household(clerk, {"name": "秘匿　備考", "remarks": "夫のＤＶから避難"})
    enter_household(clerk, {"name": "秘匿　拒否", "family": "no", "acquaintance": "no", "others": "no"})
    before = count_and_roster(clerk)
    clerk.page.reload()
    open_roster(clerk)
    assert head_count(clerk) == before[0] == {"people": 6, "households": 5, "dialysis": 2, "wheelchair": 1}
    assert listed_households(clerk) == [["白米　千枝"], ["朝市　一郎", "朝市　<b>花</b>"]]
    clerk.shows("この端末だけの集計")
    clerk.inspect("terminal-roster")
    paper = clerk.page.pdf(format="A4")
    if folder := os.environ.get("ANPI_TEST_SCREENSHOTS"):
        Path(folder, "terminal-roster.pdf").write_bytes(paper)
    printed = "".join(text_of(paper).split())
    assert all(words in printed for words in ("訓練】", "朝市一郎", "車中泊", "記載3", PLACE))
    assert not any(words in printed for words in ("秘匿", "世帯数", "名簿から外す", "合言葉"))

    at_rest, decrypted = clerk.page.evaluate(_AT_REST), clerk.page.evaluate(_DECRYPTED)
    assert not any(name in at_rest for name in ("一郎", "千枝", "シロヨネ", "秘匿"))
    assert "朝市" in decrypted
    assert not any(more in decrypted for more in ("秘匿", "訓練町", "090-0000", "1945"))


def test_nobody_is_counted_twice_or_after_leaving_and_a_later_protection_takes_the_name_away(clerk, nation):
    people = ["訂正　前", "再入　力", "退去　者", "移動　者", "後日　保護", "死亡　者", "手動　外し"]
    for name in people:
        enter_household(clerk, {"name": name, "birth_date": "S30.1.1", "location": PLACE})
    all_sent(clerk)
    ids = {entry["name"]: entry["id"] for entry in nation.area()}
    enter_household(clerk, {"name": "再入力", "birth_date": "1955-01-01", "care": ["allergy"]})
    enter_household(clerk, {"name": "後日　保護", "protected": "yes"})
    clerk.fill({"name": "破棄　者", "birth_date": "きのうのあさって"})
    clerk.keys("Control+Enter")
    clerk.page.get_by_role("button", name="捨てる").click()
    all_sent(clerk)
    roster_is_written(clerk)
    assert "後日" not in clerk.page.evaluate(_DECRYPTED)

    for task, name, fields in (
        (f"entry#update={ids['訂正　前']}", "訂正　後", {}),
        ("entry/deceased", "死亡　者", {"birth_date": "S30.1.1"}),
        (f"entry#move={ids['移動　者']}", "移動　者", {"location": "訓練第二避難所"}),
    ):
        clerk.open("forms")
        clerk.open(task).wait_for_selector("#task:visible" if "#" in task else "body[data-started]")
        save(clerk, name, **fields)
        roster_is_written(clerk)
        clerk.shows("を登録しました", "#outcome")
    clerk.open("stays")
    clerk.fill({"name": "退去"})
    clerk.press("探す")
    clerk.page.get_by_role("button", name="退去", exact=True).click()
    clerk.shows("退去を記録しました")

    clerk.open("entry")
    open_roster(clerk)
    clerk.page.locator("tr", has_text="手動").get_by_role("button").click()
    expect(clerk.page.locator("#roster-sheet tbody")).to_have_count(2)
    assert sorted(listed_households(clerk)) == [["再入力"], ["訂正　後"]]
    # Without a birth date, the protected entry may be of a namesake, as it may on the server.
    assert head_count(clerk) == {"people": 4, "households": 4, "allergy": 1}


def test_a_passphrase_locks_the_names_but_not_entry_and_the_next_shift_opens_them_offline(clerk, line):
    enter_household(clerk, {"name": "昼番　入力"})
    line.cut()
    open_roster(clerk)
    clerk.page.fill("#new_passphrase", PASSPHRASE)
    clerk.keys("Enter")
    clerk.shows("合言葉を設定しました")
    clerk.page.reload()
    enter_household(clerk, {"name": "夜番　入力"})
    assert clerk.page.evaluate(_DECRYPTED) is None
    open_roster(clerk)
    assert (head_count(clerk)["people"], listed_households(clerk)) == (2, [])
    clerk.page.fill("#passphrase", "ちがう あいことば")
    clerk.keys("Enter")
    clerk.shows("合言葉が違います")
    clerk.inspect("terminal-roster-locked")
    close_roster(clerk)
    assert count_and_roster(clerk, PASSPHRASE)[1] == [["夜番　入力"], ["昼番　入力"]]
    assert "昼番" not in clerk.page.content()

    open_roster(clerk)
    clerk.page.click("#erase-roster")
    clerk.shows("合言葉が未設定です")
    assert head_count(clerk)["people"] == 0
    close_roster(clerk)
    clerk.shows("送信待ち", "#line")


def test_the_roster_outlives_a_sign_out_but_not_another_body_two_idle_weeks_or_the_incident(clerk, nation):
    def enter_someone():
        clerk.open("entry")
        enter_household(clerk, {"name": "名簿　一"})
        all_sent(clerk)
        assert count_and_roster(clerk)[0]["people"] == 1

    def is_erased():
        return eventually(lambda: not clerk.page.evaluate(_ROSTERS))

    enter_someone()
    key = json.loads(clerk.page.text_content("#settings"))["rosterKey"]
    clerk.press("ログアウト")
    eventually(lambda: not clerk.page.evaluate("caches.has('anpi-entry-pages')"))
    assert key not in clerk.page.evaluate("JSON.stringify(localStorage)")
    clerk.sign_in(WAJIMA, "counter").open("entry")
    assert count_and_roster(clerk)[1] == [["名簿　一"]]
    clerk.sign_in(SUZU, "admin")
    assert is_erased()

    clerk.sign_in(WAJIMA, "input")
    enter_someone()
    clerk.page.clock.set_system_time(now() + timedelta(days=15))
    clerk.open("forms")
    assert is_erased()

    enter_someone()
    ok(nation.post("/closure", org=FDMA, role="admin"))
    ok(nation.post("/erasure", {"confirm": nation.id}, org=FDMA, role="admin"))
    clerk.page.evaluate("dispatchEvent(new Event('focus'))")
    assert is_erased()


def test_the_terminal_reads_a_protection_in_the_remarks_as_the_server_does(desk):
    remarks = [
        "DV",
        "元夫のＤ.Ｖ",
        "DVDを持参",
        "advice",
        "DVなし",
        "虐待：無し",
        "支援措置対象外",
        "ストーカー無視",
        "持病",
    ]
    remarks += ["Domestic  Violence", "DV被害の有無　なし、つきまといあり", "支援措置　対象者"]
    script = f"""async (remarks) => {{
      {_MODULE}
      return remarks.map((await load("roster/person.js")).asksForProtection);
    }}"""
    page = desk(WAJIMA, "input").open("entry")
    assert page.evaluate(script, remarks) == list(map(asks_for_protection, remarks))


def test_without_web_crypto_a_terminal_enters_counts_and_writes_its_file_but_keeps_no_name(desk, line):
    clerk = desk(WAJIMA, "input", url=line.url)
    clerk.expected_errors += ["net::ERR_"]
    # What a page lacks over plain HTTP.
    clerk.context.add_init_script("delete Crypto.prototype.subtle; delete Navigator.prototype.serviceWorker")
    clerk.open("entry").wait_for_selector("#line.success")
    line.cut()
    enter_household(clerk, {"name": "平文　一"}, {"name": "平文　二", "care": ["infant"]})
    assert count_and_roster(clerk) == ({"people": 2, "households": 1, "infant": 1}, [])
    assert "平文" not in clerk.page.evaluate(_AT_REST)
    assert hand_in(desk(WAJIMA, "counter"), write_file(clerk)) == (2, 0, 0)
