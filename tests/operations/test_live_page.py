"""The live page in headless Chromium."""

import os

import httpx
import pytest
from selenium import webdriver

from antfleet_services.local.service import Service
from tests.operations.fleets import Fleet, order
from tests.support.system import eventually, require_program

TOKEN = "a-token-for-the-guarded-fleet"
HTML_ID = "<img src=x onerror=document.title='run'>"

COLORED_PIXELS = """
    const canvas = document.querySelector("#routes");
    const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((red, at) => at % 4 === 0 && data[at + 3] === 255 && red < 60).length;
"""


class Page:
    def __init__(self, browser):
        self.browser = browser
        self.run = browser.execute_script

    def open(self, publisher, fleet_id):
        self.browser.get(f"{publisher}/?fleet={fleet_id}")

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def shows(self, selector, text):
        return eventually(lambda: text in self.find(selector).text)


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


@pytest.fixture
def guarded(system, tmp_path):
    """A second publisher, with a token for one fleet."""
    settings = {"kafka": system.endpoints.kafka, "tokens": f"{TOKEN}:read:guarded"}
    with Service("publisher", settings, tmp_path / "publisher.log") as publisher:
        yield publisher


def test_the_page_waits_for_a_plan_shows_it_and_follows_new_orders(page, system):
    fleet = Fleet(system, "watched")
    page.open(system.endpoints.publisher, fleet.id)
    assert page.shows("#notice", "Waiting for the first plan of watched")

    fleet.replan(order("first"))
    assert page.shows("#stops", "first")
    assert page.shows("#plan-age", "Plan 1")
    assert eventually(lambda: page.run(COLORED_PIXELS))

    fleet.replan(order("second", north=-0.02), order("piano", kg=500))
    assert page.shows("#stops", "second")
    assert page.shows("#unassigned", "piano\nExceeds capacity")
    assert page.browser.get_log("browser") == []
    fetched = page.run("return performance.getEntriesByType('resource').map(each => each.name)")
    assert all(url.startswith(system.endpoints.publisher) for url in fetched)


def test_an_id_that_is_html_is_shown_as_text(page, system):
    fleet = Fleet(system, "marked-up", vehicles=[{"id": HTML_ID, "capacity": {"kg": 9}}])
    fleet.replan(order(HTML_ID), order(HTML_ID + "!", kg=500))

    page.open(system.endpoints.publisher, fleet.id)

    assert all(page.shows(panel, HTML_ID) for panel in ("#stops", "#unassigned", "#rows"))
    assert page.run("return document.querySelectorAll('main img').length") == 0


def test_a_fleet_and_a_vehicle_can_be_picked(page, system):
    Fleet(system, "picked-first").replan()
    pinned = [order(f"for-{van}") | {"vehicle_id": van} for van in ("van-1", "van-2")]
    Fleet(system, "picked-second").replan(*pinned)
    page.open(system.endpoints.publisher, "picked-first")
    assert page.shows("#stops", "Nothing left to drive")

    page.find("#fleets").send_keys("picked-second")
    assert page.shows("#stops", "for-van-1")
    page.find("#rows button:last-child").click()

    assert page.shows("#stops", "Next stops of van-2")
    assert "for-van-2" in page.find("#stops").text
    assert "for-van-1" not in page.find("#stops").text


def test_two_thousand_orders_do_not_become_two_thousand_elements(page, system):
    vans = [{"id": f"van-{number}", "capacity": {"kg": 200}} for number in range(10)]
    fleet = Fleet(system, "crowded", vehicles=vans, search={"iterations": 1})
    fleet.replan(*(order(f"order-{number}", north=number / 1e5) for number in range(2000)))

    page.open(system.endpoints.publisher, fleet.id)

    assert page.shows("#figures", "2,000")
    assert page.run("return document.querySelectorAll('*').length") < 2000


def test_a_token_guards_the_feed_and_a_lost_connection_shows(page, system, guarded):
    Fleet(system, "guarded").replan(order("secret"))
    Fleet(system, "not-granted").replan()
    feed, bearer = f"{guarded.url}/live/feed", {"Authorization": f"Bearer {TOKEN}"}
    assert httpx.get(f"{feed}?fleet=guarded").status_code == 401
    assert httpx.get(f"{feed}?fleet=not-granted", headers=bearer).status_code == 403

    page.open(guarded.url, "guarded")
    assert page.shows("#notice", "A token is needed")
    page.find("#sign-in input").send_keys(f"{TOKEN}\n")
    assert page.shows("#stops", "secret")
    assert page.find("#fleets").text == "guarded"

    guarded.stop()
    assert page.shows("#connection", "Disconnected")
    assert page.shows("#stops", "secret")

    guarded.start()
    assert page.shows("#connection", "Live")
