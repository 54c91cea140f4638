import json
from base64 import b64decode
from datetime import datetime, timedelta

import pytest

from shared.japanese.dates import now
from tests.accounts import PASSWORD, Staff
from tests.browser.people import save
from tests.installation import eventually
from tests.nation import FDMA, SUZU, WAJIMA, ok

_KEPT = """async () => {
  const { queued } = await import(new URL("queue.js", document.querySelector("[src$='page.js']").src));
  const copies = await caches.open("anpi-entry-pages");
  const pages = await Promise.all((await copies.matchAll()).map((copy) => copy.text()));
  return { queue: await queued(), remembered: { ...localStorage }, pages };
}"""


@pytest.fixture
def clerk(desk, line):
    clerk = desk(WAJIMA, "input", url=line.url)
    clerk.expected_errors += ["net::ERR_", "status of 40"]
    clerk.open("entry").wait_for_selector("body[data-kept]")
    return clerk


def names(nation, org=WAJIMA):
    return sorted(entry["name"] for entry in nation.area(org))


def all_sent(clerk):
    clerk.page.wait_for_selector("#line.success", timeout=30_000)


def test_entries_wait_sealed_through_a_reload_and_a_lapsed_sign_in(clerk, line, nation):
    eventually(lambda: clerk.page.evaluate(f"localStorage.getItem('anpi.postal-codes.{WAJIMA}')"))
    line.cut()
    clerk.fill({"postal_code": "9280001"})
    assert clerk.page.input_value("#address") == "石川県輪島市河井町"
    for name in ("待機　一", "待機　二"):
        save(clerk, name, contact="090-0000-1234")
    clerk.page.reload()
    clerk.shows("送信待ち 2件", "#line")
    save(clerk, "待機　三")
    clerk.inspect("entry-offline")

    kept = clerk.page.evaluate(_KEPT)
    boxes = b"".join(b64decode(item["sealed"]["box"]) for item in kept["queue"])
    assert len(kept["queue"]) == 3
    for secret in ("待機", "0000-1234"):
        assert secret.encode() not in boxes + json.dumps(kept, ensure_ascii=False).encode()

    clerk.context.clear_cookies()
    line.up = True
    clerk.shows("ログインが必要です", "#line")
    assert names(nation) == []
    with clerk.context.expect_page() as opened:
        clerk.page.click("#lapsed a")
    clerk.sign_in(WAJIMA, "input", opened.value)  # Both tabs now send the same queue.
    all_sent(clerk)
    assert names(nation) == ["待機　一", "待機　三", "待機　二"]
    assert clerk.page.evaluate(_KEPT)["queue"] == []


def test_an_entry_whose_answer_is_lost_is_sent_again_and_stored_once(clerk, line, nation):
    line.deaf = True
    save(clerk, "一度　だけ")
    clerk.shows("回線不通", "#line")
    assert line.answers_lost
    line.deaf = False
    all_sent(clerk)
    (entry,) = nation.area()
    assert len(nation.get(f"/area/{entry['id']}/history")["items"]) == 1


def test_an_entry_that_is_refused_later_waits_to_be_fixed_and_holds_up_no_other(clerk, line, nation):
    line.cut()
    save(clerk, "直す　人", birth_date="きのうのあさって")
    save(clerk, "次の　人")
    line.up = True
    clerk.page.reload()
    clerk.shows("要修正 1件", "#line")
    eventually(lambda: names(nation) == ["次の　人"])
    clerk.page.get_by_role("button", name="直す").click()
    clerk.fill({"birth_date": "S40.1.1"})
    clerk.keys("Control+Enter")
    all_sent(clerk)
    assert names(nation) == ["次の　人", "直す　人"]


def test_another_body_cannot_send_or_read_what_waits(clerk, line, nation):
    line.cut()
    save(clerk, "輪島の　人")
    clerk.context.clear_cookies()
    line.up = True
    clerk.sign_in(SUZU, "organiser").shows("未送信の入力があります")
    clerk.open("entry")
    clerk.shows("輪島市のアカウントでログインすると送信されます", "#recent")
    assert names(nation) == names(nation, SUZU) == []
    clerk.sign_in(WAJIMA, "counter").open("entry")
    all_sent(clerk)
    assert names(nation) == ["輪島の　人"]
    assert [nation.get("/entries", role=role)["total"] for role in ("input", "counter")] == [1, 0]


def test_a_terminal_with_a_wrong_clock_writes_the_right_time(desk, nation):
    clerk = desk(WAJIMA, "input")
    clerk.page.clock.set_system_time(now() + timedelta(hours=9))
    clerk.open("entry")
    all_sent(clerk)
    save(clerk, "時計　違い")
    (entry,) = eventually(nation.area)
    assert abs(datetime.fromisoformat(entry["written_at"]) - now()) < timedelta(minutes=5)


def test_a_date_with_no_era_is_refused_at_once_and_a_tab_hears_that_another_has_sent(clerk, line, nation):
    line.cut()
    clerk.fill({"name": "元号　なし", "birth_date": "55.4.1"})
    clerk.keys("Control+Enter")
    clerk.shows("元号か4桁の年から", "#birth_date-error")
    clerk.page.evaluate("() => { window.fetch = () => Promise.reject(new TypeError()); }")
    save(clerk, "元号　あり", birth_date="S55.4.1")
    clerk.shows("送信待ち 1件", "#line")
    line.up = True
    clerk.context.new_page().goto(clerk.page.url)
    clerk.shows("元号　あり を登録しました", "#outcome")
    clerk.shows("登録済み", "#recent")
    assert "送信待ち" not in clerk.page.inner_text("#recent") + clerk.page.inner_text("#line")


def test_a_disabled_id_is_told_so_and_keeps_what_it_typed(desk, nation):
    holder = {"user": Staff(nation.installation, "input").user, "password": PASSWORD}
    clerk = desk().sign_in_as(holder)
    clerk.expected_errors.append("status of 401")
    clerk.open("entry")
    ok(
        nation.installation.call(
            "PUT", "/accounts/disabled", FDMA, "admin", json={"user": holder["user"], "disabled": True}
        )
    )
    save(clerk, "停止後　入力")
    clerk.shows("このIDは停止された", "#stopped")
    assert "有効期限" not in clerk.page.inner_text("main")
    clerk.shows("送信待ち 1件", "#line")
    clerk.inspect("entry-stopped")
    clerk.open("stays")
    clerk.shows("このIDは停止された")
