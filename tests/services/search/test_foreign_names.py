import pytest

from shared.matching.evidence import FINDINGS
from tests.foreign_names import ONE_PERSON
from tests.nation import CHIYODA, WAJIMA, ok


@pytest.fixture(scope="module", params=[0, 1], ids=["first-held", "second-held"])
def held(request, open_incident):
    """An incident that holds one form of each name, and the other forms."""
    nation, side = open_incident(), request.param
    people = [{"name": names[side], "birth_date": "1991-02-03"} for names in ONE_PERSON]
    hidden = [{"name": name, "protected": True} for name in ("陳 麗華", "Elena Sofía Ríos Vidal", "한지우")]
    ok(nation.post("/entries", people + hidden))
    nation.publish_all()
    return nation, {names[1 - side]: (names[side], names[2]) for names in ONE_PERSON}


def near(nation, org=CHIYODA, role="counter", **fields):
    page = ok(nation.post("/search", fields, org=org, role=role))
    assert page["items"] == []
    return [(each["entry"]["name"], *each["reasons"]) for each in page["near"]]


def test_a_name_in_another_form_is_the_nearest_match(held):
    nation, wanted = held
    assert {asked: near(nation, name=asked)[:1] for asked in wanted} == {
        asked: [(name, FINDINGS[finding].phrase.en)] for asked, (name, finding) in wanted.items()
    }


def test_it_never_answers_an_inquiry_and_the_public_finds_no_other_script(held):
    nation, wanted = held
    for asked in list(wanted)[::5]:
        name = wanted[asked][0]
        assert near(nation, WAJIMA, "organiser", scope="own", name=asked, birth_date="1991-02-03")[0][0] == name
        assert near(nation, name=asked, birth_date="1950-01-01") == []
        assert nation.is_found(asked) == (wanted[asked][1] in ("name_some_words", "name_other_forms"))
        assert nation.inquire("relative", {"name": asked})["outcome"] == "not_held"


def test_nobody_hidden_or_unlike_is_offered(held):
    for name in ("陈丽华", "Chen Lihua", "Elena Ríos", "Han Jiwoo", "Zhou Lan", "Ria Pen"):
        assert near(held[0], name=name) == [], name
