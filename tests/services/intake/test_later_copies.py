"""A row is known within its own list, wherever it stands."""

import json
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest
from msgspec import convert, msgpack
from msgspec.structs import replace

from services.intake.imports.recognition import EarlierList, Uploader, compare, copy_of
from services.intake.listed_rows import ListedRow, listed_row
from tests.accounts import Staff
from tests.nation import WAJIMA, at, ok
from tests.rosters import HOME
from tests.rosters import rows as rows_read

HEAD = "氏名,生年月日,性別,備考\n"
FIRST = "訓練第一避難所"


def people(count):
    return [f"訓練 {chr(0x4E20 + n)}子,{1930 + n % 80}-04-{n % 28 + 1},女,\n" for n in range(count)]


def compared(nation, content, role="input", **fields):
    files = {"file": ("x.csv", content.encode())}
    return ok(nation.call("POST", "/imports/preview", role=role, files=files, data=fields))


def verdicts(nation, content, **fields):
    """New, changed and the same, as shown before storing. Storing must then agree."""
    shown, stored = compared(nation, content, **fields), ok(nation.upload(content, **fields))
    assert (shown["changed"], shown["same"]) == (stored["changed"], stored["already_stored"])
    return shown["new"], shown["changed"], shown["same"]


def count(nation):
    return nation.get("/area?limit=1")["total"]


def test_a_list_that_has_grown_and_been_sorted_doubles_nobody(nation):
    rows = people(1100)
    assert verdicts(nation, HEAD + "".join(Random(1).sample(rows, 400))) == (400, 0, 0)
    assert verdicts(nation, HEAD + "".join(sorted(rows))) == (700, 0, 400)
    assert count(nation) == 1100


def test_a_note_an_added_item_and_a_mended_sex_are_the_same_people_at_every_tier(nation):
    ok(nation.upload(f"{HEAD}訓練 一,S55.4.1,男,\n訓練 二,,,\n訓練 三,S55.4.1,男,\n訓練 四,,,\n"))
    nation.publish_all()
    later = f"{HEAD}訓練 四,,,\n訓練 三,S55.4.1,女,\n訓練 二,S60.1.1,,\n訓練 一,S55.4.1,男,毛布\n"
    assert [row["name"] for row in compared(nation, later)["changed_rows"]] == ["訓練 三", "訓練 二", "訓練 一"]
    assert verdicts(nation, later) == (0, 3, 1)
    nation.publish_all()
    assert (count(nation), len(nation.search("partial", name="訓練"))) == (4, 4)


@pytest.mark.parametrize("field", ["address", "description", "name"])
def test_the_same_file_with_a_column_corrected_doubles_nobody(nation, field):
    content = f"氏名,生年月日,性別,おうち\n訓練 一,S55.4.1,男,{HOME}\n訓練 二,,,{HOME}\n"
    columns = {"おうち": field} | ({"氏名": "alias"} if field == "name" else {})
    ok(nation.upload(content))
    assert (verdicts(nation, content, columns=json.dumps(columns)), count(nation)) == ((0, 2, 0), 2)


def test_twins_stay_two_and_a_namesake_is_not_taken_for_someone_who_has_gone(nation):
    others = "".join(people(5))
    twins = "訓練 ベビー,R7.9.1,女,{}\n訓練 ベビー,R7.9.1,女,{}\n"
    ok(nation.upload(f"{HEAD}{others}{twins.format('', '')}訓練 和子,S21.1.1,女,\n"))
    later = f"{HEAD}{twins.format('発熱', '')}{others}訓練 和子,H3.1.1,女,\n"
    assert [row["name"] for row in compared(nation, later)["doubtful_rows"]] == ["訓練 和子"]
    assert verdicts(nation, later) == (1, 1, 6)
    names = [entry["name"] for entry in nation.area()]
    assert (names.count("訓練 ベビー"), names.count("訓練 和子")) == (2, 2)


def test_a_name_with_an_age_that_does_not_fit_is_someone_else_and_so_is_one_on_a_new_list(nation):
    others = "訓練 一,\n訓練 二,\n訓練 三,\n"
    ok(nation.upload(f"氏名,年齢\n{others}訓練 和子,80\n"))
    assert verdicts(nation, f"氏名,年齢\n{others}訓練 和子,35\n") == (1, 0, 3)
    assert verdicts(nation, f"氏名,年齢\n{others}", new_list="true") == (3, 0, 0)
    assert count(nation) == 8


def test_a_list_sent_again_with_no_location_keeps_the_stored_one_and_says_so(nation):
    rows = "氏名,生年月日,性別,住所,状況\n訓練 一,S55.4.1,男,{0},{1}\n訓練 二,,,,{1}\n訓練 三,,,,\n"
    ok(nation.upload(rows.format(HOME, "無事"), location=FIRST))
    assert compared(nation, rows.format(HOME, "軽症"))["locations_kept"] == 3
    result = ok(nation.upload(rows.format(HOME, "軽症")))
    assert (result["changed"], any("no location" in each for each in result["warnings"])) == (2, True)
    assert [entry["location"] for entry in nation.area()] == [FIRST] * 3
    nation.publish_all()
    assert len(nation.search(location=FIRST)) == 3


def test_a_few_rows_sent_alone_do_not_make_the_others_new_tomorrow(nation):
    rows = people(9)
    ok(nation.upload(HEAD + "".join(rows)))
    rows[4] = rows[4].replace("女,", "女,毛布")
    assert verdicts(nation, HEAD + rows[4]) == (0, 1, 0)
    assert verdicts(nation, HEAD + "".join(rows)) == (0, 0, 9)


def test_two_copies_at_once_store_everyone_once(nation):
    rows = people(1300)
    nation.installation.token(WAJIMA, "input")
    with ThreadPoolExecutor() as threads:
        copies = [HEAD + "".join(rows), HEAD + "".join(reversed(rows))]
        assert all(each.is_success for each in threads.map(nation.upload, copies))
    assert count(nation) == 1300


def test_another_id_cannot_learn_from_a_short_file_who_is_on_a_list(nation):
    rows = [*people(4), "訓練 隠子,S55.4.1,女,支援措置\n"]
    ok(nation.upload(HEAD + "".join(rows), location="秘密の施設"))
    prober = Staff(nation.installation, "input")

    def send(path, content):
        return ok(prober.call("POST", f"/incidents/{nation.id}/imports{path}", files={"file": ("x", content.encode())}))

    on_it, not_on_it = (send("/preview", f"{HEAD}訓練 {name},S55.4.1,女,\n") for name in ("隠子", "他子"))
    assert [(each["new"], each["doubtful"], each["locations_kept"]) for each in (on_it, not_on_it)] == [(1, 0, 0)] * 2
    send("", f"{HEAD}訓練 隠子,S55.4.1,女,\n")
    assert "秘密" not in prober.call("GET", f"/incidents/{nation.id}/entries").text


@pytest.mark.parametrize("on_the_internet", [False, True])
def test_even_with_most_of_a_list_someone_hidden_is_as_new_as_a_stranger_and_is_not_doubled(nation, on_the_internet):
    sender = Staff(nation.installation, "input")
    prober = sender if on_the_internet else Staff(nation.installation, "input")

    def send(staff, path, last_row, url="", **data):
        files = {"file": ("x", (HEAD + "".join(people(5)) + last_row).encode())}
        result = ok(staff.call("POST", f"/incidents/{nation.id}/imports{path}", url, files=files, data=data))
        return {key: value for key, value in result.items() if isinstance(value, int)}

    send(sender, "", "訓練 隠子,S55.4.1,女,支援措置\n", location="秘密の施設")
    url = nation.installation.internet_url if on_the_internet else ""
    for note in ("", "支援措置"):
        on_it, not_on_it = (
            send(prober, "/preview", f"訓練 {name},S55.4.1,女,{note}\n", url) for name in ("隠子", "他子")
        )
        assert on_it == not_on_it
    send(prober, "", "訓練 隠子,S55.4.1,女,\n", url)
    assert "location" not in ok(prober.call("GET", f"/incidents/{nation.id}/entries"))["items"][0]
    assert count(nation) == 6


@pytest.mark.parametrize(
    "short",
    [
        "訓練 和子,,女,,訓練第二避難所,\n",
        "訓練 和子,,女,,訓練第一避難所,\n",
        "訓練 和子,,女,,訓練遺体安置所,死亡\n",
        "訓練 花子,S21.1.1,女,東京都港区訓練町1-1,訓練第二避難所,\n",
        "訓練 花子,S21.1.1,女,,訓練総合病院,\n訓練 和子,,女,,訓練総合病院,\n",
        "不明,,男,,訓練第一避難所,\n",
    ],
)
def test_a_short_file_is_not_taken_for_namesakes_on_a_long_list(nation, short):
    head = "氏名,生年月日,性別,住所,居所,状況\n"
    rows = ["訓練 和子,,女,", f"訓練 花子,S21.1.1,女,{HOME}", "不明,,男,", *(f"訓練 {n}郎,,男," for n in "一二三四")]
    ok(nation.upload(head + "".join(f"{row},{FIRST},\n" for row in rows)))
    assert verdicts(nation, head + short) == (short.count("\n"), 0, 0)


def test_a_list_is_known_under_another_name_for_its_place_and_when_another_id_sends_a_part(nation):
    rows = people(40)
    ok(nation.upload(HEAD + "".join(rows[:20]), location="訓練中学校"))
    assert verdicts(nation, HEAD + "".join(sorted(rows)), location=FIRST) == (20, 20, 0)
    files, data = {"file": ("x", (HEAD + "".join(rows[:12])).encode())}, {"location": FIRST}
    assert ok(nation.call("POST", "/imports", role="counter", files=files, data=data))["already_stored"] == 12
    assert count(nation) == 40


def test_a_note_does_not_undo_a_departure_but_clearing_the_lists_own_does(nation):
    rows = "氏名,退所日,備考\n訓練 一,,{}\n訓練 二,{},\n訓練 三,,\n"
    ok(nation.upload(rows.format("", "2025-09-02"), location=FIRST, written_at=at(9)))
    nation.mark(nation.area()[0]["id"], "departure", on="2025-09-03")
    ok(nation.upload(rows.format("毛布", "在所中"), location=FIRST))
    assert {entry["name"]: entry.get("departed_on") for entry in nation.area()} == {
        "訓練 一": "2025-09-03",
        "訓練 二": None,
        "訓練 三": None,
    }


def test_a_namesake_of_someone_protected_who_has_gone_is_found_but_a_new_refusal_reaches_a_mended_row(nation):
    others = "".join(people(5))
    ok(nation.upload(f"{HEAD}{others}訓練 和子,S21.1.1,女,支援措置\n訓練 太朗,S30.1.1,男,\n"))
    nation.publish_all()
    later = f"{HEAD}{others}訓練 和子,H3.5.5,女,\n訓練 太郎,S30.1.1,男,支援措置\n"
    assert compared(nation, later)["doubtful"] == 2
    ok(nation.upload(later))
    nation.publish_all()
    assert (nation.is_found("訓練 和子"), nation.is_found("訓練 太朗")) == (True, False)


def test_an_exported_row_that_is_edited_is_the_same_person(nation):
    nation.enter({"name": "訓練 一"}, location=FIRST, written_at=at(9))
    exported = nation.call("GET", "/area/export?format=csv").content.decode()
    assert compared(nation, exported)["same"] == 1
    ok(nation.upload(exported.replace(FIRST, "訓練総合病院")))
    assert [entry["location"] for entry in nation.area()] == ["訓練総合病院"]


def test_a_list_that_format_1_stored_is_known_again(nation):
    rows = people(6)
    ok(nation.upload(HEAD + "".join(rows[:4]), location=FIRST))
    nation.installation.sql("intake", "DELETE FROM lists WHERE incident = $1", nation.id)
    nation.installation.sql("intake", "UPDATE imports SET listed = false WHERE incident = $1", nation.id)
    assert (verdicts(nation, HEAD + "".join(rows), location=FIRST), count(nation)) == ((2, 0, 4), 6)


SHELTER_LIST = "世帯番号,氏名,避難形態,要配慮\n1,訓練 一,避難所,透析\n1,訓練 二,避難所,\n2,救護 三,車,\n"


def households(nation):
    return {entry["name"]: entry.get("household") for entry in nation.area()}


def test_a_later_copy_keeps_its_households_even_if_it_gives_no_location(nation):
    ok(nation.upload(SHELTER_LIST, location=FIRST))
    before = households(nation)
    assert before["訓練 一"] == before["訓練 二"] != before["救護 三"]
    assert verdicts(nation, SHELTER_LIST.replace("透析", "透析、車椅子")) == (0, 1, 2)
    assert households(nation) == before


def test_a_change_in_only_the_way_of_staying_is_a_change(nation):
    ok(nation.upload(SHELTER_LIST, location=FIRST))
    assert verdicts(nation, SHELTER_LIST.replace(",車,", ",親戚・知人宅,"), location=FIRST) == (0, 1, 2)
    assert {entry["name"]: entry["stay"] for entry in nation.area()}["救護 三"] == "relatives"


def test_rows_that_were_listed_before_entries_had_households_are_the_same_rows():
    def listed(row):
        return listed_row(row, "drill", "clerk")

    def as_released(row):
        entry = replace(row.entry, household=None, stay=None, care=None)
        without_the_last_two = msgpack.decode(msgpack.encode(listed(replace(row, entry=entry))))[:-2]
        return convert(without_the_last_two, ListedRow)

    read = rows_read("世帯番号,氏名,要配慮\n1,訓練 一,透析\n2,訓練 一,車椅子\n3,救護 三,\n4,給水 四,\n")
    new, uploader = [*map(listed, reversed(read))], Uploader(0, True, False)
    copy = copy_of(new, EarlierList([*map(as_released, read)], is_this_file=False), uploader)
    comparisons, _ = compare(new, [copy], uploader, again=False)
    assert [each.verdict for each in comparisons.values()] == ["same"] * 4
