"""The live page in headless Chromium."""

import math

import httpx
import pytest

from antfleet_services.local.service import Service
from tests.operations.fleets import DEPOT, Fleet, order
from tests.support.system import eventually

TOKEN = "a-token-for-the-guarded-fleet"
HTML_ID = "<img src=x onerror=document.title='run'>"

COLORED_PIXELS = """
    const canvas = document.querySelector("#routes");
    const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((red, at) => at % 4 === 0 && data[at + 3] === 255 && red < 60).length;
"""


def depots_tile(zoom):
    east = (DEPOT["lon"] + 180) / 360
    south = 0.5 - math.log(math.tan(math.radians(45 + DEPOT["lat"] / 2))) / math.tau
    return f"{zoom}/{int(east * 2**zoom)}/{int(south * 2**zoom)}"


@pytest.fixture(scope="module")
def guarded(system, tmp_path_factory):
    """A second publisher, with a token for one fleet. The first one's logo is its map."""
    Fleet(system, "guarded").replan(order("secret"))
    settings = {
        "kafka": system.endpoints.kafka,
        "tokens": f"{TOKEN}:read:guarded",
        "map_tiles": system.endpoints.publisher + "/live/page/logo.svg?tile={z}/{x}/{y}",
        "map_attribution": "Tiles by the operator",
    }
    log = tmp_path_factory.mktemp("guarded") / "publisher.log"
    with Service("publisher", settings, log) as publisher:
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
    assert page.shows("#unassigned", "Exceeds capacity (1)\nShow on map\npiano")
    assert page.browser.get_log("browser") == []
    assert {httpx.URL(url).port for url in page.fetched()} == {
        httpx.URL(system.endpoints.publisher).port
    }


def test_a_failed_order_is_the_first_thing_on_the_page(page, system):
    fleet = Fleet(system, "failing", vehicles=[{"id": "van-1", "capacity": {"kg": 9}}])
    fleet.replan(order("no-one-home"), order("piano", kg=500))
    fleet.send("/reports", {"vehicle_id": "van-1", "kind": "failed", "order_id": "no-one-home"})
    fleet.replan()

    page.open(system.endpoints.publisher, fleet.id)

    assert page.shows(
        "aside > :first-child", "no-one-home\nFailed\nThe parcel is still aboard van-1"
    )
    assert page.shows("#figures > :first-child", "Failed\n1")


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


def test_a_token_guards_the_feed(page, system, guarded):
    Fleet(system, "not-granted").replan()
    feed, bearer = f"{guarded.url}/live/feed", {"Authorization": f"Bearer {TOKEN}"}
    assert httpx.get(f"{feed}?fleet=guarded").status_code == 401
    assert httpx.get(f"{feed}?fleet=not-granted", headers=bearer).status_code == 403

    page.sign_in(guarded.url, "not-the-token")
    assert page.shows("#notice", "the token is not known")

    page.sign_in(guarded.url, TOKEN)
    assert page.shows("#stops", "secret")
    assert page.find("#fleets").text == "guarded"


def test_a_token_that_may_only_read_is_offered_no_action_and_is_refused_one(page, guarded):
    page.sign_in(guarded.url, TOKEN)
    page.click("#stops", "secret")
    assert page.shows("#details", "Status")
    assert page.find("#actions").text == ""

    bearer, command = {"Authorization": f"Bearer {TOKEN}"}, {"cancellation": {"order_id": "secret"}}
    url = f"{guarded.url}/live/fleets/guarded/commands"
    assert httpx.post(url, json=command, headers=bearer).status_code == 403


def test_the_operators_tiles_are_fetched_for_the_depots_place(page, guarded):
    page.sign_in(guarded.url, TOKEN)

    def has_depots_tile():
        tiles = [url.partition("?tile=")[2] for url in page.fetched() if "?tile=" in url]
        return any(tile == depots_tile(int(tile.split("/")[0])) for tile in tiles)

    assert page.shows("#attribution", "Tiles by the operator")
    assert eventually(has_depots_tile)


def test_a_lost_connection_shows_keeps_the_last_plan_and_mends(page, guarded):
    page.sign_in(guarded.url, TOKEN)
    assert page.shows("#stops", "secret")

    guarded.stop()
    assert page.shows("#connection", "Disconnected")
    assert page.shows("#stops", "secret")

    guarded.start()
    assert page.shows("#connection", "Live")
