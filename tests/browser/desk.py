"""One person's browser: Chromium at 1024x768, which fails a test on any console error."""

import os
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

TERMINAL, PHONE = {"width": 1024, "height": 768}, {"width": 320, "height": 640}
_WCAG_22_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]


class Desk:
    def __init__(self, browser, installation, incident, url=None, **options):
        self.installation, self.incident = installation, incident
        options = {"viewport": TERMINAL, "locale": "en-US"} | options
        self.context = browser.new_context(base_url=url or installation.url, **options)
        self.context.set_default_timeout(20_000)
        self.errors, self.expected_errors, self.keystrokes = [], [], 0
        self.context.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        self.context.on("weberror", lambda error: self.errors.append(str(error.error)))
        self.page = self.context.new_page()
        self.page.on("dialog", lambda dialog: dialog.accept())

    def close(self):
        self.context.close()
        assert [text for text in self.errors if not any(known in text for known in self.expected_errors)] == []

    def sign_in(self, org, role, page=None):
        account = next(each for each in self.installation.accounts() if (each["org"], each["role"]) == (org, role))
        return self.sign_in_as(account, page)

    def sign_in_as(self, account, page=None):
        page = page or self.page
        if "/sign-in" not in page.url:
            page.goto("/sign-in")
        page.fill("#user", account["user"])
        page.fill("#password", account["password"])
        with page.expect_navigation():
            page.keyboard.press("Enter")
        return self

    def open(self, task):
        answer = self.page.goto(task if task.startswith("/") else f"/incidents/{self.incident}/{task}")
        assert answer.ok, (task, answer.status)
        return self.page

    def press(self, name):
        """A button or a link that leads to another page."""
        by_role = self.page.get_by_role
        with self.page.expect_navigation():
            by_role("button", name=name).or_(by_role("link", name=name)).first.click()

    def fill(self, values):
        for name, value in values.items():
            control = self.page.locator(f'[name="{name}"]').first
            kind = control.evaluate("control => control.type")
            if kind in ("radio", "checkbox"):
                self.page.check(f'[name="{name}"][value="{value}"]')
            elif kind == "select-one":
                control.select_option(value)
            else:
                control.fill(value)

    def shows(self, text, within="main"):
        expect(self.page.locator(within)).to_contain_text(text, use_inner_text=True, timeout=30_000)

    def download(self, name):
        with self.page.expect_download() as coming:
            self.page.get_by_role("button", name=name).or_(self.page.get_by_role("link", name=name)).first.click()
        return Path(coming.value.path()).read_bytes()

    def keys(self, *keys):
        """Every key of a chord counts."""
        for key in keys:
            self.page.keyboard.press(key)
            self.keystrokes += len(key.split("+"))

    def _wait_for_cursor(self):
        """Chromium applies `autofocus` when it first draws a page, which can be after the page has loaded."""
        if self.page.locator("[autofocus]:visible").count():
            expect(self.page.locator(":focus")).to_have_count(1, timeout=20_000)

    def type(self, text):
        self._wait_for_cursor()
        self.page.keyboard.type(text)
        self.keystrokes += len(text)

    def compose(self, reading, text):
        """As an IME does: the reading grows, is turned into `text`, and Enter commits it."""
        self._wait_for_cursor()
        ime = self.context.new_cdp_session(self.page)
        for shown in [*(reading[:n] for n in range(1, len(reading) + 1)), text]:
            ime.send(
                "Input.imeSetComposition", {"text": shown, "selectionStart": len(shown), "selectionEnd": len(shown)}
            )
        enter = {"key": "Enter", "code": "Enter", "windowsVirtualKeyCode": 229}
        ime.send("Input.dispatchKeyEvent", {"type": "rawKeyDown", **enter})
        ime.send("Input.insertText", {"text": text})
        ime.detach()
        self.keystrokes += len(text)

    def inspect(self, name):
        """The page meets WCAG 2.2 AA as far as axe can tell, and fits a terminal and the narrowest phone."""
        for device, size in (("phone", PHONE), ("terminal", TERMINAL)):
            self.page.set_viewport_size(size)
            if folder := os.environ.get("ANPI_TEST_SCREENSHOTS"):
                self.page.screenshot(path=f"{folder}/{name}.{device}.png", full_page=True)
            assert self.page.evaluate("document.documentElement.scrollWidth") <= size["width"], (name, device)
        results = Axe().run(self.page, options={"runOnly": _WCAG_22_AA, "resultTypes": ["violations"]})
        assert results.response["passes"]
        assert not results.violations_count, f"{name}: {results.generate_report()}"
