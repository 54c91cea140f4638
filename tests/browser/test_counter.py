import pytest

from shared.japanese.dates import now
from tests.browser.people import INQUIRER
from tests.installation import eventually
from tests.nation import CHIYODA, EVERYBODY, HANAKO, NOBODY, TARO, WAJIMA, ok
from tests.shared.paper.reading import text as text_of


@pytest.fixture
def counter(desk):
    return desk(CHIYODA, "counter")


def inquire(counter, name, **more):
    counter.open("counter")
    counter.fill(INQUIRER | {"subject.name": name} | more)
    counter.press("照会する")


def test_an_answer_shows_only_what_this_inquirer_may_be_told(counter, nation):
    nation.enter(
        TARO, status="injured", location="訓練総合病院", remarks="職員用のメモ", consent={"acquaintance": True}
    )
    nation.publish_all()
    inquire(counter, "消防太郎", **{"inquirer.relation": "acquaintance"})
    counter.shows("負傷", ".answer")
    told = counter.page.content() + text_of(counter.download("回答書（様式第5号）"))
    assert not any(secret in told for secret in ("訓練総合病院", "霞ヶ関", "職員用のメモ"))
    counter.press("同じ人から別の照会")
    counter.fill({"inquirer.relation": "relative", "subject.name": "消防太郎"})
    counter.inspect("counter")
    counter.press("照会する")
    counter.shows("訓練総合病院", ".answer")
    counter.shows("同姓同名の別の方の可能性", ".answer")
    counter.page.get_by_text("職員用：照会の控え").click()
    counter.inspect("answer")
    assert "運転免許証" in text_of(counter.download("照会書の控え"))
    counter.open("answers").get_by_text("全2件").wait_for()
    counter.inspect("answers")


def test_namesakes_are_narrowed_down_without_showing_one_who_refused(counter, nation):
    nation.enter(TARO, description="右頬にほくろ", location="訓練第一避難所")
    other = nation.enter(TARO, birth_date="S30.1.1", address="石川県輪島市訓練町1", location="訓練第二避難所")
    nation.enter(TARO, birth_date="S45.7.7", address="石川県珠洲市秘密町8", consent={"family": False})
    nation.publish_all()
    inquire(counter, "消防太郎")
    counter.shows("絞り込むための質問")
    assert nation.get("/inquiries", org=CHIYODA)["total"] == 0
    counter.page.get_by_text("職員用：候補を見る").click()
    counter.inspect("counter-narrowing")
    assert counter.page.locator("[name=candidate]").count() == 2
    assert "秘密町" not in counter.page.content()
    counter.fill({"candidate": other})
    counter.press("選んだ人について回答する")
    counter.shows("特定した根拠を入力してください", "#errors")
    counter.fill({"identified.reason": "年齢が一致し、避難所で本人に確認した"})
    counter.press("選んだ人について回答する")
    counter.shows("訓練第二避難所", ".answer")


def test_every_namesake_is_offered_with_an_age_and_enter_answers_about_the_one_chosen(counter, nation):
    kazuko = {"name": "山本 和子", "kana": "ヤマモト カズコ"}
    born = {age: {"birth_date": f"{now().year - age}-01-01"} for age in [*range(20, 44), 80, 81, 82]}
    people = [kazuko | born[age] for age in range(20, 44)]
    people += [kazuko | born[80] | {"description": "白髪、眼鏡、杖", "location": "訓練第一避難所"}]
    people += [kazuko | born[81] | {"protected": True}, kazuko | born[82] | {"consent": {"family": False}}]
    people += [{"name": "山本 一子", "birth_date": "80代"}]
    ids = ok(nation.post("/entries", people))["ids"]
    nation.publish_all()
    inquire(counter, "やまもと かずこ", **{"subject.description": "80歳くらい、杖"})
    counter.page.get_by_text("職員用：候補を見る").click()
    counter.shows("条件に合う人（25人）")
    ages = counter.page.locator("#candidate td strong").all_inner_texts()
    assert (len(ages), ages[0], ages[-1], {"81歳", "82歳"} & {*ages}) == (26, "80歳", "80-89歳くらい", set())

    # Enter in what was changed looks again, whatever had been chosen.
    counter.fill({"candidate": ids[0], "identified.reason": "書きかけ", "subject.age": "80歳くらい"})
    with counter.page.expect_navigation():
        counter.keys("Enter")
    counter.shows("まだ本人と特定できません")
    counter.page.get_by_text("職員用：候補を見る").click()
    counter.inspect("counter-by-age")
    counter.fill({"candidate": ids[24], "identified.reason": "杖と眼鏡が一致"})
    with counter.page.expect_navigation():
        counter.keys("Enter")
    counter.shows("訓練第一避難所", ".answer")

    nation.enter(kazuko | born[80], protected=True)
    counter.page.reload()
    counter.shows("この回答の内容は、いまは伝えられません")
    counter.inspect("answer-withheld")
    assert "訓練第一避難所" not in counter.page.content()


def test_none_of_the_namesakes_is_the_person_and_the_watch_brings_a_near_match(counter, nation):
    kumi = {"name": "佐藤 久美"}
    ok(nation.post("/entries", [kumi | {"birth_date": born} for born in ("1950-01-01", "1960-01-01")]))
    nation.publish_all()
    inquire(counter, "佐藤久美")
    nation.enter(kumi, birth_date="1950-01-01", protected=True)
    counter.page.get_by_text("職員用：候補を見る").click()
    counter.press("どの人でもない")
    counter.shows("候補が変わりました", "#errors")
    counter.press("どの人でもない")
    counter.shows("お探しの方を特定できませんでした")
    counter.shows("待機をやめる")

    near = nation.enter({"name": "佐藤 九美", "birth_date": "1980-01-01"}, location="訓練第二避難所")
    nation.publish_all()
    eventually(lambda: nation.get("/watches", org=CHIYODA)["found"])
    counter.open("answers/watches")
    counter.shows("近い候補あり")
    counter.inspect("watches-near")
    counter.press("候補を確かめる")
    counter.press("照会する")
    counter.shows("まだ本人と特定できません")  # The only one who matches is the one who was turned down.
    counter.page.get_by_text("職員用：候補を見る").click()
    counter.shows("新着", f"tr:has([value='{near}'])")
    counter.fill({"candidate": near, "identified.reason": "避難所に電話した"})
    counter.press("選んだ人について回答する")
    counter.shows("訓練第二避難所", ".answer")
    assert nation.get("/watches", org=CHIYODA)["total"] == 0


def test_the_counter_is_told_when_someone_watched_for_turns_up_but_not_if_they_refused(counter, nation):
    for name in ("訓練華子", "消防太郎"):
        inquire(counter, name)
        counter.fill({"watch": "yes"})
        counter.press("「該当なし」と回答する")
        counter.shows("該当する安否情報はありません")
    counter.inspect("answer-not-held")
    nation.enter(HANAKO, consent=NOBODY)
    nation.enter(TARO, location="訓練第一避難所")
    nation.publish_all()
    eventually(lambda: nation.get("/watches", org=CHIYODA)["found"])
    counter.open("counter")
    counter.press("待機中の照会 1件に")
    counter.inspect("watches")
    counter.press("回答する")
    counter.press("照会する")
    counter.shows("訓練第一避難所", ".answer")
    assert [(w["inquiry"]["subject"]["name"], w["found"]) for w in nation.get("/watches", org=CHIYODA)["items"]] == [
        ("訓練華子", False)
    ]


def test_a_bad_field_keeps_the_form_and_an_inquiry_can_be_refused(counter, nation):
    counter.expected_errors.append("status of 422")
    inquire(counter, "消防太郎", **{"subject.birth_date": "13月"})
    assert counter.page.locator("[aria-invalid=true]").get_attribute("name") == "subject.birth_date"
    counter.inspect("counter-refused")
    counter.page.get_by_text("不当な目的が疑われるので断る").click()
    counter.fill({"subject.birth_date": "", "refuse": "債権の取立てと述べた"})
    counter.press("照会を断る")
    counter.shows("この照会には回答できません")


def test_search_is_exact_or_partial_and_text_stays_text(desk, counter, nation):
    nation.enter(TARO, description="<img src=x onerror=alert(1)>")
    nation.enter(HANAKO, nationality="ベトナム")
    nation.publish_all()
    page = counter.open("search")
    for mode, name, found in (("exact", "消防", 0), ("partial", "消防", 1)):
        counter.fill({"mode": mode, "name": name})
        counter.press("検索する")
        counter.shows(f"{found}人が該当")
    page.get_by_text("内容を見る").click()
    counter.shows("<img src=x onerror=alert(1)>")
    counter.shows("歳", "tbody")
    counter.inspect("search")
    assert counter.download("結果をExcelに書き出す").startswith(b"PK")
    counter.fill({"age": "100歳くらい"})
    counter.press("検索する")
    counter.shows("0人が該当")
    counter.open("entry")
    counter.shows("3つとも「いいえ」か、支援措置のときだけ", ".consent")

    red_cross = desk("jrc", "red_cross")
    red_cross.open("search")
    red_cross.press("検索する")
    assert red_cross.page.locator("tbody .name").all_inner_texts() == [HANAKO["name"]]


def test_the_list_for_publication_has_only_those_who_consented(desk, nation):
    nation.enter(TARO, consent=EVERYBODY, location="訓練第一避難所")
    nation.enter(HANAKO)
    nation.enter({"name": "守られる　人"}, consent=EVERYBODY, protected=True)
    nation.publish_all()
    organiser = desk(WAJIMA, "organiser")
    organiser.open("public-list")
    organiser.inspect("public-list")
    printed = text_of(organiser.download("PDF"))
    assert "消防太郎" in printed
    assert not any(words in printed for words in ("華子", "守られる", "霞ヶ関"))


def test_a_death_is_not_told_on_a_reading_alone(counter, nation):
    nation.enter({"name": "中村 清", "birth_date": "1944-01-01"})
    nation.enter({"name": "中村 潔", "kana": "ナカムラ キヨシ", "birth_date": "1999-01-01"}, status="deceased")
    nation.publish_all()
    inquire(counter, "なかむら きよし")
    assert counter.page.locator(".answer").count() == 0
    counter.page.get_by_text("職員用：候補を見る").click()
    counter.shows("中村 清", "#candidate")


def test_a_municipality_tells_two_namesakes_apart(counter, nation):
    nation.enter({"name": "山本 和子", "address": "石川県輪島市訓練町1"}, location="訓練第一避難所")
    nation.enter({"name": "山本 和子", "address": "石川県珠洲市訓練町2"}, location="訓練第二避難所")
    nation.publish_all()
    inquire(counter, "山本和子", **{"subject.address": "輪島市"})
    counter.shows("訓練第一避難所", ".answer")


def test_the_public_finds_a_name_written_another_way_and_is_told_what_else_to_try(desk, nation):
    nation.enter({"name": "高橋 潤一郎", "kana": "タカハシ ジュンイチロウ", "address": "輪島市訓練町1-2"})
    nation.publish_all()
    public = desk()
    public.open(f"/public/incidents/{nation.id}/lookup?lang=ja")
    for name, verdict in (
        ("タカハシ ジュンイチロー", "該当する情報があります"),
        ("高橋 いちろう", "該当する情報はありません"),
    ):
        public.fill({"name": name, "address": "輪島市", "birth_date": "1950-01-02"})
        public.press("調べる")
        assert public.page.inner_text(".verdict") == verdict
    public.shows("別の文字")
