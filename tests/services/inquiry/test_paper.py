"""Forms 4 and 5 on paper."""

from datetime import UTC, date, datetime
from uuid import uuid4

import pytest
from msgspec.structs import replace

from services.inquiry.forms import Form5, Inquirer, Inquiry, KeptCopy, PublicInterest, Subject, Told
from services.inquiry.paper import form_4, form_5
from tests.nation import WAJIMA
from tests.shared.paper.reading import ATTACK, DRILL, QUAKE, circled, metadata, pages, text

AT = datetime(2025, 8, 31, 16, 30, tzinfo=UTC)
SUBJECT = Subject(name="高崎吉郎", birth_date="1980-04-01", sex="male", address="輪島市想定町1-2")


def kept(outcome="answered", answer=None, form5=None, subject=SUBJECT):
    inquirer = Inquirer("照会花子", "想定町5番地", "colleague", "出勤しないため", "drivers_licence", None, "03-0000")
    inquiry = Inquiry(
        inquirer, subject, refuse="取立ての疑い", public_interest=PublicInterest("捜索", ["name"], "課長")
    )
    return KeptCopy(
        uuid4(), outcome, answer or Told(), form5, subject, AT, "disaster", False, inquiry, "clerk7", uuid4()
    )


@pytest.mark.parametrize(("form", "body", "head"), [(form_4, "fdma", "総務大臣殿"), (form_5, "170003", "石川県知事")])
def test_a_blank_form_names_the_head_of_the_body_and_only_the_law_in_force(form, body, head):
    [attack], [quake] = pages(form(ATTACK, body)), pages(form(DRILL, body))
    assert head in attack
    assert "武力攻撃" in attack
    assert "武力攻撃" not in quake
    assert all(word in quake for word in ("災害対策基本法第86条の15", "準用", "訓練"))


def test_form_4_has_the_inquiry_in_japanese_and_era_years():
    [page] = pages(pdf := form_4(QUAKE, WAJIMA, kept()))
    said = ["輪島市長殿", "令和7年9月1日", "照会花子", "職場関係者", "出勤しないため", "昭和55年4月1日", "男女の別男"]
    assert [each for each in [*said, "※申請者の確認運転免許証"] if each not in page] == []
    assert circled(pdf) == ["②"]


@pytest.mark.parametrize(
    ("outcome", "sentence"),
    [
        ("answered", "保有していることのみ"),
        ("not_held", "行方不明の方は"),
        ("ambiguous", "特定できない"),
        ("under_confirmation", "確認中"),
        ("refused", "この照会には、回答できません"),
    ],
)
def test_form_5_explains_each_outcome_and_has_nothing_that_is_for_staff(outcome, sentence):
    copy = kept(outcome)
    [page] = pages(pdf := form_5(QUAKE, WAJIMA, copy))
    assert all(each in page for each in (sentence, "照会花子殿", "高崎吉郎", "転記"))
    for_staff = ["clerk7", "取立て", "捜索", "課長", "運転免許証", "出勤", str(copy.entry)[:8]]
    assert [each for each in for_staff if each in page] == []
    assert "花子" not in str(metadata(pdf))


def test_form_5_prefers_the_answer_to_the_subject_and_tells_of_a_departure():
    answer = Told(AT, "injured", "髙﨑𠮷郎", location="想定小学校", departed_on=date(2025, 9, 3))
    page = text(form_5(ATTACK, WAJIMA, kept(answer=answer, form5=Form5("該当", "負傷"))))
    assert "高崎" not in page
    said = ["髙﨑𠮷郎", "輪島市想定町1-2", "否かの別該当", "否かの別負傷", "想定小学校令和7年9月3日に退去"]
    assert [each for each in [*said, "収集時刻：令和7年9月1日1時30分"] if each not in page] == []


def test_form_5_for_the_dead_follows_its_fourth_note():
    answer = Told(AT, "deceased", condition="倒壊", death_time=AT, death_place="自宅", location="体育館")
    page = text(form_5(ATTACK, WAJIMA, kept(answer=answer, form5=Form5("非該当", "死亡"))))
    assert "負傷又は疾病の状況死亡死亡の日時：令和7年9月1日1時30分死亡の場所：自宅状況：倒壊" in page
    assert "遺体が安置されている場所：体育館" in page


def test_form_5_has_the_age_that_was_given_and_says_when_it_rests_on_a_name():
    copy = replace(kept(subject=Subject("某", age=80)), name_alone=True)
    page = text(form_5(ATTACK, WAJIMA, copy))
    assert "出生の年月日80歳" in page
    assert "同姓同名" in page


def test_a_subject_that_has_no_era_or_sex_is_printed_as_given():
    page = text(form_5(ATTACK, WAJIMA, kept("not_held", subject=Subject("某", birth_date="1080-04-01", sex="不明"))))
    assert "1080年4月1日" in page
    assert "男女の別不明" in page
