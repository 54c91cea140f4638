import pytest

from shared.problems import Invalid
from tests.rosters import opened, read, rows

NOT_SEEN = (
    "行方がわからない|連絡がとれない|連絡が取れていません|未避難|避難していない|避難予定|亡くなりました|believed_missing|believed_dead|"
    "information_sought|不明|確認中|未確認|×|2|1|応答なし|心肺停止|土砂の下|無事らしい|無事？|無事（未確認）|死亡（推定）|"
    "無事、その後連絡なし|家族は避難済|救助中|not safe|unknown|入院後に他界|無事・負傷|昨日まで無事|無事（地震前）|"
    "がれきの下にいる|倒壊した自宅にいる|避難予定公民館|電話で確認中"
)
SEEN = (
    "無事|無事です|元気|避難済|避難中|在宅避難|車中泊|親戚宅に避難|訓練病院に入院中|退所|右足骨折|発熱あり|軽傷（左手の切り傷）|"
    "1.無事|○|けがなし|避難済み（体育館）|Safe|I am safe|believed_alive|is_note_author|意識不明|1/2 退院|"
    "電話で確認済|面会済|福祉避難所へ移動|訓練公民館|1.5次避難所|チェックイン|外泊|入院治療中|手術後|ICU|無事（10日まで滞在）|"
    "私は無事です|家族と避難|車中泊避難|高血圧で服薬中"
)


@pytest.mark.parametrize(
    "heading",
    [
        "状況",
        "状態",
        "安否",
        "避難状況",
        "Status",
        "現在の安否について",
        "ご無事ですか？",
        "消息",
        "訪問結果",
        "1/3の状況",
    ],
)
def test_only_a_value_that_is_known_to_mean_seen_alive_is_stored(heading):
    def outcomes(values):
        content = f"氏名,避難所,{heading}\n" + "".join(f"訓練 一,体育館,{value}\n" for value in values)
        return dict(zip(values, read(content, "name"), strict=True))

    assert outcomes(NOT_SEEN.split("|")) == dict.fromkeys(NOT_SEEN.split("|"), f"!{heading}")
    assert outcomes(SEEN.split("|")) == dict.fromkeys(SEEN.split("|"), "訓練 一")


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("健康状態", "薬が切れそう", (None, "薬が切れそう")),
        ("健康状態", "昨夜亡くなりました", "!健康状態"),
        ("体調", "連絡がつかず", "!体調"),
        ("被害状況", "自宅が全壊", (None, "自宅が全壊")),
        ("被害状況", "瓦が落ちた", (None, "瓦が落ちた")),
        ("被害状況", "倒壊家屋の下敷き", "!被害状況"),
        ("避難区分", "帰宅困難者", (None, "帰宅困難者")),
        ("所在", "不明", "!所在"),
        ("連絡", "とれず", "!連絡"),
        ("備考", "1/2から連絡不通", "!備考"),
        ("安否,状況", "無事,家の片付け", ("uninjured", "家の片付け")),
        ("安否,状況", "無事,3日から連絡がない", "!状況"),
        ("安否,状況", "死亡,家屋の下敷き", ("deceased", "家屋の下敷き")),
        ("負傷の有無,状況", "無,家の片付け", "!状況"),
        ("安否,安否（2回目）", "無事,音沙汰なし", "!安否（2回目）"),
        ("安否,安否（2回目）", "死亡,無事", "!安否"),
        ("避難所,避難済", "体育館,", "!避難済"),
        ("避難所,避難済", "体育館,1", (None, None)),
        ("避難状況", "", "!避難状況"),
        ("status,last_known_location", ",Harbour", "!status"),
        ("備考", "行方がわからない", "!備考"),
        ("備考", "行方がわからない夫を探している", (None, None)),
        ("避難所,安否未確認", "体育館,○", "!安否未確認"),
        ("備考", "亡くなりました", "!備考"),
        ("家族の安否,安否確認者,自宅の状況", "不明,受付,不明", (None, None)),
    ],
)
def test_the_heading_decides_what_free_text_and_a_blank_mean(headings, cells, expected):
    assert read(f"氏名,{headings}\n訓練 一,{cells}\n", "status", "condition") == [expected]


def test_the_clerk_says_what_a_value_means_in_any_width():
    content = "氏名,安否\n一,Ａ\n二,b\n三,亡くなりました\n四,D\n五,E\n"
    statuses = {"A": "alive", "B": "負傷", "亡くなりました": "deceased", "D": "missing"}
    assert read(content, "status", statuses=statuses) == [None, "injured", "deceased", "!安否", "!安否"]
    unexplained = [row.unknown_statuses for row in rows(content, clarified={"statuses": statuses})[3:]]
    assert unexplained == [(), (("安否", "E"),)]


@pytest.mark.parametrize(
    "statuses", [{"a": "fine"}, {" ": "alive"}, {"a" * 301: "alive"}, {"a": "alive", "Ａ": "死亡"}]
)
def test_a_meaning_that_cannot_be_used_is_refused(statuses):
    with pytest.raises(Invalid) as raised:
        opened("氏名\n訓練 一\n", clarified={"statuses": statuses})
    assert raised.value.errors[0].field == "statuses"


@pytest.mark.parametrize(
    ("cells", "kind", "remarks"),
    [
        ("災害関連死,", "related", None),
        ("死亡,関連死", "related", None),
        ("死亡,直接死", "direct", None),
        ("死亡,", None, None),
        ("死亡,関連死（申請中）", None, "死亡の区分: 関連死（申請中）"),
        ("無事,非該当", None, "死亡の区分: 非該当"),
    ],
)
def test_a_related_death_is_read_and_other_words_about_it_lose_nobody(cells, kind, remarks):
    [row] = rows(f"氏名,安否,死亡の区分\n訓練　一,{cells}\n")
    assert (row.entry.death_kind, row.entry.remarks) == (kind, remarks)
