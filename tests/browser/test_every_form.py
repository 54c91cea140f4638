"""Every form that changes something. See `walk` for what is tried on each."""

import re
from datetime import timedelta
from uuid import uuid4

import pytest
from playwright.sync_api import expect

from shared.japanese.dates import now
from tests.accounts import PASSWORD, Staff
from tests.boundaries import NOTO_IN_SQUARES
from tests.browser.walk import CHANGING, Walk
from tests.installation import eventually
from tests.nation import EVERYBODY, FDMA, HANAKO, ISHIKAWA, SUZU, TARO, WAJIMA, Nation, at, ok
from tests.shelters import resident, shelters
from tests.situation import ids_of_one_of_each, telegram

TOO_LONG = "あ" * 1001
NO_DATE = "2月30日"
# A script sends the first, as it does an entry, and writes the file for the second.
# test_upload.py, test_entry.py and test_queue_file.py try those.
ELSEWHERE = {"/incidents/{incident}/upload", "/incidents/{incident}/entry/hand-in"}
# These change whom the browser works for, and test_acting.py tries them.
ELSEWHERE |= {"/acting", "/acting/stop"}
ONLY_READ = {"/audit"}
ABOUT_THE_MISSING = {path for path in CHANGING if path.startswith("/incidents/{incident}/missing")}
ABOUT_SHELTERS = {path for path in CHANGING if path.startswith("/incidents/{incident}/shelters")}


def file(content):
    return {"name": "x", "mimeType": "text/plain", "buffer": content}


def the_area(walk, nation):
    def person(name, **fields):
        return nation.enter(TARO, name=name, **fields)

    person("訓練　競合", written_at=at(10))
    person("訓練　競合", written_at=at(9))
    walk.form("review", "こちらを残す", stale_is="refused")
    twin, other = person("消防　一郎"), person("消防　二郎")
    walk.form(f"area/{twin}", "^統合する", {"other": other}, {"other": "二郎"}, stale_is="refused")
    walk.form(
        f"area/{twin}",
        "この入力を取り消す",
        {"reason": "誤り"},
        {"reason": TOO_LONG},
        ("^削除する", {}),
        stale_is="refused",
    )
    walk.form("next-of-kin", "有効にする", stale_is="taken")
    death = person("訓練　故人", status="deceased")
    walk.form(f"area/{death}", "連絡済みにする", {"reason": "長男"}, {"reason": TOO_LONG}, stale_is="refused")
    staying = person("滞在　一", written_at=at(9, day=3))

    def find():
        walk.desk.open("stays")
        walk.press("探す", {"name": "滞在"})

    walk.form(find, "^退去$", {"on": "2025-09-04"}, {"on": "2025-09-02"}, ("移動", {}), stale_is="refused")
    assert nation.get(f"/area/{staying}/history")["items"][0]["departed_on"] == "2025-09-04"
    walk.form("report", "件を報告する", stale_is="taken")
    walk.form("report", "自動報告を始める", stale_is="taken")
    nation.enter(HANAKO, protected=True)
    ok(nation.post("/entries", HANAKO, role="counter"))
    walk.form("review/alerts", "確認済みにする", stale_is="taken")

    def list_a_leak():
        walk.desk.open("leak")
        walk.press("一覧を見る", {"user": f"demo-{WAJIMA}-counter"})

    walk.form(list_a_leak, "すべて取り消す", {"reason": "盗難"}, {"reason": TOO_LONG}, stale_is="taken")
    walk.form("leak", "^消去する", {"reason": "訓練", "confirm": WAJIMA}, {"confirm": "はい"}, stale_is="taken")
    walk.form("leak", "^戻す", stale_is="refused")
    walk.form("review", "自団体の入力の受付を止める", stale_is="taken")


def the_counter(walk, nation):
    asked = {"inquirer.name": "照会　一郎", "inquirer.address": "東京都港区", "inquirer.reason": "安否確認"}
    asked |= {
        "inquirer.identity_document": "drivers_licence",
        "inquirer.relation": "relative",
        "subject.name": "未着　者",
    }

    def ask():
        walk.desk.open("counter")
        walk.press("^照会する", asked)

    def answers():
        return nation.get("/inquiries")["total"]

    walk.form(ask, "「該当なし」と回答する", stale_is="taken", changes=answers)
    walk.desk.open("counter")
    walk.refuses("^照会する", asked, {"subject.birth_date": NO_DATE})
    answer = nation.get("/inquiries")["items"][0]["id"]
    walk.form(f"answers/{answer}", "窓口に知らせる", stale_is="taken")


def the_telephone_desk(walk, nation):
    said = {"inquirer.contact": "090-0000-0000", "subject.name": "未着　者"}
    walk.form("calls/new", "折り返しに回す", said, {"subject.name": TOO_LONG}, stale_is="taken")
    walk.form("calls", "担当する", stale_is="refused")
    call = f"calls/{nation.get('/calls')['items'][0]['id']}"
    walk.form(call, "後で処理する", {"note": "高齢"}, stale=("後で処理する", {"note": "独居"}), stale_is="refused")


def acting_and_counters(walk, nation):
    acting = {"org": WAJIMA, "reason": "訓練", "until": str(now().date() + timedelta(days=1))}
    ok(Staff(nation.installation, "input", ISHIKAWA).call("POST", "/acting", json=acting))
    walk.form("/acting", "この代行を終了させる", stale_is="taken")
    counter = {"0.place": "市役所", "0.hours": "終日"}
    walk.form("/contacts", "掲載する", counter, {"0.place": TOO_LONG}, stale_is="refused")


def headquarters(walk, nation):
    ids, dead = ids_of_one_of_each(nation, "訓練の状況"), "figures.dead"
    walk.form(
        "damage/new?form=overview",
        "報を送る",
        {dead: "9"},
        {dead: "約9"},
        ("報を送る", {dead: "5"}),
        stale_is="refused",
    )
    ended, later = {"ended_at": "2025-09-20 17:00"}, {"ended_at": "2025-09-21 17:00"}
    walk.form("damage", "日時を保存", ended, {"ended_at": NO_DATE}, ("日時を保存", later), stale_is="refused")
    card = {"text": "橋に段差", "source": "消防団", "position": ""}
    walk.form("cards/new", "記録する", card, {"position": "北のほう"}, stale_is="taken")
    card = f"cards/{ids['card']}"
    walk.form(
        card,
        "評価し直す",
        {"comment": "至急"},
        {"comment": TOO_LONG * 5},
        ("評価し直す", {"comment": "後で"}),
        stale_is="refused",
    )
    handling = {"state": "assigned", "assignee": "道路班"}
    walk.form(
        card,
        "対応を記録する",
        handling,
        {"assignee": TOO_LONG},
        ("対応を記録する", {"state": "closed"}),
        stale_is="refused",
    )
    walk.form(
        f"/notices/{ids['notice']}",
        "完了を報告",
        {"text": "済み"},
        {"text": TOO_LONG * 5},
        ("途中経過", {"text": "着手"}),
        stale_is="refused",
    )
    search = {"team": "第一隊", "address": "訓練町9-9", "entry_allowed": "true", "missing": "5"}
    walk.form("rescues/new", "登録して標示", search, {"missing": "数人"}, stale_is="refused")
    saving = ("^保存する", {"rescued": "1"})
    walk.form(
        f"rescues/{ids['search']}", "^保存する", {"rescued": "2"}, {"rescued": "数人"}, saving, stale_is="refused"
    )
    again = ok(
        nation.post("/rescues", {"team": "第二隊", "address": "訓練町9-9", "entry_allowed": True, "structure": 2})
    )
    walk.form(f"rescues/{again['id']}", "別の構造物に分ける", stale_is="taken")


def missing_people(walk, nation):
    def take(org=WAJIMA, **subject):
        return ok(nation.post("/missing", {"municipality": WAJIMA, **subject}, org=org))["id"]

    found = {"name": "鳳至　留吉", "birth_date": "1940-01-02", "sex": "male", "address": "石川県輪島市訓練町5"}
    hidden = found | {"name": "輪島　潜", "birth_date": "1980-03-04"}
    nation.enter(found, consent=EVERYBODY), nation.enter(hidden, protected=True)
    nation.publish_all()
    typed = found | {"age": "", "reporter.name": "鳳至　恵", "reporter.relation": "relative"}
    other = ("届出を受け付ける", {"name": "鳳至　ウメ"})
    walk.form("missing/new", "届出を受け付ける", typed, {"age": "高齢かも"}, other, stale_is="taken")
    report = next(each["id"] for each in nation.get("/missing")["items"] if each["name"] == found["name"])
    report = f"missing/reports/{report}"
    older = ("訂正を保存", {"last_seen": "港"})
    walk.form(
        f"{report}/amend", "訂正を保存", {"last_seen": "自宅"}, {"last_seen": TOO_LONG * 2}, older, stale_is="refused"
    )
    older = ("状態を記録", {"state": "withdrawn", "basis": "誤り"})
    walk.form(report, "所在確認として", {"basis": "電話で確認"}, {"basis": TOO_LONG}, older, stale_is="refused")
    walk.form("missing/callbacks", "連絡済みにする", stale_is="refused")
    (unchecked,) = nation.get("/missing?only=unchecked")["items"]
    walk.form("missing/checks", "まとめて記録", {f"cleared.{unchecked['id']}": "true"}, stale_is="refused")
    police = {"municipality": "輪島市", "file": file("氏名,住所\n河井　実,訓練町6\n".encode())}
    walk.form("missing/import", "取り込む", police, police | {"municipality": "どこか"}, stale_is="taken")

    asked = take(org=SUZU, **hidden)
    eventually(lambda: nation.post(f"/missing/{asked}/confirmation", org=SUZU).is_success)
    walk.form("missing/work", "^同じ人", stale_is="taken")
    tip = {"name": "河井　実", "message": "見かけました"}
    ok(nation.installation.http.post(f"/api/v1/public/incidents/{nation.id}/missing/tips", json=tip))
    walk.form("missing/work", "対応済みにする", stale_is="taken")


def reference_lists(walk, nation):
    residents = {
        "kind": "residents",
        "title": "",
        "file": file("氏名,住所\n門前　一,訓練町7\n門前　二,訓練町8\n".encode()),
    }
    walk.form("missing/lists", "取り込む", residents, residents | {"title": TOO_LONG[:101]}, stale_is="taken")
    (loaded,) = nation.get("/references")["items"]
    page = f"missing/lists/{loaded['id']}"
    walk.form(
        page, "訪問の結果を記録", {"1.result": "missing", "visited_at": ""}, {"visited_at": NO_DATE}, stale_is="taken"
    )
    sheet = {"file": file("番号,氏名,結果\n2,門前　二,安否不明\n".encode())}
    walk.form(page, "戸別訪問票を取り込む", sheet, {"file": file(b"x")}, stale_is="taken")
    walk.form(page, "この名簿を消去する", stale_is="refused")


def editions(walk, nation):
    walk.form("missing/publication", "承認して公表する", stale_is="refused")
    walk.form("missing/publication", "方針を保存する", stale_is="taken")


def sheets(walk, nation):
    walk.form("summaries", "報を発行する", stale_is="refused")
    assert nation.get("/summaries", org=ISHIKAWA)["total"] == 1


def boundaries(walk, nation):
    walk.form("/boundaries", "取り込む", {"file": file(NOTO_IN_SQUARES)}, {"file": file(b"x")}, stale_is="taken")
    walk.form("/boundaries", "削除する", stale_is="taken")


def a_prefecture(walk, nation):
    minutes = "first_report_minutes"
    walk.form(
        "/thresholds",
        "基準を保存",
        {minutes: "31"},
        {minutes: "半時間"},
        ("基準を保存", {minutes: "45"}),
        stale_is="refused",
    )

    walk.desk.open("/thresholds")
    walk.press("基準を保存", {minutes: "30"})  # They outlive the incident.

    def a_notice():
        walk.desk.open("/notices/new").check(f"[name=to][value='{WAJIMA}']")

    walk.form(a_notice, "送信する", {"kind": "instruction", "text": "点検を"}, {"text": TOO_LONG * 5}, stale_is="taken")


def fdma(walk, nation):
    event = uuid4().hex
    walk.form(
        "/telegrams",
        "電文を取り込む",
        {"file": file(telegram({"1720400": "2"}, event))},
        {"file": file(b"x")},
        stale_is="taken",
    )
    other = ("結び付ける", {"incident": Nation.open(nation.installation).id})
    walk.form("/telegrams", "結び付ける", {"incident": nation.id}, stale=other, stale_is="refused")


def administration(walk, nation):
    user = f"w-{nation.id}"
    walk.form(
        "/accounts/issue", "^発行する", {"user": user, "role": "input"}, {"user": "空白 あり"}, stale_is="refused"
    )
    listed = {"file": file(f"ユーザID,区分\nx-{nation.id},入力\n".encode())}
    walk.form(
        "/accounts/issue",
        "まとめて発行する",
        listed,
        {"file": file("ユーザID,区分\ny,社長\n".encode())},
        stale_is="refused",
    )

    batch = {"sent_by": "浜松市", "count": "1", "role": "input", "expires_at": "2999-01-01"}
    walk.form("/accounts/batches", "まとめて発行する", batch, {"expires_at": NO_DATE}, stale_is="taken")

    def the_id():
        walk.desk.open("/accounts")
        walk.press(user)

    walk.form(
        the_id,
        "管理簿を直す",
        {"holder": "訓練　一子"},
        {"holder": TOO_LONG},
        ("管理簿を直す", {"contact": "内線1"}),
        stale_is="refused",
    )
    assert walk.pages[1].input_value("#holder") == "訓練　一子"
    walk.form(the_id, "初期パスワードを出し直す", stale_is="taken")
    Staff(nation.installation, "admin", "172065")
    walk.form("/accounts?org=172065", "全IDを使用不能にする", stale_is="taken")
    opened = {"name": "訓練", "id": f"w-{nation.id}", "law": "disaster", "drill": "true"}
    walk.form(
        "/incidents", "^登録する", opened, {"id": "日本語"}, ("^登録する", opened | {"name": "別"}), stale_is="refused"
    )
    Nation.open(nation.installation, f"0-{nation.id}", by=ISHIKAWA)  # The first of the list's drills.
    walk.form(f"/incidents/w-{nation.id}/closure", "公開を停止する", stale_is="taken")
    walk.form("/incidents", "引き継ぐ", stale_is="taken")
    walk.form(f"/incidents/w-{nation.id}/closure", "この事案を終了する", stale_is="taken")
    walk.form("/account", "認証アプリを登録する", {"password": PASSWORD}, {"password": "ちがう"}, stale_is="taken")
    change = {"password": PASSWORD, "new_password": PASSWORD + "!", "again": PASSWORD + "!"}
    walk.form("/account", "^変更する", change, {"new_password": "short"}, stale_is="refused")


def second_factor(walk, _nation):
    walk.form("/accounts/second-factor", "窓口担当を必須にする", stale_is="taken")


def the_shelters(walk, nation):
    listed = {"file": file("名称\n訓練公民館\n".encode())}
    walk.form("shelters/import", "取り込む", listed, {"file": file(b"PK")}, stale_is="taken")
    walk.form(
        "shelters/new",
        "追加する",
        {"name": "鳳至小学校", "capacity": "１２０"},
        {"capacity": "多数"},
        stale_is="refused",
    )
    school = shelters(nation)["鳳至小学校"]["id"]
    here = f"shelters/{school}"
    stays, leaves, _ = (
        nation.enter(resident(name, location=place))
        for name, place in zip("甲乙丙", ("鳳至小", "鳳至小", "体育館"), strict=True)
    )
    walk.form(
        "shelters/places",
        "ひも付ける",
        {"shelter": school},
        stale=("ひも付ける", {"shelter": "new"}),
        stale_is="refused",
    )
    walk.form("shelters/access", "保存", {"users": "shelter-1"}, {"users": "大文字"}, stale_is="taken")
    walk.form(
        f"{here}/settings",
        "保存",
        {"capacity": "90", "latitude": ""},
        {"latitude": "137"},
        ("保存", {"capacity": "80"}),
        stale_is="refused",
    )
    walk.form(f"{here}/count", "報告する", {"people": "12", "households": ""}, {"households": "13"}, stale_is="taken")

    def ticking(task, entry):
        return lambda: walk.desk.open(task).check(f'[name="entries"][value="{entry}"]')

    walk.form(ticking(here, stays), "点呼", stale_is="taken")
    bus = {"location": "訓練公民館", "to": ""}
    walk.form(ticking(f"{here}/transfer", leaves), "移送する", bus, {"to": "どこか"}, stale_is="refused")
    walk.form(f"shelters/transfers/{nation.get('/transfers')['items'][0]['id']}", "到着を確認する", stale_is="taken")
    assert [each["people"] for each in shelters(nation).values()] == [1, 2]


def not_posted(posted):
    return {path for path in CHANGING if not any(re.fullmatch(re.sub("{.*?}", "[^/]+", path), each) for each in posted)}


def test_every_form_takes_a_bad_value_a_double_click_a_reload_back_and_a_stale_page(desk, nation):
    posted = set()
    for org, role, parts in (
        (WAJIMA, "organiser", (headquarters, the_counter, the_area, the_telephone_desk, acting_and_counters)),
        (ISHIKAWA, "organiser", (a_prefecture, sheets)),
        (FDMA, "organiser", (fdma,)),
        (FDMA, "admin", (boundaries, administration)),
        ("174076", "admin", (second_factor,)),
    ):
        walk = Walk(desk, nation, org, role, posted)
        for part in parts:
            part(walk, nation)
    assert not_posted(posted) == ELSEWHERE | ONLY_READ | ABOUT_THE_MISSING | ABOUT_SHELTERS


@pytest.mark.full
def test_so_does_every_form_about_missing_people(desk, nation):
    posted = set()
    city = Walk(desk, nation, WAJIMA, "organiser", posted)
    missing_people(city, nation)
    reference_lists(city, nation)
    editions(Walk(desk, nation, ISHIKAWA, "organiser", posted), nation)
    assert not_posted(posted) & ABOUT_THE_MISSING == set()


@pytest.mark.full
def test_so_does_every_form_about_shelters(desk, nation):
    posted = set()
    the_shelters(Walk(desk, nation, WAJIMA, "organiser", posted), nation)
    assert not_posted(posted) & ABOUT_SHELTERS == set()


def test_a_second_click_does_not_land_on_the_next_persons_conflict_and_the_first_can_be_undone(desk, nation):
    for name in ("訓練　一", "訓練　二", "訓練　三"):
        for hour in (10, 9):
            nation.enter(TARO, name=name, written_at=at(hour))
    organiser = desk(WAJIMA, "organiser")
    page = organiser.open("review")
    organiser.press("こちらを残す")  # Every later page has the same layout, with a notice at the top.
    button = page.get_by_role("button", name="こちらを残す").first
    button.hover()
    # An animation times the guard. Held still, it outlasts a slow machine's second click.
    devtools = organiser.context.new_cdp_session(page)
    devtools.send("Animation.enable")
    devtools.send("Animation.setPlaybackRate", {"playbackRate": 0})
    with page.expect_navigation():
        page.mouse.down(), page.mouse.up()
    box = button.bounding_box()
    page.mouse.click(box["x"] + 9, box["y"] + 9)
    devtools.send("Animation.setPlaybackRate", {"playbackRate": 1})
    organiser.press("元に戻す")
    assert list(nation.states().values()).count("conflict") == 4


def test_an_older_page_does_not_merge_twins_who_have_been_marked_as_two(desk, nation):
    a, b = (nation.enter(TARO, name=name, kana="ショウボウ　タロウ") for name in ("消防　太郎", "消防　太朗"))
    organiser = desk(WAJIMA, "organiser")
    organiser.expected_errors.append("409")
    organiser.open("review/suspects")
    nation.mark(a, "distinction", other=b)
    organiser.press("同じ人：統合する")
    organiser.shows("この人の記録が変わりました", "#errors")
    organiser.inspect("suspects-stale")
    assert len(nation.area()) == 2


def test_a_reload_does_not_issue_another_password(desk, nation):
    clerk, admin = Staff(nation.installation, "input", SUZU), desk(SUZU, "admin")
    admin.press("ID管理簿")
    admin.press(clerk.user)
    admin.press("初期パスワードを出し直す")
    password = admin.page.inner_text("code")
    admin.page.reload()
    assert (clerk.sign_in(password).is_success, clerk.sign_in(PASSWORD).is_success) == (True, False)


def test_a_filtered_list_survives_back_and_the_language_switch_for_that_sign_in_alone(desk, nation):
    nation.enter(TARO, protected=True), nation.enter(HANAKO)
    organiser = desk(WAJIMA, "organiser")
    page = organiser.open("area")
    organiser.fill({"name": "太郎"})
    organiser.press("表示する")
    organiser.press(TARO["name"])
    page.go_back()
    organiser.press("English")
    organiser.shows("Entries: 1")
    expect(page.locator("#name")).to_have_value("太郎")
    for other in (desk(WAJIMA, "organiser"), desk(ISHIKAWA, "organiser"), desk()):
        assert "太郎" not in other.page.goto(page.url).text()


def test_back_does_not_put_old_ticks_over_a_colleagues_hazard(desk, nation):
    search = {"team": "訓練隊", "address": "訓練町1-2", "entry_allowed": True}
    path = f"rescues/{ok(nation.post('/rescues', search))['id']}"
    team = desk(WAJIMA, "input")
    team.open(path)
    team.open("rescues")
    ok(nation.call("PUT", f"/{path}", search | {"hazards": ["h2s"], "entry_allowed": False}))
    team.page.go_back()
    team.fill({"rescued": "2"})
    team.press("保存する")
    whole = nation.get("/rescues")["items"][0]["whole"]
    assert (whole["hazards"], whole["entry_allowed"]) == (["h2s"], False)


def test_leaving_a_half_typed_form_asks_first(desk, nation):
    clerk, questions = desk(WAJIMA, "input"), []
    clerk.page.on("dialog", lambda dialog: questions.append(dialog.type))
    clerk.open("cards/new").click("#text")
    clerk.type("橋に段差")
    clerk.press("English")
    assert questions == ["beforeunload"]
