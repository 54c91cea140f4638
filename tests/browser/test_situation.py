from pathlib import Path
from uuid import uuid4

from playwright.sync_api import expect

from tests.nation import FDMA, HANAKO, ISHIKAWA, SUZU, WAJIMA, Nation
from tests.shared.paper.reading import text

EXAMPLE = (Path(__file__).parents[2] / "examples/telegram.xml").read_text()


def report(staff, form, **figures):
    staff.open(f"damage/new?form={form}")
    staff.fill({name if name in ("zero", "shelters") else f"figures.{name}": value for name, value in figures.items()})
    staff.press("報を送る")


def totals(staff):
    page = staff.open("damage")
    return [page.inner_text(f"#total-{key}") for key in ("dead", "injured", "destroyed")]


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
    wajima, suzu, ishikawa = (desk(org, "organiser") for org in (WAJIMA, SUZU, ISHIKAWA))
    for each in (fdma, wajima, suzu, ishikawa):
        each.incident = f"drill-eq-{event}"

    wajima.press("未受領の通知")
    wajima.shows("輪島市は震度6強。30分以内に第1報を報告してください（消防庁にも届きます）。")
    wajima.press("受領し、理解しました")
    Nation(one_machine, wajima.incident).enter(HANAKO, status="deceased")
    Nation(one_machine, wajima.incident).area()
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
    assert totals(ishikawa) == totals(fdma) == ["1以上", "10以上", "未確認"]
    ishikawa.open("operations")
    ishikawa.shows("報告待ち 2、")
    ishikawa.inspect("operations-duties")

    report(suzu, "overview", dead="0", injured="4", destroyed="7")
    assert (totals(ishikawa), totals(fdma)) == (["1", "14", "7以上"], ["1以上", "10以上", "未確認"])
    report(ishikawa, "overview")
    assert totals(fdma) == ["1", "14", "7以上"]
    report(
        wajima,
        "status",
        dead="3",
        seriously_injured="5",
        slightly_injured="20",
        destroyed="40",
        shelters="第一体育館、250",
    )
    wajima.shows("市街地で火災")
    assert wajima.page.locator("tr.differs", has_text="死者").inner_text().split() == ["死者（人）", "3", "1"]
    wajima.inspect("damage-report")
    report(suzu, "status", seriously_injured="1", slightly_injured="5", destroyed="9")
    assert (totals(ishikawa), totals(fdma)) == (["3", "31", "49"], ["3", "29", "47"])
    ishikawa.inspect("damage-prefecture")
    report(ishikawa, "status", roads="12")
    assert totals(fdma) == ["3", "31", "49"]

    wajima.open("damage")
    wajima.fill({"ended_at": "2025-09-20 17:00"})
    wajima.press("日時を保存")
    wajima.shows("確定報告の期限（2025年10月4日 17:00）を過ぎています")
    wajima.inspect("damage-municipality")
    wajima.open("damage/new?form=final")
    wajima.inspect("damage-final")
    report(wajima, "final", dead="4", zero="yes")
    report(suzu, "final", zero="yes")
    report(ishikawa, "final")
    printed = text(ishikawa.download("様式（PDF）"))
    assert all(each in printed for each in ("災害確定報告（第3報）", "死者（人）※4", "道路（箇所）※12", "第一体育館"))
    assert totals(fdma) == ["4", "31", "49"]
    fdma.shows("報告待ち 0、")
    fdma.open("/annual-report?year=2025&drill=true")
    fdma.shows("石川県能登地方の地震")
    fdma.inspect("annual")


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
    ishikawa.inspect("card")
    wajima.open("cards")
    wajima.fill({"importance": "high"})
    wajima.press("絞り込む")
    wajima.shows("物資の経路を変える")
    wajima.inspect("cards")

    ishikawa.open("/notices/new")
    ishikawa.fill({"kind": "instruction", "text": "橋を通行止めにしてください", "incident": nation.id, "to": WAJIMA})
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
    team.fill(place | {"team": "第一救助隊", "hazards": "shoring"})
    team.press("登録して標示を見る")
    team.fill({"missing": "5?", "rescued": "3", "dead": "0"})
    team.press("保存して活動を終了する")
    assert [team.page.locator(f".marking {shape}").count() for shape in ("circle", "line")] == [1, 0]
    team.shows("支柱が必要")
    team.inspect("rescue")
    team.open("rescues")
    team.inspect("rescues")
    team.press("要再検索 1")
    assert team.page.locator(".plot .again").count() == team.page.locator("tbody tr").count() == 1

    team.open("rescues/new")
    team.fill(place | {"team": "第二救助隊", "missing": "1", "rescued": "1"})
    team.press("登録して標示を見る")
    team.shows("第一救助隊", "#errors")
    team.inspect("rescue-warning")
    team.press("No. 3 の再検索として登録")
    team.press("保存して活動を終了する")
    assert team.page.locator(".marking line").count() == 1
    team.open("rescues")
    team.shows("要再検索 0")


def test_zeroing_the_blanks_loses_no_injured_and_a_typo_does_not_hide_another_clerks_report(desk, nation):
    nation.post("/damage/reports", {"form": "overview", "figures": {"injured": 10}, "occurred_at": "2025-09-01"})
    wajima = desk(WAJIMA, "organiser")
    wajima.expected_errors += ["422", "409"]
    report(wajima, "final", zero="yes")
    wajima.shows("重傷（人）が必要です", "#errors")
    nation.post("/damage/reports", {"form": "overview", "figures": {"injured": 11}})
    wajima.fill({"figures.seriously_injured": "1", "figures.slightly_injured": "9", "shelters": "体育館、多数"})
    wajima.press("報を送る")
    wajima.fill({"shelters": ""})
    wajima.press("報を送る")
    wajima.shows("ほかの人が先に更新しました", "#errors")
