import os
from contextlib import suppress

import pytest
from selenium import webdriver
from selenium.common import StaleElementReferenceException

from tests.support.system import eventually, require_program


class Page:
    def __init__(self, browser):
        self.browser = browser
        self.run = browser.execute_script

    def open(self, publisher, fleet_id):
        self.browser.get(f"{publisher}/?fleet={fleet_id}")

    def sign_in(self, publisher, token):
        self.open(publisher, "guarded")
        self.run("sessionStorage.clear()")
        self.open(publisher, "guarded")
        self.shows("#notice", "A token is needed")
        self.find("#sign-in input").send_keys(f"{token}\n")

    def fetched(self):
        return self.run("return performance.getEntriesByType('resource').map(each => each.name)")

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def shows(self, selector, text):
        return eventually(lambda: text in self.find(selector).text)

    def click(self, selector, text):
        """Clicks the button that holds the text. A plan may replace it just then."""

        def has_clicked():
            with suppress(StaleElementReferenceException):
                for button in self.browser.find_elements("css selector", f"{selector} button"):
                    if text in button.text:
                        button.click()
                        return True
            return False

        eventually(has_clicked)

    def resize(self, width, height, *, touch=False):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": touch}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        self.browser.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": touch})

    def touch(self, *steps):
        """Each step has the place of every finger."""
        for kind, fingers in zip(["touchStart", *["touchMove"] * len(steps)], steps, strict=False):
            points = [{"x": x, "y": y, "id": number} for number, (x, y) in enumerate(fingers)]
            self.browser.execute_cdp_cmd(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": points}
            )
        self.browser.execute_cdp_cmd(
            "Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []}
        )


@pytest.fixture(scope="module")
def page():
    options = webdriver.ChromeOptions()
    options.binary_location = require_program("chromium")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync disable-dev-shm-usage window-size=1400,900"
    for flag in flags.split() + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    driver = webdriver.ChromeService(require_program("chromedriver"))
    with webdriver.Chrome(options, driver) as browser:
        yield Page(browser)
