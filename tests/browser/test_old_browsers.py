import json
import subprocess
from pathlib import Path

import pytest

from tests.browser.people import save
from tests.nation import TARO, WAJIMA

ROOT = Path(__file__).parents[2]
# What Safari 15.0 lacks, of the things that a page is likely to reach for.
_AS_OLD_SAFARI = """
  delete AbortSignal.timeout;
  delete AbortSignal.any;
  for (const name of ["at", "findLast", "findLastIndex", "toSorted"]) delete Array.prototype[name];
  delete SubmitEvent.prototype.submitter;
  delete HTMLFormElement.prototype.requestSubmit;
  delete Navigator.prototype.storage;
  for (const name of ["showModal", "show", "close"]) delete HTMLDialogElement.prototype[name];
  const { querySelector } = Element.prototype;
  Element.prototype.querySelector = function (selector) {
    if (selector.includes(":has(") && this.id === "entry") throw new SyntaxError(selector);
    return querySelector.call(this, selector);
  };
"""


def test_entry_works_without_what_an_old_ipad_lacks(desk, nation):
    clerk = desk(WAJIMA, "input")
    clerk.context.add_init_script(_AS_OLD_SAFARI)
    clerk.open("entry").click("#open-card")
    clerk.inspect("entry-card-polyfilled")
    clerk.page.click("#card [type=button]")
    clerk.page.fill("#name", "くんれん はじめ")
    assert clerk.page.input_value("#kana") == "クンレン ハジメ"
    clerk.page.click("#household")
    clerk.shows("同じ世帯の次の人", "#task")
    save(clerk, "訓練 二")
    clerk.shows("訓練 二 を登録しました", "#outcome")
    assert sorted(entry["name"] for entry in nation.area()) == ["くんれん はじめ", "訓練 二"]


def test_an_old_ipad_still_asks_before_what_cannot_be_undone(desk, nation):
    entry = nation.enter(TARO)
    organiser = desk(WAJIMA, "organiser")
    organiser.context.add_init_script(_AS_OLD_SAFARI + "window.confirm = () => { window.asked = true; return false; };")
    button = organiser.open(f"area/{entry}").locator("[value=deletion]")
    button.evaluate("(button) => { button.form.noValidate = true; button.click(); }")
    assert organiser.page.evaluate("window.asked") is True
    assert nation.states() == {entry: "current"}


@pytest.mark.parametrize(
    ("answer", "warned"),
    [("async () => true", False), ("async () => false", True), ("() => new Promise(() => {})", True), ("null", True)],
)
def test_the_clerk_is_told_unless_the_browser_promises_to_keep_the_queue(desk, answer, warned):
    clerk = desk(WAJIMA, "input")
    clerk.context.add_init_script(f"StorageManager.prototype.persist = {answer}")
    clerk.open("entry").wait_for_selector("#line.success")
    assert clerk.page.get_by_text("送信待ちの入力を消すことがあります").is_visible() == warned


def test_on_an_upright_tablet_that_warning_stands_above_the_form_while_the_line_is_down(desk):
    clerk = desk(WAJIMA, "input")
    clerk.expected_errors += ["ERR_INTERNET_DISCONNECTED"]
    clerk.context.add_init_script("StorageManager.prototype.persist = async () => false")
    page = clerk.open("entry")
    page.set_viewport_size({"width": 768, "height": 1024})
    page.wait_for_selector("body[data-kept]")
    clerk.context.set_offline(True)
    save(clerk, "訓練 一")
    clerk.shows("回線不通", "#line")
    assert page.locator("#evictable").bounding_box()["y"] < page.locator("#name").bounding_box()["y"]


def test_a_page_whose_script_cannot_start_says_so_and_takes_nothing(desk):
    clerk = desk(WAJIMA, "input", service_workers="block")
    clerk.expected_errors += ["Unexpected"]
    for module in ("page.js", "upload.js", "check-in.js"):
        clerk.context.route(f"**/{module}", lambda route: route.fulfill(body="?.", content_type="text/javascript"))
    for path, words in (("entry", "Safari 15"), ("upload", "Safari 15"), ("/public/check-in", "paper form")):
        clerk.open(path)
        clerk.shows(words, "#not-started")
        assert clerk.page.locator("main input:visible").count() == 0
    clerk.inspect("check-in-not-started")


def test_the_linter_refuses_what_the_oldest_browsers_lack():
    if not (eslint := ROOT / "node_modules/.bin/eslint").exists():
        pytest.skip("Install Node.js (apt-get install npm), and run make lint.")
    too_new = [
        "AbortSignal.timeout(1);",
        "list.at(-1);",
        "list.findLast(Boolean);",
        "structuredClone(list);",
        "crypto.randomUUID();",
        "Object.hasOwn(list, 1);",
        "event.submitter;",
        "form.requestSubmit();",
        "form.querySelector('p:has(a)');",
        "/(?<=a)b/.test(text);",
        "new BroadcastChannel('a');",
    ]
    script = "\n".join([*too_new, "list?.flatMap(String).join('').replaceAll('a', 'b') ?? new AbortController();"])
    command = [eslint, "--format", "json", "--stdin", "--stdin-filename", "shared/web/static/new.js"]
    (result,) = json.loads(subprocess.run(command, input=script, cwd=ROOT, capture_output=True, text=True).stdout)
    assert sorted({message["line"] for message in result["messages"]}) == list(range(1, len(too_new) + 1))
