"""What staff see of a restriction that is late, that comes after the closure, or that someone else has run into."""

from tests.browser.people import save
from tests.browser.test_upload import drop
from tests.installation import eventually
from tests.nation import CHIYODA, FDMA, HANAKO, TARO, WAJIMA, ok
from tests.silence import child_running, frozen


def protect(clerk, name):
    clerk.page.check("[name=protected]")
    save(clerk, name)


def test_the_clerk_sees_that_a_protection_is_not_in_force_and_then_that_it_is(desk, nation, one_machine):
    clerk, reloader, uploader = (desk(WAJIMA, "input") for _ in range(3))
    for each in (clerk, reloader):
        each.open("entry").wait_for_selector("#line.success")
    uploader.open("upload")
    drop(uploader, "氏名,支援措置\n訓練 二,該当\n".encode())
    uploader.shows("1人を登録する")
    with frozen(child_running(one_machine.process.pid, "nats-server")):
        protect(clerk, "訓練　一")
        protect(reloader, "訓練　三")
        uploader.page.click("#confirm")
        clerk.shows("まだ反映されていません", "#outcome")
        clerk.shows("反映待ち 1件", "#line")
        uploader.shows("まだ反映されていません")
        clerk.inspect("entry-not-in-force")
        reloader.shows("反映待ち 1件", "#line")
        reloader.page.reload()
        reloader.shows("反映待ち 1件", "#line")
        assert "送信待ち" not in reloader.page.inner_text("#recent")
    uploader.inspect("upload-not-in-force")
    clerk.shows("登録済み", "#recent")
    assert "反映" not in clerk.page.inner_text("#outcome") + clerk.page.inner_text("#line")
    reloader.shows("まだありません", "#recent")
    eventually(lambda: one_machine.http.get("/readyz").is_success)
    assert len(nation.get("/entries", role="input")["items"]) == 3


def test_a_closed_incident_takes_a_protection_from_the_form_and_from_a_roster(desk, nation):
    for person in (TARO, HANAKO):
        nation.enter(person)
    nation.publish_all()
    ok(nation.post("/closure", org=FDMA, role="admin"))
    clerk = desk(WAJIMA, "input")
    clerk.open("entry")
    protect(clerk, TARO["name"])
    clerk.shows("効力があるのは拒否と支援措置だけ", "#outcome")
    clerk.inspect("entry-closed")
    clerk.open("upload")
    drop(clerk, f"氏名,支援措置\n{HANAKO['name']},該当\n別の 人,\n".encode())
    clerk.page.click("#confirm")
    clerk.shows("支援措置のない1行は登録していません")
    clerk.inspect("upload-closed")
    assert [nation.is_found(person["name"]) for person in (TARO, HANAKO)] == [False, False]


def test_an_organiser_is_told_on_any_page_that_another_id_entered_someone_hidden(desk, nation):
    nation.enter(TARO, protected=True)
    nation.area()
    ok(nation.post("/entries", TARO, org=CHIYODA, role="counter"))
    nation.get("/review/alerts")
    organiser = desk(WAJIMA, "organiser")
    organiser.open("area")
    organiser.shows("非表示の人を別のIDが入力しました（1件）", "body")
    organiser.inspect("alert-banner")
    organiser.press("非表示の人を別のIDが入力しました")
    organiser.shows(f"demo-{CHIYODA}-counter")
    organiser.press("確認済みにする")
    organiser.shows("未確認の警告はありません")
    nation.enter(TARO, org=CHIYODA, protected=True)
    nation.get("/review/alerts")
    organiser.open("review/alerts")
    organiser.shows("別の団体にも、この人の拒否か支援措置がある")
    organiser.inspect("alerts")


def test_a_counter_sees_that_a_limit_applies_and_not_the_remarks(desk, nation):
    nation.enter(TARO, remarks="人工透析。居所は教えないで")
    nation.publish_all()
    counter = desk(CHIYODA, "counter")
    counter.open("search")
    counter.fill({"name": TARO["name"]})
    counter.page.press("[name=name]", "Enter")
    counter.page.get_by_text("内容を見る").click()
    counter.shows("回答に限定あり")
    counter.inspect("search-limited")
    assert "透析" not in counter.page.content()
