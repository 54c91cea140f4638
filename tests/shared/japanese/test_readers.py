"""Properties of the address and name readers."""

from hypothesis import given
from hypothesis import strategies as st

from shared.bodies import bodies
from shared.japanese.addresses import address_key, split_address
from shared.japanese.dates import in_era, is_rough_date, is_rough_time, read_date, read_time
from shared.japanese.names import name_forms, name_key
from shared.japanese.places import place_of
from shared.problems import Unreadable

WIDE = {code: code + 0xFEE0 for code in range(0x21, 0x7F)} | {0x20: 0x3000}
HIRAGANA = {code: code - 0x60 for code in range(0x30A1, 0x30F7)}
OLD_FORMS = str.maketrans("高崎辺浜沢吉", "髙﨑邊濱澤𠮷")
municipalities = st.sampled_from([body for body in bodies().values() if body.tier == "municipality"])
numbers = st.tuples(st.integers(1, 40), st.integers(1, 999), st.integers(1, 99))
words = st.text("高崎辺浜沢吉斎斉山三カガキヤャー", min_size=1, max_size=3).filter(lambda word: word[0] != "ー")
anything = st.text(
    st.sampled_from("〇一十千09-ーノ丁目番地号条大字町区市都上ル 々ヶ(?)S昭元年月日./:時")
    | st.characters(exclude_categories=["Cs"]),
    max_size=20,
)


def in_kanji(number):
    digits = " 一二三四五六七八九"
    parts = zip(f"{number:03}", ["百", "十", ""], strict=True)
    return "".join(
        (digits[int(digit)] if digit != "1" or not unit else "") + unit for digit, unit in parts if digit != "0"
    )


def spellings(body, town, numbers):
    start = bodies()[body.reports_to].name + body.county + body.name
    for pattern in ("{}-{}-{}", "{}丁目{}番{}号", "{}丁目{}番地の{}", "{}ー{}−{}"):
        yield start + town + pattern.format(*numbers)
        yield f"〒100-0001 {start} 大字{town} {pattern.format(*numbers)}".translate(WIDE)
    yield start + town + "{}丁目{}番{}号".format(*map(in_kanji, numbers))


@given(municipalities, st.sampled_from(["訓練町", "三木", "一の坂", "霞が関"]), numbers, numbers)
def test_an_address_has_one_key_however_it_is_written_and_another_for_any_other_number(body, town, ours, theirs):
    (key,) = set(map(address_key, spellings(body, town, ours)))
    assert key is not None
    assert all((address_key(other) == key) == (ours == theirs) for other in spellings(body, town, theirs))


@given(municipalities, municipalities)
def test_leaving_out_the_prefecture_never_gives_another_municipalitys_key(ours, theirs):
    full = next(spellings(theirs, "訓練町", (1, 2, 3)))
    assert ours == theirs or address_key(f"{ours.name}訓練町1-2-3") != address_key(full)
    assert split_address(full) == (bodies()[theirs.reports_to].name, theirs.county + theirs.name, "訓練町1-2-3")


@given(words, words, st.sampled_from(["", " ", "　", "・"]))
def test_a_name_has_one_key_in_any_notation(family, given, gap):
    written = f"{family}{gap}{given}".translate(OLD_FORMS).translate(HIRAGANA)
    assert name_key(written) == name_key(f"{family} {given}\U000e0100") is not None
    assert name_forms(f"{given} {family}").written[-1] in name_forms(f"{family} {given}").reordered


@given(words, words)
def test_names_that_differ_in_a_character_have_different_keys(a, b):
    assert (name_key(f"訓練 {a}") == name_key(f"訓練 {b}")) == (a == b)


@given(st.dates().filter(lambda day: 1890 <= day.year <= 2100))
def test_a_date_that_is_printed_in_its_era_reads_back(day):
    assert read_date(in_era(day)) == day


@given(anything)
def test_no_text_crashes_a_reader_and_none_is_both_a_date_and_a_rough_one(text):
    assert address_key(text) != "" != name_key(text)
    assert set(place_of(text).as_written()) <= set(place_of(text).shortenings())
    for read, is_rough in ((read_date, is_rough_date), (read_time, is_rough_time)):
        try:
            read(text)
        except Unreadable:
            continue
        assert not is_rough(text)
