import re
import time

import pyotp
import pytest

from shared.japanese.dates import now
from tests.accounts import PASSWORD, Staff
from tests.browser.people import save
from tests.installation import eventually
from tests.nation import FDMA, SUZU, TARO, WAJIMA, ok, refused


def sign_in(desk, user, password, **more):
    desk.fill({"user": user, "password": password, **more})
    desk.press("ログイン")


def test_an_id_is_issued_changed_given_an_authenticator_and_withdrawn(desk, nation):
    admin, user = desk(WAJIMA, "admin"), f"clerk-{nation.id}"
    admin.press("IDを発行する")
    admin.fill({"user": user, "role": "input", "holder": "訓練　一子", "department": "危機管理課"})
    admin.inspect("issue")
    admin.press("発行する")
    admin.inspect("issued")

    clerk = desk()
    clerk.expected_errors += ["status of 401", "status of 403", "status of 422"]
    clerk.open(f"/incidents/{nation.id}/forms")
    sign_in(clerk, user, "not the password")
    clerk.inspect("sign-in")
    sign_in(clerk, user, initial := admin.page.inner_text("code"))
    clerk.open(f"/incidents/{nation.id}/forms")
    clerk.shows("はじめに、初期パスワードを変更してください")
    for new, outcome in (("onlyletters", "2種類以上を使ってください"), (PASSWORD, "変更しました")):
        clerk.fill({"password": initial, "new_password": new, "again": new})
        clerk.press("変更する")
        clerk.shows(outcome)
    clerk.inspect("own-account")
    clerk.page.fill("#totp-password", PASSWORD)
    clerk.press("認証アプリを登録する")
    clerk.inspect("totp")
    app = pyotp.TOTP(clerk.page.inner_text("code"))
    clerk.fill({"code": app.now()})
    clerk.press("登録する")
    clerk.press("ログアウト")
    clerk.open(f"/incidents/{nation.id}/forms")
    sign_in(clerk, user, PASSWORD, code=app.at(int(time.time()) + 30))
    clerk.shows("様式の印刷", "h1")
    clerk.inspect("forms")
    assert clerk.page.goto(f"/incidents/{nation.id}/area").status == 403
    clerk.inspect("problem")

    admin.press("管理簿へ")
    admin.inspect("accounts")
    admin.press(user)
    admin.inspect("account")
    admin.press("このIDの監査記録")
    admin.shows("拒否 403")
    admin.inspect("audit")
    admin.open("/accounts")
    admin.press(user)
    admin.press("返却")
    assert clerk.open("/incidents").url.endswith("/sign-in?next=%2Fincidents&stopped=yes")


def open_trail(desk, user):
    admin = desk(WAJIMA, "admin")
    admin.open("/accounts")
    admin.press(user)
    admin.press("このIDの監査記録")
    return admin


def test_an_ids_trail_shows_its_single_entries(desk, nation):
    clerk = Staff(nation.installation, "input")
    ok(clerk.call("POST", f"/incidents/{nation.id}/entries", json=TARO))
    open_trail(desk, clerk.user).shows(f"事案 {nation.id}", "tbody")


def test_an_ids_trail_shows_its_issue_and_reset(desk, nation):
    clerk = Staff(nation.installation, "input")
    ok(nation.installation.call("POST", "/accounts/reset", WAJIMA, "admin", json={"user": clerk.user}))
    admin = open_trail(desk, clerk.user)
    admin.shows("IDの発行", "tbody")
    admin.shows("初期パスワードの再発行", "tbody")


def test_the_japanese_trail_has_no_code_names(desk, nation):
    organiser = Staff(nation.installation, "organiser")
    ok(organiser.call("POST", f"/incidents/{nation.id}/search", json={"name": "消防", "mode": "partial"}))
    admin = open_trail(desk, organiser.user)
    admin.shows("共用領域 部分一致 氏名", "tbody")
    names = [nation.id, organiser.user, *(account["user"] for account in nation.installation.accounts())]
    words = re.sub("|".join(names), "", admin.page.inner_text("tbody"))
    assert re.findall("[a-z]{2,}", words) == []


def test_the_trail_from_a_date_to_the_same_date_has_that_day(desk, nation):
    first_day = now().date()
    clerk = Staff(nation.installation, "input")
    admin = open_trail(desk, clerk.user)
    admin.fill({"since": str(first_day), "until": str(now().date())})
    admin.press("表示する")
    admin.shows(clerk.user, "tbody")


def test_a_file_of_ids_is_refused_by_row_or_issued_whole(desk, nation):
    admin = desk(SUZU, "admin")
    admin.expected_errors.append("status of 422")
    admin.press("IDを発行する")
    for role, outcome in (("社長", "3行目 role"), ("提供", f"b-{nation.id}")):
        content = f"ユーザID,区分\na-{nation.id},入力\nb-{nation.id},{role}\n".encode("cp932")
        admin.page.set_input_files("#file", {"name": "ids.csv", "mimeType": "text/csv", "buffer": content})
        admin.press("まとめて発行する")
        admin.shows(outcome)


def test_fdma_stops_a_body_and_opens_closes_and_erases_an_incident(desk, nation):
    theirs, admin = Staff(nation.installation, "admin", "172031"), desk(FDMA, "admin")
    admin.press("ID管理簿")
    admin.fill({"org": "172031"})
    admin.press("管理簿を見る")
    admin.press("小松市の全IDを使用不能にする")
    admin.inspect("accounts-of-another-body")
    refused(theirs.call("GET", "/account"), 401)

    admin.press("事案")
    admin.fill({"name": f"架空の地震{nation.id}", "id": f"quake-{nation.id}", "law": "disaster", "drill": "true"})
    admin.press("登録する")
    admin.inspect("incidents")
    admin.press(f"架空の地震{nation.id}")
    admin.press("この事案を終了する")
    admin.inspect("closure")
    admin.fill({"confirm": f"quake-{nation.id}"})
    admin.press("消去する")
    while "消去しています" in admin.page.inner_text("main"):
        admin.press("確かめ直す")
    admin.shows("消去が終わりました")


def test_an_organiser_withdraws_what_a_leaked_id_entered(desk, nation):
    leaked = Staff(nation.installation, "input")
    ok(leaked.call("POST", f"/incidents/{nation.id}/entries", json=TARO))
    organiser = desk(WAJIMA, "organiser")
    organiser.open("area")
    organiser.press("IDが漏れたとき")
    organiser.fill({"user": leaked.user})
    organiser.press("一覧を見る")
    organiser.inspect("leak")
    organiser.page.fill("#reason", "端末の盗難")
    organiser.press("すべて取り消す")
    organiser.shows("1件を取り消しました")
    assert nation.area() == []


def test_on_the_internet_an_organiser_can_only_enter(desk, nation):
    far = desk(WAJIMA, "organiser", url=nation.installation.internet_url)
    far.open("entry")
    assert far.page.locator("nav.tasks a").all_inner_texts() == ["入力", "避難所", "退去・移動", "名簿取込", "様式"]
    far.fill({"name": "遠くの　避難所"})
    far.keys("Control+Enter")
    far.shows("を登録しました", "#outcome")


@pytest.mark.full
def test_a_clerks_waiting_entry_outlives_a_new_rule_that_asks_for_an_authenticator(desk, line, nation):
    its_admin = Staff(nation.installation, "admin", "174611")
    its_clerk = Staff(nation.installation, "input", its_admin.org, by=its_admin)
    admin = desk().sign_in_as({"user": its_admin.user, "password": PASSWORD})
    clerk = desk(url=line.url).sign_in_as({"user": its_clerk.user, "password": PASSWORD})
    clerk.expected_errors += ["net::ERR_", "status of 401"]
    clerk.open("entry").wait_for_selector("body[data-kept]")
    line.cut()
    save(clerk, "待機　一")

    admin.open("/accounts")
    admin.press("認証アプリを必須にする権限")
    admin.press("入力担当を必須にする")
    admin.inspect("second-factor")
    line.up = True
    clerk.shows("ログインが必要です", "#line")
    clerk.open("forms")
    clerk.inspect("second-factor-owed")
    clerk.page.fill("#totp-password", PASSWORD)
    clerk.press("認証アプリを登録する")
    clerk.fill({"code": pyotp.TOTP(clerk.page.inner_text("code")).now()})
    with clerk.page.expect_navigation():
        clerk.page.click("[value=confirm]")
    clerk.open("entry").wait_for_selector("#line.success", timeout=30_000)
    ok(its_admin.call("PUT", "/accounts/second-factor", json={"roles": []}))
    eventually(lambda: ok(its_clerk.call("GET", f"/incidents/{nation.id}/entries"))["total"] == 1)
