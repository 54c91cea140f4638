import pytest
from selenium.webdriver import Keys

from tests.browser.other_engines import Window, firefox, webkit
from tests.installation import eventually
from tests.nation import TARO, WAJIMA

# Selenium's class for WebKitGTK calls Selenium itself in a way that it has deprecated.
pytestmark = pytest.mark.filterwarnings("ignore:setting remote_server_addr:DeprecationWarning")

_SCAN = """
  const [decoder, done] = arguments;
  const { width: modules } = document.querySelector("svg.code").viewBox.baseVal;
  const canvas = Object.assign(document.createElement("canvas"), { width: modules * 4, height: modules * 4 });
  const picture = canvas.getContext("2d");
  picture.fillStyle = "#fff";
  picture.fillRect(0, 0, canvas.width, canvas.height);
  picture.fillStyle = "#000";
  picture.scale(4, 4);
  picture.fill(new Path2D(document.querySelector("svg.code path").getAttribute("d")));
  const pixels = picture.getImageData(0, 0, canvas.width, canvas.height).data;
  const onload = () => done(jsQR(pixels, canvas.width, canvas.height).data);
  document.head.append(Object.assign(document.createElement("script"), { src: decoder, onload }));
"""


@pytest.fixture(scope="module", params=[firefox, webkit], ids=["firefox", "webkit"])
def engine(request):
    with request.param() as browser:
        browser.set_window_size(1024, 860)
        yield browser


@pytest.fixture
def window(engine, line):
    return Window(engine, line.url)


def open_entry(window, nation):
    account = next(each for each in nation.installation.accounts() if (each["org"], each["role"]) == (WAJIMA, "input"))
    window.open("/public")
    window.browser.delete_all_cookies()
    window.open(f"/sign-in?next=/incidents/{nation.id}/entry")
    window.type("#user", account["user"])
    window.type("#password", account["password"] + Keys.ENTER)
    window.shows("回線は正常です", "#line")


def test_entries_are_checked_sent_and_kept_while_the_line_is_down(window, line, nation):
    open_entry(window, nation)
    window.type("#name", "訓練 一郎")
    window.type("#birth_date", "S55.13.1")
    window.click("#save")
    window.shows("ありえない生年月日", "#birth_date-error")
    assert window.browser.switch_to.active_element.get_attribute("id") == "birth_date"
    window.find("#birth_date").clear()
    window.type("#birth_date", "S55.4.1")
    window.type("#address", "石川県輪島市訓練町1")
    window.click("[name=others][value=no]")
    window.click("#household")
    window.shows("訓練 一郎 を登録しました", "#outcome")

    window.find("body[data-kept]")
    line.cut()
    window.type("#name", "二郎")
    window.click("#save")
    window.shows("送信待ち 1件", "#line")
    window.open(f"/incidents/{nation.id}/entry")  # WebDriver's own reload is a forced one, past the worker.
    window.shows("送信待ち 1件", "#line")
    window.keep_picture("entry-offline")
    line.up = True
    window.shows("回線は正常です", "#line.success")
    assert sorted((e["name"], e.get("birth_date"), e["address"], e["consent"]) for e in nation.area()) == [
        ("訓練 一郎", "1980-04-01", "石川県輪島市訓練町1", {"others": False}),
        ("訓練 二郎", None, "石川県輪島市訓練町1", {}),
    ]
    window.click("#open-roster")
    window.shows("訓練 一郎", "#roster-sheet")


def test_a_familys_code_is_made_and_taken_at_the_desk(window, nation):
    window.open("/public/check-in")
    window.type("#people [data-item=name]", "訓練 波")
    window.type("#people [data-item=birth_date]", "R2.3.4")
    window.click("[data-item=protected]")
    window.click("#family .primary")
    window.shows("QR", "#made")
    window.keep_picture("check-in")
    decoder = window.find("[src$='check-in.js']").get_attribute("src").replace("check-in.js", "vendor/jsqr.js")
    code = window.browser.execute_async_script(_SCAN, decoder)

    open_entry(window, nation)
    window.click("#open-scanner")
    window.keep_picture("entry-scanner")
    window.type("#wedge", code + Keys.ENTER)
    window.shows("1人中 1人目", "#task")
    window.click("#save")
    (entry,) = eventually(nation.area)
    assert (entry["name"], entry["birth_date"], entry["protected"]) == ("訓練 波", "2020-03-04", True)


def test_the_lookup_answers(window, nation):
    nation.enter(TARO)
    nation.publish_all()
    verdicts = []
    for name in ("消防 太郎", "消防 花子"):
        window.open(f"/public/incidents/{nation.id}/lookup?lang=en")
        window.type("#name", name + Keys.ENTER)
        verdicts.append(window.find(".verdict").text)
    window.keep_picture("lookup")
    assert verdicts == ["A record is held", "No record is held"]
