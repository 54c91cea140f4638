from contextlib import closing
from io import BytesIO

from PIL import Image
from playwright.sync_api import expect

from tests.browser.desk import PHONE
from tests.browser.people import FAMILY, make_code, scan
from tests.installation import eventually
from tests.nation import WAJIMA

_TYPE_THE_REST = """(text) => {
  if (document.activeElement.matches("input, textarea")) return document.execCommand("insertText", false, text);
  for (const key of text) document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
}"""


def test_the_phone_sends_nothing_and_the_camera_reads_its_code(desk, launch, nation, tmp_path):
    phone, requests = desk(viewport=PHONE), []
    phone.page.on("request", lambda request: requests.append(request))
    picture = make_code(phone, protected=True).screenshot()
    assert {(each.method, each.url.split("/")[3]) for each in requests} == {("GET", "public"), ("GET", "static")}
    assert not any("?" in each.url for each in requests)
    phone.inspect("check-in-code")

    frame = Image.new("RGB", (640, 480), "grey")
    frame.paste(Image.open(BytesIO(picture)).rotate(8, expand=True, fillcolor="white"), (150, 60))
    frame.save(film := tmp_path / "camera.mjpeg", "JPEG")
    flags = "--use-fake-device-for-media-stream", f"--use-file-for-fake-video-capture={film}"
    with closing(launch(*flags)) as browser:
        clerk = desk(WAJIMA, "input", browser, permissions=["camera"])
        clerk.open("entry").click("#open-scanner")
        clerk.inspect("entry-scanner")
        clerk.page.click("#camera")
        for n in (1, 2):
            clerk.shows(f"2人中 {n}人目", "#task")
            clerk.keys("Control+Enter")
        clerk.shows("曽々木　波 を登録しました", "#outcome")
    assert sorted((e["kana"], e["birth_date"], e["protected"], e["consent"]) for e in nation.area()) == [
        ("ソソギ　カイト", "1988-06-15", True, {"family": True, "others": False}),
        ("ソソギ　ナミ", "2020-03-04", True, {"family": True, "others": False}),
    ]


def test_a_scanner_may_type_into_the_name_and_what_is_not_a_whole_code_is_refused(desk):
    clerk = desk(WAJIMA, "input")
    clerk.open("entry")
    code = scan(clerk, make_code(desk(), FAMILY[:1]).screenshot())
    for text, refusal in ((code[:30] + code[31:], "もう一度読み取って"), ("123456789012", "個人番号")):
        clerk.type(text + "\n")
        clerk.shows(refusal, "#name-error")
        assert clerk.page.input_value("#name") == ""
    clerk.type(code.lower() + "\n")
    assert clerk.page.input_value("#name") == FAMILY[0]["name"]


def test_a_protection_set_at_the_desk_covers_the_rest_of_the_family(desk, nation):
    clerk = desk(WAJIMA, "input")
    clerk.open("entry")
    code = scan(clerk, make_code(desk()).screenshot())
    clerk.fill({"location": "訓練第一避難所", "name": "打ちかけ" + code})
    clerk.keys("Enter")
    clerk.fill({"protected": "yes"})
    clerk.page.dblclick("#save", delay=150)
    clerk.shows("2人中 2人目", "#task")
    clerk.page.click("#save")
    clerk.shows("曽々木　波 を登録しました", "#outcome")
    assert [(entry["protected"], entry["location"]) for entry in nation.area()] == [(True, "訓練第一避難所")] * 2


def test_a_reload_keeps_the_family_and_their_code_until_they_clear_it(desk):
    phone = desk(viewport=PHONE)
    drawn = make_code(phone, protected=True).locator("path").get_attribute("d")
    phone.page.reload()
    expect(phone.page.locator("svg.code path")).to_have_attribute("d", drawn)
    phone.page.click("#change")
    phone.page.reload()
    names = phone.page.locator("[data-item=name]")
    expect(names.nth(1)).to_have_value(FAMILY[1]["name"])
    expect(phone.page.locator("[data-item=protected]")).to_be_checked()
    phone.page.locator("#family [data-start-again]").click()
    assert "曽々木" not in phone.page.evaluate("JSON.stringify(sessionStorage)")
    expect(names).to_have_count(1)


def test_a_scanner_may_type_with_the_cursor_in_any_field_and_a_second_scan_doubles_nobody(desk, nation):
    clerk = desk(WAJIMA, "input")
    page = clerk.open("entry")
    twins = [{"name": "曽々木　ベビー"}] * 2
    code = scan(clerk, make_code(desk(), twins).screenshot())
    fields = page.locator("#entry :is(input:not([type=hidden]), textarea, select, #save):visible")
    places = {each.get_attribute("name") or each.get_attribute("id"): each for each in fields.all()}
    assert len(places) > 20
    for name, place in places.items():
        place.focus()
        # Key by key for the start, which is what tells a scanner from a clerk.
        page.keyboard.type(code[:8])
        page.evaluate(_TYPE_THE_REST, code[8:])
        page.keyboard.press("Enter")
        assert (page.input_value("#name"), "2人中 1人目" in page.inner_text("#task")) == (twins[0]["name"], True), name
        assert "ANPI" not in page.evaluate("JSON.stringify([...new FormData(document.forms.entry)])"), name
        page.evaluate("document.getElementById('clear').click(); document.getElementById('clear').click()")
    for _ in range(2):
        page.focus("[name=sex]")
        clerk.type(code + "\n")
        for n in (1, 2):
            clerk.shows(f"2人中 {n}人目", "#task")
            clerk.keys("Control+Enter")
        expect(page.locator("#task")).to_be_hidden()
    eventually(lambda: nation.get("/entries", role="input")["total"] == 4)
    assert sorted(entry["sex"] for entry in nation.area()) == ["female", "male"]
