"""Uses a form as a tired clerk would: a bad value, a double click, a reload, Back, and a page that is out of date."""

import re
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

from playwright.sync_api import expect

from shared.web.page_routes import PageRoute
from tests.accounts import PASSWORD, Staff
from tests.nation import FDMA, ok
from tests.routes import DECLARED

CHANGING = {
    route.path: route.name
    for route in DECLARED.values()
    if isinstance(route, PageRoute)
    and route.method == "POST"
    and route.audit_kind not in (None, "view", "search", "export", "sign_in")
}
_OPEN_EVERYTHING = "document.querySelectorAll('details').forEach((each) => (each.open = true))"
_CHANGES = """
    SELECT count(*) FROM audit_trail WHERE "user" = $1 AND status < 400 AND kind <> 'view' AND action = ANY($2)
    AND (action <> 'work_on_account' OR about LIKE '% %')
"""


class Walk:
    """It has an ID of its own, so that the audit trail counts its changes."""

    def __init__(self, desk, nation, org, role, posted):
        self.nation, self.staff = nation, Staff(nation.installation, role, org)
        self.desk = desk().sign_in_as({"user": self.staff.user, "password": PASSWORD})
        self.desk.expected_errors += ["status of 4"]
        self.pages = self.desk.page, self.desk.context.new_page()
        self.pages[1].on("dialog", lambda dialog: dialog.accept())
        self.sent = []
        self.desk.context.on("request", lambda request: request.method == "POST" and self.sent.append(request))
        self.desk.context.on(
            "request", lambda request: request.method == "POST" and posted.add(urlsplit(request.url).path)
        )

    def changes(self):
        ok(self.nation.installation.call("POST", "/audit/search", FDMA, "admin", json={"limit": 1}))  # It catches up.
        with ThreadPoolExecutor() as thread:  # Playwright has this one's event loop.
            return thread.submit(
                self.nation.installation.sql, "registry", _CHANGES, self.staff.user, [*CHANGING.values()]
            ).result()[0][0]

    def _button(self, name):
        return self.desk.page.locator("main").get_by_role("button", name=re.compile(name)).first

    def _fill(self, button, values):
        self.desk.page.evaluate(_OPEN_EVERYTHING)
        form = self._button(button).evaluate_handle("button => button.form")
        for name, value in values.items():
            if isinstance(value, dict):
                self.desk.page.set_input_files(f"[name={name}]", value)
            else:
                form.evaluate("(form, [name, value]) => { form.elements[name].value = value; }", [name, value])

    def press(self, button, values=None, **click):
        self._fill(button, values or {})
        with self.desk.page.expect_navigation():
            self._button(button).click(**click)

    def _is_a_page_of_ours(self):
        expect(self.desk.page.locator("header").get_by_role("link", name="English")).to_be_visible()

    def _is_refused_in_its_form(self, button, bad):
        expect(self.desk.page.locator("#errors")).to_be_visible()
        assert not re.search(rf"\b(?:{'|'.join(bad)}):", self.desk.page.inner_text("main"))
        for name, value in bad.items():
            if isinstance(value, str):
                kept = self._button(button).evaluate("(button, name) => button.form.elements[name].value", name)
                assert kept == ("" if "password" in name else value), name
        self._is_a_page_of_ours()

    def refuses(self, button, good, bad):
        self.press(button, good | bad)
        self._is_refused_in_its_form(button, bad)
        if not any(isinstance(value, dict) or "password" in name for name, value in bad.items()):
            self.desk.page.reload()
            self._is_refused_in_its_form(button, bad)

    def form(self, reach, button, good=None, bad=None, stale=None, *, stale_is, changes=None):
        """`reach` is a task, or a function that leads to the form. `stale` is what the older page then sends.

        `stale_is` "refused" or, where the older page can overwrite nothing, "taken".
        """
        changes = changes or self.changes
        before, good = changes(), good or {}
        for page in reversed(self.pages):
            self.desk.page = page
            reach() if callable(reach) else self.desk.open(reach)
        if bad:
            self.refuses(button, good, bad)
        self.press(button, good, click_count=2, delay=40)
        expect(page.locator("#errors, #back")).to_be_hidden()
        sending = self.sent[-1]
        if "urlencoded" in sending.headers["content-type"]:  # As a browser does when an answer is lost.
            self.desk.context.request.post(sending.url, data=sending.post_data, headers=sending.headers)
        page.reload()
        self._is_a_page_of_ours()
        page.go_back()
        self._is_a_page_of_ours()
        assert changes() == before + 1, button

        self.desk.page = self.pages[1]
        stale_button, stale_values = stale or (button, good)
        self.press(stale_button, stale_values)
        assert self.desk.page.locator("#errors, #back").is_visible() == (stale_is == "refused"), button
        assert changes() == before + 1 + (stale_is == "taken"), button
        self.desk.page = page
