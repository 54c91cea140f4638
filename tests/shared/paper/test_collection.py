"""Forms 1 and 2 lose nothing of an entry, and never read as more consent than was given."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime
from uuid import uuid4

import pytest
from msgspec.structs import replace

from shared.forms.form import LIMITS
from shared.paper.collection import form_1, form_2
from shared.records.entry import Consent, ConsentGiver, Entry
from tests.shared.paper.reading import ATTACK, DRILL, QUAKE, circled, metadata, pages, size_in_millimetres, text

ENTRY = Entry(
    id=uuid4(),
    written_at=datetime(2025, 8, 31, 15, 5, tzinfo=UTC),
    status="injured",
    name="髙﨑 𠮷郎",
    kana="タカサキ ヨシロウ",
    alias="よっちゃん",
    birth_date=date(1980, 4, 1),
    sex="male",
    postal_code="9280001",
    address="石川県輪島市訓練町1番地",
    nationality="ベトナム",
    description="眼鏡",
    evacuee=True,
    severity="minor",
    condition="捻挫",
    location="訓練小学校",
    location_address="訓練町9番地",
    location_kind="shelter",
    contact="090-0000-0000",
    remarks="{nb}**常備薬**<b>(\\",
    consent=Consent(True, False, True),
)
DEAD = replace(
    ENTRY,
    status="deceased",
    death_time=datetime(2025, 8, 30, 1, 0, tzinfo=UTC),
    death_place="倒壊家屋",
    consent=Consent(None, ("name",), False),
    consent_giver=ConsentGiver("髙﨑花子", "長女", "訓練町2番地", "090-0000-0001"),
)


@pytest.mark.parametrize("form", [form_1, form_2])
def test_a_blank_form_is_one_a4_page_that_cites_only_the_law_in_force(form):
    [attack], [quake] = pages(blank := form(ATTACK)), pages(form(QUAKE))
    assert size_in_millimetres(blank) == (210, 297)
    assert circled(blank) == []
    assert "国民保護法第94条第1項" in attack
    assert not [word for word in ("準用", "訓練", "未確認") if word in attack]
    assert "国民保護法" not in quake
    assert "災害対策基本法第86条の15" in quake
    assert "準用" in quake


@pytest.mark.parametrize("form", [form_1, form_2])
def test_either_form_prints_every_field_as_typed_on_one_page(form):
    [page] = pages(pdf := form(ATTACK, DEAD))
    typed = ["髙﨑𠮷郎", "タカサキヨシロウ", "よっちゃん", "眼鏡", "捻挫", "倒壊家屋", "ベトナム", DEAD.remarks]
    typed += [DEAD.address, DEAD.location, DEAD.location_address, DEAD.contact, "髙﨑花子", "長女", "訓練町2番地"]
    worded = ["令和7年9月1日0時05分", "昭和55年4月1日", "令和7年8月30日10時00分", "〒928-0001", "軽症", "氏名のみ"]
    assert [each for each in [*typed, *worded, "区分：避難所", "【避難住民】該当"] if each not in page] == []
    assert "髙" not in str(metadata(pdf))


def test_choices_are_circled():
    assert circled(form_1(ATTACK, ENTRY)) == ["男", "その他", "負傷", "回答を希望しない", "同意する"]
    assert circled(form_2(ATTACK, replace(DEAD, sex="female", nationality="日本"))) == ["女", "日本", "同意しない"]


def test_not_asked_and_a_list_of_fields_are_written_in_their_boxes_and_never_circled_as_consent():
    pdf = form_1(ATTACK, replace(ENTRY, consent=Consent(None, True, ("name", "location")), protected=True))
    assert circled(pdf) == ["男", "その他", "負傷"]
    page = text(pdf)
    assert "未確認" in page[page.index("⑫親族") : page.index("⑬知人")]
    assert "氏名、居所のみ" in page[page.index("⑭①") : page.index("※備考")]
    assert page.count("支援措置") == 4


def test_a_character_that_the_font_lacks_is_marked_and_its_code_point_given():
    page = text(form_1(ATTACK, replace(ENTRY, name="Nguye\u0302\u0303n Hương", alias="김민 张伟 ᠮᠣ \U000f0000")))
    assert "NguyễnHương" in page
    assert "김민张伟〓〓[*1]〓[*2]" in page
    assert "[*1]U+182EU+1823[*2]U+F0000" in page


def test_a_variation_selector_picks_the_fonts_variant_or_else_the_base_character():
    page = text(form_1(ATTACK, replace(ENTRY, name="葛\U000e0100城\U000e01ef\ufa19")))
    assert "葛\U000e0100城\ufa19" in page
    assert "〓" not in page


def test_the_longest_entry_runs_on_with_nothing_clipped_and_every_page_marked_as_a_drill():
    letters = {"name": "ゐ", "nationality": "ゑ", "description": "W", "condition": "ヰ", "contact": "ヱ"}
    longest = {field: letter * LIMITS[field] for field, letter in letters.items()}
    longest["remarks"] = "ぬ\r\n" * 100 + "ぬ" * (LIMITS["remarks"] - 300)
    found = pages(form_1(DRILL, replace(ENTRY, address=None, location=None, location_address=None, **longest)))
    assert all("訓練" in page and f"{n}/{len(found)}" in page for n, page in enumerate(found, 1))
    for typed in longest.values():
        assert "".join(found).count(typed[0]) == typed.count(typed[0])


def test_forms_made_at_the_same_time_do_not_mix():
    names = ["辻\U000e0100一郎", "葛\U000e0100二郎"]
    with ThreadPoolExecutor() as pool:
        first, second = map(text, pool.map(lambda name: form_1(ATTACK, replace(ENTRY, name=name)), names))
    assert first.replace(*names) == second
