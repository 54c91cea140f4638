from collections import Counter
from datetime import timedelta

from shared.japanese.dates import now
from tests.browser.people import ROSTER
from tests.nation import SUZU, ok


def drop(clerk, content):
    clerk.page.evaluate(
        """(bytes) => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([Uint8Array.from(bytes)], "名簿.csv"));
          document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
        }""",
        list(content),
    )


def test_a_dropped_roster_is_shown_as_understood_corrected_and_only_then_stored(desk, nation):
    clerk = desk(SUZU, "input")
    page = clerk.open("upload")
    drop(clerk, ROSTER.encode())
    clerk.shows("このように読み取りました")
    assert page.locator(".figures dd").all_inner_texts() == ["3", "3", "0", "0", "1", "1"]
    clerk.inspect("upload-preview")
    with page.expect_response("**/preview"):
        page.get_by_label("おなまえ札").select_option("description")
    assert nation.area(SUZU) == []

    page.dblclick("#confirm")
    clerk.shows("1行は登録されていません")
    clerk.shows("完了", "#imports")
    clerk.inspect("upload-result")
    assert sorted(entry["description"] for entry in nation.area(SUZU)) == ["赤", "青", "青"]

    to_fix = clerk.download("直す行だけのCSVを保存")
    assert to_fix.startswith(b"\xef\xbb\xbf")  # Without it, Excel shows mojibake.
    drop(clerk, to_fix.replace(b"S60.13.40", b"S60.12.4"))
    page.get_by_role("button", name="1人を登録する").click()
    clerk.shows("1人を登録しました")
    assert sorted(entry["description"] for entry in nation.area(SUZU)) == ["赤", "赤", "青", "青"]

    later = ROSTER.replace("S60.13.40", "S60.12.4").replace("7-2,なし", "7-2,あり") + "新顔　一,,,,,,,,,,\n"
    drop(clerk, later.encode())
    clerk.shows("5人を登録する")
    page.get_by_label("おなまえ札").select_option("description")
    clerk.shows("3", "#same")
    assert page.locator("#new, #changed").all_inner_texts() == ["1", "1"]
    page.get_by_text("変更のある人：").click()
    clerk.inspect("upload-compared")


def test_the_clerk_says_what_an_unknown_status_means(desk, nation):
    clerk = desk(SUZU, "input")
    page = clerk.open("upload")
    drop(clerk, "氏名,状況\n訓練 一,救護所\n訓練 二,救護所\n訓練 三,連絡がとれない\n訓練 四,無事\n".encode())
    clerk.shows("1人を登録する")
    assert page.locator("[data-status]").count() == 2
    page.get_by_label("救護所").select_option("injured")
    clerk.shows("3人を登録する")
    assert page.get_by_label("救護所").input_value() == "injured"
    clerk.inspect("upload-statuses")
    page.click("#confirm")
    clerk.shows("3人を登録しました")
    assert sorted(entry["status"] for entry in nation.area(SUZU)) == ["injured", "injured", "uninjured"]


def test_a_register_is_refused_until_the_clerk_says_that_all_were_seen_and_that_holds_for_one_file(desk):
    clerk = desk(SUZU, "input")
    clerk.expected_errors.append("status of 422")
    page = clerk.open("upload")
    drop(clerk, "住民基本台帳\n氏名\n訓練 一\n".encode())
    clerk.shows("住民基本台帳", "#refused")
    clerk.inspect("upload-register")
    page.get_by_label("全員を確認済み").check()
    clerk.shows("1人を登録する")
    drop(clerk, "選挙人名簿\n氏名\n訓練 二\n".encode())
    clerk.shows("選挙人名簿", "#refused")
    page.get_by_label("全員を確認済み").check()
    page.click("#confirm")
    clerk.shows("1人を登録しました")


def test_a_file_that_is_no_roster_is_refused_with_the_cure(desk):
    clerk = desk(SUZU, "input")
    clerk.expected_errors.append("status of 422")
    clerk.open("upload")
    drop(clerk, b"%PDF-1.7\n\0\0\0")
    clerk.shows("CSV", "#refused")
    assert not clerk.page.locator("#confirm").count()


def test_a_households_members_are_counted_and_the_clerk_can_add_one(desk):
    clerk = desk(SUZU, "input")
    page = clerk.open("upload")
    drop(
        clerk,
        "氏名,避難所,配偶者氏名,家族1氏名,家族1年齢,家族2氏名,家族2続柄\n"
        "訓練 一,体育館,訓練 二,訓練 三,9,訓練 四,長男（別居）\n".encode(),
    )
    clerk.shows("2人を登録する")
    clerk.shows("世帯と同じ場所にいない")
    page.get_by_label("配偶者氏名").select_option("member")
    clerk.shows("3人を登録する")
    clerk.inspect("upload-members")


def test_a_list_grown_and_sorted_doubles_nobody_and_keeps_its_location(desk, nation):
    heading, rows = "氏名,生年月日,性別\n", [f"訓練 {n}郎,19{50 + n}-01-01,男\n" for n in range(11)]
    ok(nation.upload(heading + "".join(rows[:4]), SUZU, location="訓練第一避難所"))
    clerk = desk(SUZU, "input")
    page = clerk.open("upload")
    drop(clerk, (heading + "".join(reversed(rows))).encode())
    clerk.shows("このように読み取りました")
    preview = page.inner_text("main")
    page.click("#confirm")
    clerk.shows("完了", "#imports")
    clerk.shows("登録しました")
    locations = Counter(entry.get("location") for entry in nation.area(SUZU))
    assert locations == {"訓練第一避難所": 4, None: 7}
    assert "前の名簿の居所のままにします" in preview


def test_a_day_of_leaving_without_a_year_is_recorded(desk, nation):
    left = now().date() - timedelta(days=6)
    clerk = desk(SUZU, "input")
    page = clerk.open("upload")
    drop(clerk, f"氏名,退所日\n訓練 一,{left.month}/{left.day}\n".encode())
    clerk.shows("1人を登録する")
    page.click("#confirm")
    clerk.shows("1人を登録しました")
    assert [entry.get("departed_on") for entry in nation.area(SUZU)] == [str(left)]
