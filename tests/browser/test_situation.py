from pathlib import Path
from uuid import uuid4

from playwright.sync_api import expect

from services.situation.damage.figures import Figure, in_words
from services.situation.damage.items import SETTLED_IN_A_FINAL
from shared.japanese.dates import now
from tests.browser.desk import PHONE, TERMINAL
from tests.nation import FDMA, HANAKO, ISHIKAWA, SUZU, WAJIMA, Nation, ok
from tests.shared.paper.reading import text
from tests.situation import shake

EXAMPLE = (Path(__file__).parents[2] / "examples/telegram.xml").read_text()


def figures(staff, **typed):
    staff.fill({name if name in ("zero", "shelters") else f"figures.{name}": value for name, value in typed.items()})


def report(staff, form, **typed):
    staff.open(f"damage/new?form={form}")
    figures(staff, **typed)
    staff.press("報を送る")


def totals(nation, org):
    """In the page's words, without the cost of loading it."""
    found = nation.get("/damage", org=org)["totals"]
    figures = (found.get(key) for key in ("dead", "injured", "destroyed"))
    return [in_words(each and Figure(**each)).ja for each in figures]


def is_on_screen(staff, selector):
    """Without scrolling sideways, on the narrowest phone."""
    staff.page.set_viewport_size(PHONE)
    boxes = [each.bounding_box() for each in staff.page.locator(selector).all()]
    staff.page.set_viewport_size(TERMINAL)
    return boxes and all(box["x"] >= 0 and box["x"] + box["width"] <= PHONE["width"] for box in boxes)


def fields(staff, *names):
    return [staff.page.input_value(f'[name="{name}"]') for name in names]


def test_an_earthquake_runs_from_the_telegram_to_the_final_report(desk, one_machine):
    event = uuid4().hex
    fdma, admin = desk(FDMA, "organiser"), desk(FDMA, "admin")
    content = EXAMPLE.replace("20250901090000", event).encode()
    fdma.open("/telegrams").set_input_files("#file", {"name": "t.xml", "mimeType": "text/xml", "buffer": content})
    fdma.press("電文を取り込む")
    fdma.shows("通知した団体：21")
    admin.open("/accounts")
    admin.press("事案が開設されていない地震")
    admin.inspect("telegrams")
    admin.press("この地震の事案を開設する")
    nation = Nation(one_machine, f"drill-eq-{event}")
    wajima, ishikawa = desk(WAJIMA, "organiser"), desk(ISHIKAWA, "organiser")
    for each in (fdma, wajima, ishikawa):
        each.incident = nation.id

    def suzu_reports(form, **figures):
        ok(nation.post("/damage/reports", {"form": form, "figures": figures, "occurred_at": "2025-09-01"}, org=SUZU))

    def both_totals():
        return totals(nation, ISHIKAWA), totals(nation, FDMA)

    wajima.press("未受領の通知")
    wajima.shows("輪島市は震度6強。30分以内に第1報を報告してください（消防庁にも届きます）。期限は")
    wajima.press("受領し、理解しました")
    nation.enter(HANAKO, status="deceased")
    nation.area()
    wajima.open("damage")
    wajima.shows("第1報の期限は")
    wajima.press("第1報を作る")
    wajima.page.get_by_role("button", name="この人数を空欄に入れる").click()
    expect(wajima.page.locator("[name='figures.dead']")).to_have_value("1")
    wajima.expected_errors.append("422")
    wajima.fill({"figures.injured": "約10", "figures.evacuees": "", "summary": "市街地で火災"})
    wajima.press("第1報を送る")
    wajima.shows("負傷者（人）は", "#errors")
    wajima.inspect("damage-overview")
    wajima.fill({"figures.injured": "10"})
    wajima.press("第1報を送る")
    wajima.shows("都道府県と消防庁へ送りました")
    shown = fdma.open("damage").locator("#total-dead, #total-injured, #total-destroyed").all_inner_texts()
    assert shown == totals(nation, ISHIKAWA) == totals(nation, FDMA) == ["1以上", "10以上", "未確認"]
    ishikawa.open("operations")
    ishikawa.shows("報告待ち 2、")
    ishikawa.inspect("operations-duties")

    suzu_reports("overview", dead=0, injured=4, destroyed=7)
    assert both_totals() == (["1", "14", "7以上"], ["1以上", "10以上", "未確認"])
    report(ishikawa, "overview")
    assert totals(nation, FDMA) == ["1", "14", "7以上"]
    report(
        wajima,
        "status",
        dead="3",
        injured="",
        seriously_injured="5",
        slightly_injured="20",
        destroyed="40",
        shelters="第一体育館、250",
    )
    wajima.shows("市街地で火災")
    assert wajima.page.locator("tr.differs", has_text="死者").inner_text().split() == ["死者（人）", "3", "1"]
    wajima.inspect("damage-report")
    suzu_reports("status", dead=0, seriously_injured=1, slightly_injured=5, destroyed=9)
    assert both_totals() == (["3", "31", "49"], ["3", "29", "47"])
    ishikawa.open("damage")
    ishikawa.inspect("damage-prefecture")
    report(ishikawa, "status", roads="12")
    assert totals(nation, FDMA) == ["3", "31", "49"]

    wajima.open("damage")
    wajima.fill({"ended_at": "2025-09-20 17:00"})
    wajima.press("日時を保存")
    wajima.shows("確定報告の期限（2025年10月4日 17:00）を過ぎています")
    wajima.inspect("damage-municipality")
    wajima.open("damage/new?form=final")
    wajima.inspect("damage-final")
    figures(wajima, dead="4", zero="yes")
    wajima.press("報を送る")
    none = dict.fromkeys(SETTLED_IN_A_FINAL, 0)
    suzu_reports("final", **none | {"seriously_injured": 1, "slightly_injured": 5, "destroyed": 9, "roads": 0})
    report(ishikawa, "final")
    printed = text(ishikawa.download("様式（PDF）"))
    assert all(each in printed for each in ("災害確定報告（第3報）", "死者（人）※4", "道路（箇所）※12", "第一体育館"))
    assert totals(nation, FDMA) == ["4", "31", "49"]
    fdma.open("damage")
    fdma.shows("報告待ち 0、")
    fdma.open("/annual-report?year=2025&drill=true")
    fdma.shows("石川県能登地方の地震")
    fdma.inspect("annual")

    suzu_reports("status", dead=2, seriously_injured=1, slightly_injured=5, destroyed=9)
    ishikawa.open("damage/new")
    ishikawa.shows("被害状況即報（第4報）", "h1")
    ishikawa.press("第4報を送る")
    assert totals(nation, FDMA) == ["6", "31", "49"]


def test_a_card_is_recorded_and_an_instruction_is_carried_out(desk, nation):
    clerk, wajima, ishikawa = desk(WAJIMA, "input"), desk(WAJIMA, "organiser"), desk(ISHIKAWA, "organiser")
    clerk.open("cards/new")
    clerk.fill({"text": "国道の橋に段差", "source": "消防団", "kind": "transport", "position": "372330、1365400"})
    clerk.inspect("card-form")
    clerk.press("記録する")
    clerk.shows("情報カード1番")
    ishikawa.open("cards")
    ishikawa.press("輪島市 1")
    ishikawa.fill({"importance": "high", "reliability": "high", "comment": "物資の経路を変える"})
    ishikawa.press("評価し直す")
    ishikawa.shows("北緯37度23分30秒、東経136度54分00秒")
    ishikawa.fill({"state": "assigned", "assignee": "道路班"})
    ishikawa.press("対応を記録する")
    ishikawa.inspect("card")
    wajima.open("cards")
    wajima.fill({"importance": "high", "state": "assigned"})
    wajima.press("絞り込む")
    wajima.shows("物資の経路を変える")
    wajima.inspect("cards")

    ishikawa.press("指示にする")
    assert fields(ishikawa, "text") == ["国道の橋に段差"]
    ishikawa.fill({"text": "橋を通行止めにしてください"})
    ishikawa.inspect("notice-form")
    ishikawa.press("送信する")
    wajima.open("/notices")
    wajima.press("受領し、理解しました")
    wajima.inspect("notices")
    wajima.press("実行状況を報告する")
    wajima.fill({"text": "両側を閉鎖"})
    wajima.press("完了を報告")
    wajima.inspect("notice")
    ishikawa.page.reload()
    ishikawa.shows("両側を閉鎖")
    ishikawa.press("もとの情報カードを開く")
    ishikawa.fill({"state": "closed"})
    ishikawa.press("対応を記録する")
    assert nation.get("/cards?state=unclosed")["items"] == []
    ishikawa.open("/thresholds")
    ishikawa.press("基準を保存")
    ishikawa.shows("保存しました")
    ishikawa.inspect("thresholds")


def test_a_second_team_is_warned_and_finishes_what_the_first_left(desk, nation):
    for n, position in enumerate(["372340、1365420", "372325、1365345"], 5):
        nation.post(
            "/rescues", {"team": "訓練隊", "address": f"訓練町{n}", "position": position, "entry_allowed": True}
        )
    team = desk(WAJIMA, "input")
    place = {"address": "訓練町1-2", "position": "372330、1365400", "entry_allowed": "true"}
    team.open("rescues/new")
    team.fill(place | {"team": "第一救助隊", "hazards": "flammable_gas", "other_hazard": "飼い犬"})
    team.press("登録して標示を見る")
    team.fill({"missing": "5", "rescued": "2", "dead": "0"})
    team.press("保存して活動を終了する")
    assert [team.page.locator(f".marking {shape}").count() for shape in ("circle", "line")] == [1, 0]
    team.open("rescues")
    team.inspect("rescues")
    team.press("要再検索 1")
    assert team.page.locator(".plot .again").count() == team.page.locator("tbody tr").count() == 1
    assert is_on_screen(team, "tbody :is(.hazards, .people strong)")

    team.open("rescues/new")
    team.fill(place | {"team": "第二救助隊", "missing": "1", "rescued": "1"})
    team.press("登録して標示を見る")
    team.shows("第一救助隊", "#errors")
    team.inspect("rescue-warning")
    assert is_on_screen(team, "#errors :is(.hazards, .people strong)")
    with team.page.expect_navigation():
        team.page.press("#team", "Enter")
    team.shows("まだ登録していません", "#errors")
    team.expected_errors += ["422", "409"]
    team.press("No. 3 の再検索として登録")
    team.shows("ほかの隊の報告で 5人です", "#errors")
    team.fill({"missing": "5"})
    team.press("登録して標示を見る")
    team.shows("危険：可燃性ガス、飼い犬 行方不明 5 救出 3 遺体 0 残り 2", "#whole")

    third = {"team": "第三救助隊", "address": "訓練町1-2", "entry_allowed": True, "structure": 3, "hazards": ["h2s"]}
    path = f"/rescues/{ok(nation.post('/rescues', third))['id']}"
    team.fill({"rescued": "2"})
    team.page.uncheck("[value=飼い犬]")
    team.press("保存する")
    team.shows("硫化水素 なし → あり", "#versions")
    team.inspect("rescue")
    team.press("保存する")
    team.shows("危険：可燃性ガス、硫化水素 行方不明 5 救出 4", "#whole")

    del third["structure"]
    ok(nation.call("PUT", path, third | {"rescued": 1, "ended_at": f"{now():%Y-%m-%d %H:%M}"}))
    team.press("保存して活動を終了する")
    assert team.page.locator(".marking line").count() == 1
    assert nation.get("/rescues")["counts"] == {"under_way": 2, "search_again": 0, "complete": 1}


def test_a_proxy_form_keeps_its_body_its_figures_and_a_colleagues_work(desk, nation):
    def suzu_reports(**figures):
        ok(nation.post("/damage/reports", {"form": "overview", "figures": figures}, org=SUZU))

    suzu_reports(dead=5, missing=1, injured=5)
    proxy = desk(ISHIKAWA, "organiser")
    proxy.expected_errors += ["422", "409"]
    proxy.open(f"damage/new?body={SUZU}")
    proxy.press("English")
    proxy.shows("珠洲市 First overview", "h1")
    proxy.fill({"summary": "港で火災", "figures.missing": "2"})
    proxy.press("Final report")
    figures(proxy, seriously_injured="4", slightly_injured="8", roads="3")
    proxy.press("First overview")
    proxy.shows("will not send them")
    proxy.press("Damage status report")
    proxy.press("日本語")
    proxy.shows("珠洲市 被害状況即報", "h1")
    assert fields(proxy, "summary", "figures.missing", "figures.roads") == ["港で火災", "2", "3"]

    with proxy.page.expect_navigation():
        proxy.page.press("#place", "Enter")
    proxy.shows("負傷者（人）の 5 が、重傷と軽傷の合計 12 より少なくなっています", "#errors")
    suzu_reports(dead=9, missing=3, injured=5)
    figures(proxy, injured="12", shelters="体育館、多数")
    proxy.press("報を送る")
    proxy.shows("ほかの人が先に更新しました", "#errors")
    proxy.shows("死者（人） 5 → 9", "#versions")
    proxy.inspect("damage-versions")
    figures(proxy, shelters="")
    proxy.page.get_by_label("ほかの人の内容：3").check()
    proxy.press("第3報を送る")
    filed = nation.get("/damage/reports", org=SUZU)["items"][0]
    assert [filed["figures"][key]["value"] for key in ("dead", "missing", "injured", "roads")] == [9, 3, 12, 3]
    assert nation.get("/damage/reports", org=ISHIKAWA)["items"] == []


def test_a_prefectures_final_report_waits_for_a_town_that_owes_one(desk, nation):
    shake(nation)
    final = {"form": "final", "figures": dict.fromkeys(SETTLED_IN_A_FINAL, 0), "occurred_at": "2024-09-01"}
    ok(nation.post("/damage/reports", final))
    ishikawa = desk(ISHIKAWA, "organiser")
    ishikawa.expected_errors.append("409")
    report(ishikawa, "final")
    assert nation.get("/damage/reports", org=ISHIKAWA)["items"] == []
    ishikawa.shows("珠洲市", "#errors")
