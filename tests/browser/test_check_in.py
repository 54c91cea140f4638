from contextlib import closing
from io import BytesIO

from PIL import Image

from tests.browser.desk import PHONE
from tests.browser.people import FAMILY, make_code, scan
from tests.nation import WAJIMA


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
