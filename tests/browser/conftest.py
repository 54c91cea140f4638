import shutil
from contextlib import ExitStack, closing

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.desk import Desk
from tests.browser.line import Line
from tests.nation import Nation

# It reaches nothing but loopback.
_QUIET = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]


@pytest.fixture(scope="module")
def launch():
    """For one module at a time, since no other event loop can run while Playwright's does."""
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Install Chromium. On Debian: apt-get install chromium fonts-noto-cjk")
    # The same engine without the browser's windows, which are dear. A test with flags gets the whole browser.
    shell = shutil.which("chromium-headless-shell") or program
    with sync_playwright() as playwright:
        yield lambda *flags: playwright.chromium.launch(
            executable_path=program if flags else shell, args=[*_QUIET, *flags]
        )


@pytest.fixture(scope="module")
def chromium(launch):
    with closing(launch()) as browser:
        yield browser


@pytest.fixture
def nation(one_machine):
    return Nation.open(one_machine)


@pytest.fixture
def desk(chromium, nation):
    """Opens a browser, signed in if a body and a role are given."""
    with ExitStack() as stack:

        def open_desk(org=None, role=None, browser=chromium, **options):
            desk = stack.enter_context(closing(Desk(browser, nation.installation, nation.id, **options)))
            return desk.sign_in(org, role) if org else desk

        yield open_desk


@pytest.fixture
def line(nation):
    with closing(Line(nation.installation.url)) as relay:
        yield relay
