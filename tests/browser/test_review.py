import re

import pytest

from tests.nation import EVERYBODY, FDMA, HANAKO, ISHIKAWA, TARO, WAJIMA, at
from tests.shared.paper.reading import text as text_of


@pytest.fixture
def organiser(desk):
    return desk(WAJIMA, "organiser")


def listed(organiser):
    return organiser.page.locator("tbody .name").all_inner_texts()


def test_suspects_are_compared_merged_and_parted_again(organiser, nation):
    nation.enter(TARO, kana="ショウボウ　タロウ", location="訓練第一避難所", written_at=at(9))
    nation.enter(TARO, name="消防　太朗", kana="ショウボウ　タロウ", location="訓練第二避難所", written_at=at(11))
    page = organiser.open("review/suspects")
    assert {"郎", "朗"} <= set(page.locator("mark").all_inner_texts())
    organiser.inspect("suspects")
    organiser.press("同じ人：統合する")
    assert len(nation.area()) == 1
    organiser.press("元に戻す")
    assert len(nation.area()) == 2
    organiser.press("別の人")
    organiser.shows("重複の疑いはありません")
    organiser.open(f"area/{nation.area()[0]['id']}")
    organiser.press("元に戻す")
    assert nation.get("/suspects")["total"] == 1


def test_what_needs_a_decision_is_decided_on_the_review_page(organiser, nation):
    nation.enter(TARO, status="deceased", written_at=at(9), location="訓練遺体安置所")
    living = nation.enter(TARO, status="uninjured", written_at=at(12), location="訓練第一避難所")
    nation.enter(HANAKO, consent=EVERYBODY, remarks="居所は家族にも伝えないでほしい", location="訓練第一避難所")
    page = organiser.open("review")
    organiser.inspect("review")
    with page.expect_navigation():
        page.locator(f"form[action$='{living}'] button").click()
    page.uncheck("[name=family][value=location]")
    organiser.press("この範囲で回答する")
    organiser.shows("判断の必要なものはありません")
    nation.publish_all()
    assert nation.inquire("relative")["answer"]["status"] == "uninjured"
    told = nation.inquire("relative", HANAKO)["answer"]
    assert "name" in told
    assert "location" not in told
    organiser.open("area")
    organiser.press(HANAKO["name"])
    assert page.locator("[name=family]:not(:checked)").get_attribute("value") == "location"


def test_a_hold_keeps_arrivals_waiting(organiser, nation):
    organiser.open("review").get_by_text("受付の停止").click()
    organiser.press("自団体の入力の受付を止める")
    nation.enter(TARO)
    assert nation.area() == []
    organiser.open("review")
    organiser.shows("1件が待っています")
    organiser.inspect("holds")
    organiser.press("自団体の入力の受付を再開する")
    assert len(nation.area()) == 1


def test_the_area_is_filtered_sorted_and_paged_with_no_name_in_a_url(organiser, nation):
    people = [{"name": f"訓練　{n:02}", "kana": "クンレン", "location": "訓練第一避難所"} for n in range(60)]
    nation.post("/entries", people, role="input")
    nation.enter({"name": "朝市　一郎", "kana": "アサイチ　イチロウ"}, status="injured", protected=True)
    page = organiser.open("area")
    organiser.shows("61件", "p[role=status]")
    seen = listed(organiser)
    organiser.press("次へ")
    assert len(set(seen + listed(organiser))) == 61
    for wanted in ({"name": "あさい"}, {"status": "injured"}, {"only": "hidden"}):
        organiser.open("area")
        organiser.fill(wanted)
        organiser.press("表示する")
        assert listed(organiser) == ["朝市　一郎"]
        assert re.search(r"/area\?kept=[\w-]+$", page.url, re.ASCII)
    organiser.fill({"only": "", "order": "oldest", "location": "第一"})
    organiser.press("表示する")
    assert (listed(organiser)[0], len(listed(organiser))) == ("訓練　00", 50)


def test_a_person_has_a_history_a_filled_form_and_can_be_deleted(organiser, nation):
    nation.enter(TARO, written_at=at(9), location="訓練第一避難所", protected=True)
    nation.enter(TARO, written_at=at(15), location="訓練総合病院", status="injured", condition="軽症：右手打撲")
    page = organiser.open("area")
    organiser.inspect("area")
    assert "消防太郎" in text_of(organiser.download("様式第3号（PDF）"))
    organiser.press(TARO["name"])
    assert "消防" not in page.title()
    page.evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))")
    organiser.inspect("person")
    assert "右手打撲" in text_of(organiser.download("様式第1号（PDF）"))
    page.fill("#lift-reason", "本人の申し出")
    organiser.press("解除する")
    organiser.shows("本人の申し出")
    page.get_by_text("この人を削除する").click()
    organiser.press("削除する")
    assert nation.area() == []


def test_the_report_button_sends_what_the_page_showed(desk, organiser, nation):
    nation.enter(TARO, status="injured", location="訓練総合病院")
    organiser.open("report")
    organiser.inspect("report")
    nation.enter(HANAKO)
    organiser.press("この1件を報告する")
    assert [entry["name"] for entry in nation.area(ISHIKAWA)] == [TARO["name"]]
    assert listed(organiser) == [HANAKO["name"]]
    organiser.press("履歴")
    organiser.shows("石川県で未送付")
    organiser.inspect("report-history")

    room = desk(FDMA, "organiser")
    room.page.clock.install()
    room.open("operations")
    assert room.page.locator(".figures dd").first.inner_text() == "0"
    nation.report(ISHIKAWA)
    assert len(nation.area(FDMA)) == 1
    room.page.clock.run_for(11_000)
    room.shows("訓練総合病院")
    room.inspect("operations")
    assert room.download("Excelに書き出す").startswith(b"PK")
    organiser.page.reload()
    organiser.shows("送付済み")


def test_corrections_holds_and_decisions_from_above_are_shown(organiser, nation):
    deleted = nation.enter(HANAKO)
    nation.enter(TARO, status="deceased", written_at=at(9))
    nation.enter({"name": "汐見　静"}, description="意思確認不可", remarks="ご家族は難色")
    nation.publish_all()
    nation.mark(nation.enter(TARO, status="uninjured", written_at=at(10)), "settlement")
    nation.mark(deleted, "deletion", ISHIKAWA, reason="架空の人")
    nation.call("PUT", "/holds", {"entries": True})
    nation.enter({"name": "待機　中"})
    page = organiser.open("report")
    organiser.shows("1件を保留しています")
    assert "死亡" not in page.inner_text("tbody")
    organiser.inspect("report-held")
    organiser.open("review")
    organiser.shows("石川県：削除 理由：架空の人")
    organiser.inspect("review-from-above")
    organiser.press("確認済みにする")
    organiser.shows("判断の必要なものはありません")
    organiser.open("public-list?kind=unable")
    assert page.locator("tbody tr").count() == 0
    organiser.inspect("public-list-unread")
    organiser.press("汐見")
    organiser.inspect("person-unread")
    organiser.press("公表への反対は書かれていない")
    assert organiser.open("public-list?kind=unable").inner_text("tbody").strip() == "汐見　静"


def test_the_list_of_the_dead_drops_someone_deleted_before_it_is_reported(organiser, nation):
    mistake = nation.enter(TARO, status="deceased", consent={"others": True})
    nation.enter(HANAKO, status="deceased", consent={"others": True})
    nation.publish_all()
    nation.mark(mistake, "deletion")
    page = organiser.open("public-list?kind=deceased")
    assert page.locator("tbody tr > :first-child").all_inner_texts() == [HANAKO["name"]]


def test_an_organiser_requires_that_the_next_of_kin_are_told_and_works_through_them(organiser, nation):
    nation.enter(TARO, status="deceased", death_kind="related")
    nation.enter(HANAKO)
    organiser.open("area")
    organiser.press("遺族への連絡を優先する設定")
    organiser.press("有効にする")
    organiser.shows("設定した団体：輪島市")
    organiser.inspect("next-of-kin")
    organiser.press("遺族へ未連絡の死亡者")
    assert organiser.page.locator("tbody tr").count() == 1
    organiser.press(TARO["name"])
    organiser.shows("災害関連死")
    organiser.inspect("person-dead")
    organiser.press("遺族へ連絡済みにする")
    organiser.shows("連絡済み（")
    assert organiser.open("area?only=kin_not_told").locator("tbody tr").count() == 0


def test_sending_the_dead_first_takes_along_the_entry_that_corrects_a_death(organiser, nation):
    death = nation.enter({"name": TARO["name"]}, status="deceased", written_at=at(9))
    alive = nation.enter(TARO, status="uninjured", written_at=at(11))
    nation.enter(HANAKO)
    nation.mark(death, "merge", other=alive)
    nation.mark(alive, "settlement")
    organiser.open("report")
    organiser.press("死亡・重症だけ先に送る")
    assert nation.states(ISHIKAWA) == {alive: "current"}


def test_someone_deleted_stays_deleted_when_a_hold_is_released(organiser, nation):
    first = nation.enter(TARO, written_at=at(9))
    assert len(nation.area()) == 1
    nation.call("PUT", "/holds", {"entries": True})
    nation.enter(TARO, written_at=at(10))
    nation.enter(HANAKO)
    nation.mark(first, "deletion")
    organiser.open("review")
    organiser.press("自団体の入力の受付を再開する")
    organiser.open("area")
    assert listed(organiser) == [HANAKO["name"]]


def test_the_area_says_who_is_hidden_as_a_namesake(organiser, nation):
    nation.enter(TARO, protected=True)
    nation.enter(TARO, address="石川県輪島市訓練町1番地")
    organiser.open("area")
    organiser.shows("非表示（同名の人のため）", "tbody")
