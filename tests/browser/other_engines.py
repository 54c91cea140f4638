"""Firefox and WebKit, as the system has them, driven over WebDriver. Playwright drives only its own builds of these."""

import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.webkitgtk.service import Service as WebKitService

from tests.installation import eventually

_INSTALLED_BY_CI = Path(__file__).parents[2] / ".venv/geckodriver/bin"


@contextmanager
def firefox():
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    driver = shutil.which("geckodriver") or shutil.which("geckodriver", path=_INSTALLED_BY_CI)
    if not (program and driver):
        pytest.skip("Install Firefox (apt-get install firefox-esr) and geckodriver (from Mozilla or conda-forge).")
    options = webdriver.FirefoxOptions()
    options.binary_location = os.path.realpath(program)
    options.add_argument("-headless")
    # It reaches nothing but loopback.
    options.set_preference("network.dns.disabled", True)
    options.set_preference("network.proxy.type", 0)
    with webdriver.Firefox(options, webdriver.FirefoxService(driver)) as browser:
        yield browser


@contextmanager
def _screen():
    """WebKitGTK has no headless mode."""
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1280x1024x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


@contextmanager
def webkit():
    if not ((driver := shutil.which("WebKitWebDriver")) and shutil.which("Xvfb")):
        pytest.skip("Install WebKitGTK's driver and Xvfb. On Debian: apt-get install webkit2gtk-driver xvfb")
    with _screen() as display:
        environment = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
        service = WebKitService(driver, env=environment | {"DISPLAY": display, "WEBKIT_DISABLE_COMPOSITING_MODE": "1"})
        with webdriver.WebKitGTK(webdriver.WebKitGTKOptions(), service) as browser:
            yield browser


class Window:
    def __init__(self, browser, url):
        self.browser, self._url = browser, url

    def open(self, path):
        self.browser.get(self._url + path)

    def find(self, selector):
        return eventually(lambda: self.browser.find_elements(By.CSS_SELECTOR, selector))[0]

    def click(self, selector):
        element = self.find(selector)
        self.browser.execute_script("arguments[0].scrollIntoView({ block: 'center' })", element)
        element.click()

    def type(self, selector, text):
        self.find(selector).send_keys(text)

    def shows(self, text, selector="main"):
        shown = "const found = document.querySelector(arguments[0]); return found?.offsetParent ? found.innerText : ''"
        eventually(lambda: text in (self.browser.execute_script(shown, selector) or ""))

    def keep_picture(self, name):
        if folder := os.environ.get("ANPI_TEST_SCREENSHOTS"):
            self.browser.save_screenshot(f"{folder}/{name}-{self.browser.name}.png")
