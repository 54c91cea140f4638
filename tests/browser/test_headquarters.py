"""The home pages, the menu, the map and the headquarters sheet."""

from tests.boundaries import NOTO_IN_SQUARES
from tests.installation import eventually
from tests.nation import FDMA, ISHIKAWA, TARO, WAJIMA, ok


def test_an_organiser_goes_from_home_to_a_printed_sheet_by_keyboard(desk, nation):
    nation.enter(TARO)
    organiser = desk(WAJIMA, "organiser")
    page = organiser.open("home")
    for control in ("対策本部", "本部資料", "第1報を発行する"):
        while page.evaluate("document.activeElement.innerText") != control:
            organiser.keys("Tab")
            assert organiser.keystrokes < 80
        with page.expect_navigation():
            organiser.keys("Enter")
    organiser.shows("本部資料を発行しました")
    assert page.locator(".total td").first.inner_text() == "1"
    assert organiser.download("報道提供用").startswith(b"%PDF")
    for language in ("ja", "en"):
        organiser.open(f"review?lang={language}")
        assert [row.bounding_box()["height"] < 60 for row in page.locator("header nav").all()] == [True, True]


def test_the_pages_of_the_demos_headquarters_are_accessible(desk, one_machine):
    admin = desk(ISHIKAWA, "admin")
    admin.inspect("home-admin")
    admin.press("運用管理")
    assert admin.page.locator("tbody .tag").count() == 9
    admin.inspect("health")
    prefecture = desk(ISHIKAWA, "organiser")
    prefecture.open("/incidents/demo/home")
    prefecture.shows("連絡途絶の市町村")
    prefecture.inspect("home-organiser")
    for task in ("summaries", "summaries/2"):
        prefecture.open(f"/incidents/demo/{task}")
        prefecture.inspect(task.replace("/", "-"))
    try:
        admin.press("地図の境界データ")
        admin.page.set_input_files("#file", {"name": "x", "mimeType": "text/plain", "buffer": NOTO_IN_SQUARES})
        admin.press("取り込む")
        admin.shows("3市区町村の境界を取り込みました")
        admin.inspect("boundaries")
        country = desk(FDMA, "organiser")
        country.open("/incidents/demo/map")
        country.press("石川県")
        country.press("避難者（報告人数）")
        country.shows("石川県の避難者", "h1")
        country.inspect("map")
    finally:
        ok(one_machine.call("DELETE", "/boundaries", ISHIKAWA, "admin"))


def test_a_counters_home_page_tells_of_a_watch_that_has_found_someone(desk, nation):
    inquiry = nation.inquire("relative", org=WAJIMA)["id"]
    ok(nation.call("PUT", f"/inquiries/{inquiry}/watch"))
    counter = desk(WAJIMA, "counter")
    counter.page.clock.install()
    counter.open("home")
    counter.shows("対応が必要な事項はありません")
    nation.enter(TARO)
    nation.publish_all()
    eventually(lambda: nation.get("/watches")["found"])
    counter.page.clock.run_for(11_000)
    counter.shows("候補が見つかった待機中の照会")
    assert "ありません" not in counter.page.inner_text(".jobs")
    counter.inspect("home-counter")
