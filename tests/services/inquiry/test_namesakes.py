"""Namesakes, ages and near matches, through the API and on both search engines."""

import pytest

from shared.japanese.dates import now
from tests.installation import eventually
from tests.nation import CHIYODA, INQUIRER, NOBODY, WAJIMA, ok, refused

YEAR = now().year
KAZUKO = {"name": "山本 和子", "kana": "ヤマモト カズコ", "sex": "女"}
PEOPLE = {
    "80": KAZUKO | {"birth_date": f"{YEAR - 80}-01-01", "description": "白髪、眼鏡、杖", "address": "輪島市訓練町1"},
    "35": KAZUKO | {"birth_date": f"{YEAR - 35}-01-01", "address": "珠洲市訓練町2"},
    "56": KAZUKO | {"birth_date": f"{YEAR - 56}-01-01", "description": "身長160cm", "address": "珠洲市訓練町3"},
    "名簿の5歳": KAZUKO | {"birth_date": "5歳", "address": "金沢市訓練町4"},
    "隠れ": KAZUKO | {"birth_date": f"{YEAR - 105}-01-01", "address": "七尾市訓練町5", "protected": True},
    "清": {"name": "中村 清", "birth_date": f"{YEAR - 82}-01-01"},
    "潔": {"name": "中村 潔", "kana": "ナカムラ キヨシ", "birth_date": f"{YEAR - 27}-01-01", "status": "deceased"},
    "年齢不明": {"name": "訓練 一子"},
}


@pytest.fixture(scope="module")
def town(open_incident):
    nation = open_incident()
    ids = ok(nation.post("/entries", [person | {"location": label} for label, person in PEOPLE.items()]))["ids"]
    nation.ids = dict(zip(PEOPLE, ids, strict=True))
    nation.publish_all()
    return nation


def heard(nation, subject, **more):
    reply = nation.inquire("relative", subject, **more)
    return reply["answer"].get("location", reply["outcome"])


def test_a_description_does_not_leave_the_one_who_has_none(town):
    subject = {"name": "やまもと かずこ", "description": "80歳くらい"}
    assert heard(town, subject) == "ambiguous"
    assert heard(town, subject, identified={"entry": town.ids["80"], "reason": "杖と眼鏡"}) == "80"


def test_a_death_is_not_told_on_a_reading_and_the_namesake_without_one_is_a_candidate(town):
    subject = {"name": "なかむら きよし"}
    assert heard(town, subject) == heard(town, {"name": "中村 潔"}) == "ambiguous"
    assert heard(town, subject | {"age": 82}, identified={"entry": town.ids["清"], "reason": "電話"}) == "清"
    assert heard(town, subject | {"birth_date": PEOPLE["潔"]["birth_date"]}) == "潔"


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"age": 80}, "80"),
        ({"age": "80代"}, "80"),
        ({"birth_date": f"{YEAR - 35}年"}, "35"),
        ({"age": 0}, "名簿の5歳"),
        ({"address": "輪島市"}, "80"),
        ({"age": 105}, None),
        ({"address": "七尾市"}, None),
    ],
)
def test_an_age_or_a_municipality_narrows_an_inquiry_and_a_search_and_never_to_someone_hidden(town, given, expected):
    subject = {"name": "山本和子"} | given
    assert heard(town, subject) == (expected or "not_held")
    page = ok(town.post("/search", subject, org=CHIYODA, role="counter"))
    assert (page["total"], [item["location"] for item in page["items"]]) == ((1, [expected]) if expected else (0, []))
    assert "隠れ" not in str(page)


def test_an_age_is_searched_alone_in_an_area_and_among_near_matches(town):
    def found(part, **fields):
        page = ok(town.post("/search", fields, org=WAJIMA))
        return [each.get("entry", each)["location"] for each in page[part]]

    assert sorted(found("items", age="80歳くらい")) == ["80", "清"]
    assert found("items", age=5, scope="own") == ["名簿の5歳"]
    assert found("near", name="山本和代", age=35) == ["35"]
    assert found("near", name="訓練一子", age=35) == ["年齢不明"]
    assert (found("near", address="輪島市"), found("near", address="七尾市")) == (["80"], [])


def test_an_answer_says_when_it_rests_on_a_name_alone(town):
    subjects = [{"name": "中村 清"}, PEOPLE["清"]]
    replies = [town.inquire("relative", subject) for subject in subjects]
    assert [reply["name_alone"] for reply in replies] == [True, False]
    assert (
        town.get(f"/inquiries/{replies[0]['id']}", org=CHIYODA).items() >= (replies[0] | {"since": "unchanged"}).items()
    )


@pytest.mark.parametrize("given", [{"age": 131}, {"age": "高齢"}, {"age": 20, "birth_date": "1946-01-01"}])
def test_an_age_that_cannot_be_used_is_refused_by_name(town, given):
    subject = {"name": "山本和子"} | given
    inquiry = {"inquirer": INQUIRER | {"relation": "relative"}, "subject": subject}
    assert refused(town.post("/inquiries", inquiry), 422)["errors"][0]["field"] == "subject.age"
    assert refused(town.post("/search", subject), 422)["errors"][0]["field"] == "age"


def test_staff_cannot_choose_someone_hidden_or_ruled_out_by_age(town):
    for label in ("隠れ", "35"):
        inquiry = {"inquirer": INQUIRER | {"relation": "relative"}, "subject": {"name": "山本和子", "age": 100}}
        refused(town.post("/inquiries", inquiry | {"identified": {"entry": town.ids[label], "reason": "勘"}}), 422)


# For each subject: who turns up, and what the watch then says.
ARRIVALS = [
    ({"name": "佐藤 久美"}, {"name": "佐藤 九美"}, "near"),
    ({"name": "鈴木 久美", "birth_date": "1980-04-01"}, {"name": "鈴木 九美"}, "near"),
    ({"name": "田中 花子"}, {"name": "たなか はなこ"}, "near"),
    (
        {"name": "想定 珍名", "birth_date": "1960-07-07"},
        {"name": "そうてい ちんめい", "birth_date": "1960-07-07"},
        "near",
    ),
    ({"name": "伊藤 誠", "birth_date": "1970-05-05"}, {"name": "伊藤 誠", "birth_date": "1970-05-06"}, "near"),
    ({"name": "なかむら きよし"}, PEOPLE["潔"], "near"),
    ({"name": "加藤 学"}, {"name": "加藤 学"}, "match"),
    ({"name": "渡辺 由美"}, {"name": "渡辺 友美", "protected": True}, None),
    ({"name": "吉田 由美"}, {"name": "吉田 友美", "consent": {"family": False}}, None),
    ({"name": "松本 実", "age": 80}, {"name": "松本 実", "birth_date": "20歳"}, None),
]


def watch(nation, reply):
    ok(nation.call("PUT", f"/inquiries/{reply['id']}/watch", org=CHIYODA))


def states(nation):
    watches = nation.get("/watches", org=CHIYODA)["items"]
    return {w["inquiry"]["subject"]["name"]: "near" if w["near"] else "match" if w["found"] else None for w in watches}


def test_a_watch_reports_each_near_match_unless_it_is_hidden(nation):
    for subject, _, _ in ARRIVALS:
        watch(nation, nation.inquire("relative", subject))
    ok(nation.post("/entries", [person for _, person, _ in ARRIVALS]))
    nation.publish_all()
    expected = {subject["name"]: state for subject, _, state in ARRIVALS}
    eventually(lambda: states(nation) == expected)
    assert heard(nation, {"name": "なかむら きよし"}) == "ambiguous"
    nation.enter({"name": "佐藤 九美"}, consent=NOBODY)
    eventually(lambda: states(nation) == expected | {"佐藤 久美": None})


def test_a_watch_reports_a_near_match_who_comes_to_match(nation):
    person = {"name": "想定 珍名", "birth_date": "1960-07-07", "sex": "男", "address": "輪島市訓練町9"}
    nation.enter(person)
    nation.publish_all()
    watch(nation, nation.inquire("relative", person | {"name": "そうてい ちんめい"}))
    nation.enter(person, kana="ソウテイ チンメイ")
    nation.publish_all()
    eventually(lambda: states(nation) == {"そうてい ちんめい": "match"})
