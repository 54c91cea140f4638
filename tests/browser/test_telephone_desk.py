from tests.nation import WAJIMA


def test_a_call_is_saved_taken_up_by_a_colleague_asked_and_reported_with_nothing_typed_again(desk, nation):
    counter = desk(WAJIMA, "counter")
    counter.expected_errors.append("422")
    counter.open("calls/new")
    counter.type("照会　一郎")
    counter.fill({"inquirer.contact": "090-0000-0000", "subject.name": "鳳至　留吉", "note": "朝市の近くに一人暮らし"})
    counter.press("保存して折り返しに回す")
    counter.inspect("calls")

    colleague = desk(WAJIMA, "organiser")
    colleague.expected_errors.append("422")
    colleague.open("calls")
    colleague.press("担当する")
    colleague.fill({"inquirer.address": "東京都港区", "inquirer.relation": "relative", "inquirer.reason": "安否確認"})
    colleague.inspect("call")
    colleague.press("保存して照会へ進む")
    colleague.fill({"inquirer.identity_document": "call_to_municipality", "undertaking": "yes", "subject.age": "80代"})
    colleague.press("照会する")
    colleague.shows("5つの欄", "#errors")
    check = {"birth_date": "S40.1.2", "sex": "male", "municipality": "港区", "official": "佐藤", "result": "confirmed"}
    colleague.fill({f"home_check.{field}": text for field, text in check.items()})
    colleague.inspect("counter-home-check")
    colleague.press("照会する")
    colleague.press("「該当なし」と回答する")
    colleague.inspect("answer-of-a-call")
    colleague.press("安否不明者として届け出る")
    colleague.press("待機にする")
    colleague.shows("待機にしました")

    (report,), (watch,) = nation.get("/missing/taken")["items"], nation.get("/watches")["items"]
    assert (report["name"], report["age"], report["reporter"]["name"]) == ("鳳至　留吉", "80代", "照会　一郎")
    assert report["last_seen"] == "朝市の近くに一人暮らし"
    inquiry = watch["inquiry"]["inquiry"]
    assert (inquiry["home_check"], inquiry["undertaking"], inquiry["own_area"]) == (check, True, True)
    assert nation.get("/inquiries")["total"] == 1


def test_a_death_with_no_certificate_says_so_in_the_guidelines_words(desk, nation):
    clerk = desk(WAJIMA, "input")
    page = clerk.open("entry/deceased")
    page.click("#purposes summary")
    clerk.shows("原則として回答します")
    clerk.fill({"name": "訓練　故人", "description": "白髪"})
    for words in ("発見された日時", "診断書等無し"):
        page.get_by_label(words).check()
    page.get_by_label("発見された日時").uncheck()
    clerk.inspect("entry-certificate")
    page.click("#save")
    clerk.shows("登録済み", "#recent")
    assert nation.area()[0]["description"] == "白髪、診断書等無し"
