import pytest

from services.intake.rosters.mending import Mending
from shared.problems import Invalid
from tests.rosters import opened, read, rows, xlsx


@pytest.mark.parametrize(
    ("title", "heading", "cause"),
    [
        ("住民基本台帳（抜粋）", "性別", "住民基本台帳"),
        ("住 民 票 デ ー タ", "性別", "住 民 票"),
        ("令和7年度 避難行動要支援者名簿 120名", "避難場所", "避難行動要支援者名簿"),
        ("災害時要援護者台帳", "状況", "災害時要援護者台帳"),
        ("訓練町 町内会名簿", "性別", "町内会名簿"),
        ("訓練小学校 3年1組 児童名簿", "性別", "児童名簿"),
        ("避難行動要支援者名簿", "安否", "避難行動要支援者名簿"),
        ("", "住民となった年月日", "住民となった年月日"),
        ("名簿", "避難支援等を必要とする事由", "避難支援等を必要とする事由"),
        ("未避難者一覧", "性別", "未避難者一覧"),
        ("まだ避難していない方", "性別", "避難していない方"),
        ("避難指示対象世帯一覧", "性別", "避難指示対象"),
        ("訓練町会名簿", "性別", "町会名簿"),
        ("住民基本台帳 世帯一覧 市民課", "性別", "住民基本台帳"),
        ("", "最終目撃場所", "最終目撃場所"),
        ("", "宛名番号,本籍", "宛名番号、本籍"),
    ],
)
def test_a_register_is_refused_whole_with_its_cause_unless_all_were_seen(title, heading, cause):
    content = f"{title}\n氏名,年齢,{heading}\n訓練 一,80,\n"
    with pytest.raises(Invalid) as raised:
        opened(content)
    assert (raised.value.errors[0].field, cause in raised.value.phrase.ja) == ("file", True)
    assert read(content, "name", all_seen=True) == ["!安否" if heading == "安否" else "訓練 一"]


@pytest.mark.parametrize(
    ("above", "heading"),
    [
        ("避難住民名簿", "性別"),
        ("避難者名簿（避難行動要支援者を含む）", "性別"),
        ("福祉避難所 要配慮者名簿", "要介護度"),
        ("避難行動要支援者 受付簿", "性別"),
        ("要配慮者一覧\n避難所名,訓練公民館", "性別"),
        ("児童名簿", "避難先"),
        ("避難者名簿", "避難支援者"),
        ("※住民基本台帳の表記で書いてください。", "住民票の住所"),
        ("", "避難行動要支援者"),
        ("", "宛名番号"),
        ("避難者カード\n避難行動要支援者名簿への登録,有", "性別"),
        ("住民基本台帳 支援措置対象者名簿", "性別"),
        ("訓練市 戸籍住民係\n避難者名簿", "性別"),
        ("安否確認済み住民一覧", "性別"),
        ("避難児童名簿", "性別"),
        ("避難行動要支援者（避難済）一覧", "性別"),
        ("", "平常時の服薬"),
        ("", "二次避難予定"),
        ("", "入所日,個別避難計画"),
    ],
)
def test_a_shelters_own_list_is_not_taken_for_a_register(above, heading):
    assert read(f"{above}\n氏名,年齢,{heading}\n訓練 一,80,\n【避難行動要支援者】\n訓練 二,90,\n", "name") == [
        "訓練 一",
        "訓練 二",
    ]


def test_a_register_used_as_a_checklist_gives_only_those_who_were_seen():
    content = "避難行動要支援者名簿\n氏名,避難場所,安否\n一,公民館,無事\n二,公民館,\n三,公民館,不在\n四,公民館,○\n"
    assert read(content, "name") == ["一", "!安否", "!安否", "四"]


def test_a_register_beside_a_roster_is_refused_row_by_row_and_again_when_sent_back():
    table = [["氏名", "性別"], ["訓練 一", "男"]]
    book = xlsx({"避難者": table, "住基": table})
    assert read(book, "name") == ["訓練 一", "!氏名"]
    with pytest.raises(Invalid):
        opened(Mending("ja").text_for(rows(book)[1]))


@pytest.mark.parametrize(("heading", "cell"), [("所在状況", "在宅"), ("避難区分", "車椅子"), ("避難形態", "福祉")])
def test_what_a_register_held_before_the_disaster_is_no_check(heading, cell):
    content = f"避難行動要支援者名簿\n氏名,{heading}\n一,{cell}\n二,無事\n"
    assert read(content, "name") == ["!氏名", "二"]


def test_those_who_have_not_evacuated_are_refused_beside_those_who_have():
    content = "避難者,,未避難者,\n氏名,年齢,氏名,年齢\n訓練 一,50,訓練 二,60\n"
    assert read(content, "name") == ["訓練 一", "!未避難者 氏名"]
