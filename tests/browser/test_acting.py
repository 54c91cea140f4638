from playwright.sync_api import expect

from tests.accounts import PASSWORD, Staff
from tests.nation import ISHIKAWA, SUZU
from tests.shared.paper.reading import text


def test_an_administrator_acts_for_a_town_prints_slips_and_stops_with_one_press(desk, nation):
    admin = desk().sign_in_as({"user": Staff(nation.installation, "admin", ISHIKAWA).user, "password": PASSWORD})
    files = admin.context.new_page()
    files.goto("/accounts/issue")
    admin.press("ID管理簿")
    admin.press("事務の代行")
    admin.fill({"org": SUZU, "reason": "庁舎が津波で被災したため"})
    admin.inspect("acting")
    admin.press("代行を開始する")
    admin.shows("珠洲市の事務を代行中（石川県の職員", "header")
    expect(files.locator("#other-body")).to_be_visible()
    expect(files.locator("#file")).to_be_hidden()

    admin.open("/accounts/batches")
    admin.fill({"sent_by": "浜松市", "count": "３", "role": "input", "expires_at": "2999-01-01"})
    admin.inspect("batch")
    admin.press("まとめて発行する")
    admin.inspect("batch-issued")
    assert admin.page.locator("code").last.inner_text() in text(admin.download("ID通知票を印刷する"))
    assert "kept" not in admin.page.url
    admin.press("代行を終了する")
    expect(admin.page.locator("header")).not_to_contain_text("珠洲市")

    town = desk(SUZU, "admin")
    town.open("/accounts")
    town.shows("期限切れ")
    town.open("/contacts")
    town.fill({"department": "危機管理室", "0.place": "市役所1階", "0.hours": "8時30分から17時まで"})
    town.press("保存して掲載する")
    town.inspect("contacts")
    town.open("/acting")
    town.shows("庁舎が津波で被災したため")
    town.inspect("acting-list")
    town.press("操作の記録")
    town.shows("石川県が珠洲市を代行")
    town.open(f"/public/counters/{ISHIKAWA}")
    town.shows("市役所1階")
    town.inspect("public-counters")
