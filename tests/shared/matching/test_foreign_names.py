import pytest

from shared.matching.population import suspects_among
from shared.matching.profiles import profile_of
from shared.matching.suspects import Member
from shared.records.identity import identity_key
from tests.facts import entry
from tests.foreign_names import ONE_PERSON

BORN = {"birth_date": "1991-02-03", "sex": "女"}
HOME = {"address": "石川県輪島市訓練町1-2"}


def findings(*people):
    members = [Member(n, profile_of(entry(person))) for n, person in enumerate(people)]
    return [found.findings[0] for _, _, found in suspects_among(members)]


@pytest.mark.parametrize(("one", "other", "finding"), ONE_PERSON)
def test_a_name_in_another_form_is_a_suspect_and_never_the_same_person(one, other, finding):
    a, b = ({"name": name} | BORN | HOME for name in (one, other))
    assert findings(a, b) == findings(b, a) == [finding]
    assert findings({"name": one} | BORN, b) == findings({"name": one} | HOME, b) == [finding]
    assert findings({"name": one}, b) == []
    assert len({identity_key("x", e.name, e.birth_date, e.sex, e.address) for e in (entry(a), entry(b))}) == 2


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("María José Peña Rodríguez", "María Luisa Peña Rodríguez"),
        ("Nguyen Van Khoa", "Nguyen Van Binh"),
        ("张 小伟", "張 大強"),
        ("김민준", "김서연"),
    ],
)
def test_twins_are_no_suspects(one, other):
    assert findings(*({"name": name} | BORN | HOME for name in (one, other))) == []


def test_another_name_in_another_script_needs_more_than_a_birth_date():
    assert findings({"name": "周 明"} | BORN, {"name": "Zhou Lan"} | BORN) == []


def test_an_alias_or_a_reading_in_latin_letters_counts():
    held = {"name": "訓練 明子", "alias": "Zhou Ming"} | BORN
    assert findings({"name": "周明"} | BORN, held) == ["name_other_script"]
