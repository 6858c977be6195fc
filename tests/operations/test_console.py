"""What a dispatcher does on the page, in headless Chromium against the real services."""

import itertools

import httpx
import pytest
from selenium.webdriver.support.select import Select

from tests.operations.fleets import Fleet, order
from tests.support.system import eventually

ADDRESS = {"Name": "Ada <b>Byron</b>", "Address": "Oudegracht 1"}
NUMBERS = itertools.count()


def due(start, end):
    return {"time_windows": [{"start": f"2027-03-02T{start}:00Z", "end": f"2027-03-02T{end}:00Z"}]}


class Console:
    """van-1 is out with "near" and "far", and "later" is planned for its afternoon."""

    def __init__(self, page, system):
        self.page, self._publisher = page, system.endpoints.publisher
        self.fleet = Fleet(system, f"console-{next(NUMBERS)}", dispatch="immediate")
        pinned = {"vehicle_id": "van-1"}
        self.fleet.replan(
            order("near", kg=30) | pinned | {"metadata": ADDRESS} | due("08:00", "08:30"),
            order("far", north=0.05, kg=12) | pinned,
            order("piano", north=-0.02, kg=500),
        )
        self.fleet.replan(order("later", north=-0.01) | pinned | due("15:00", "16:00"))
        page.open(self._publisher, self.fleet.id)
        page.shows("#stops", "later")

    def open_order(self, order_id):
        self.page.click("aside", order_id)
        self.page.shows("#details h2", order_id)

    def open_vehicle(self, vehicle_id):
        self.page.click("#rows", vehicle_id)
        self.page.shows("#details h2", vehicle_id)

    def act(self, label, choosing=None, confirms=False):
        self.page.run("document.querySelector('#toast').textContent = ''")
        if choosing:
            Select(self.page.find(f"select[aria-label='{label}']")).select_by_visible_text(choosing)
        self.page.click("#actions", label)
        if confirms:
            self.page.browser.switch_to.alert.accept()
        self.page.shows("#toast", "Sent")

    def until(self, order_id, **expected):
        """The command goes by Kafka, and so may miss the first tick."""
        url = f"{self._publisher}/v1/fleets/{self.fleet.id}/orders/{order_id}"

        def holds():
            self.fleet.replan()
            return expected.items() <= httpx.get(url, timeout=30).json().items()

        return eventually(holds, 20)


@pytest.fixture
def console(page, system):
    page.resize(1366, 768)
    return Console(page, system)


def test_an_order_is_found_by_its_metadata_and_shown_as_text(console, page):
    page.find("#search").send_keys("oudegr")
    assert page.shows("#found", "1 order found")
    console.open_order("near")

    assert page.shows("#details", "Time window\n08:00 to 08:30\nDelivery\n30 kg")
    assert page.shows("#details", "Name\nAda <b>Byron</b>")
    assert page.browser.get_log("browser") == []


def test_a_vans_load_is_shown_and_its_route_is_printed(console, page):
    console.open_vehicle("van-1")
    assert page.shows("#details", "Aboard, kg\n42 of 100")

    page.run("window.print = () => (document.title = 'printed')")
    page.click("#actions", "Print route")
    page.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        assert page.shows("body", "near\nAddress: Oudegracht 1\nName: Ada <b>Byron</b>")
        assert (page.browser.title, page.find("main").is_displayed()) == ("printed", False)
    finally:
        page.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})


def test_the_unassigned_are_found_on_the_map(console, page):
    rings = """
        const canvas = document.querySelector("#vehicles");
        const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return data.some((red, at) => at % 4 === 0 && red === 245 && data[at + 1] === 158);
    """
    assert not page.run(rings)
    page.click("#unassigned", "Show on map")
    assert eventually(lambda: page.run(rings))


def test_an_order_is_given_to_a_van_and_then_cancelled(console):
    console.open_order("later")
    console.act("Give to", choosing="van-2")
    assert console.until("later", vehicle_id="van-2")
    console.page.shows("#details", "Vehicle\nvan-2")
    console.act("Cancel order", confirms=True)
    assert console.until("later", status="cancelled")


def test_stops_are_reported_done_and_failed_and_then_listed(console, page):
    console.open_order("near")
    console.act("Report done")
    assert console.until("near", status="done")
    assert page.shows("#done", "1 order done")

    console.open_order("far")
    page.find("#actions input").send_keys("No one home")
    console.act("Report failed")
    assert console.until("far", status="failed", detail="No one home")
    assert page.shows("#failed", "No one home")


def test_a_breakdown_is_marked_and_its_parcels_are_transferred(console, page):
    console.open_vehicle("van-1")
    console.act("Mark broken down", confirms=True)
    assert console.until("near", reason="stranded")
    page.shows("#details", "Broken down")
    console.act("Transfer all to", choosing="van-2")
    assert console.until("near", vehicle_id="van-2")


def test_rejected_input_is_listed_with_its_reason(console, page):
    console.fleet.send("/orders/never-sent", None, method="DELETE")
    console.fleet.replan()
    assert page.shows("#rejected", "the last 1")
    page.find("#rejected summary").click()
    assert page.shows("#rejected", "never-sent\nUnknown order")


@pytest.mark.parametrize(("width", "height", "touch"), [(1366, 768, False), (390, 844, True)])
def test_forty_vans_with_long_ids_fit_the_screen(page, system, width, height, touch):
    long = "3f2b8c1e-7d4a-4e9b-b6f0-" * 2
    vans = [{"id": f"{long}{n}", "capacity": {"kg": 3}} for n in range(40)]
    fleet = Fleet(system, f"wide-{width}", vehicles=vans)
    fleet.replan(*(order(f"{long}{n}", north=n / 1e3, kg=1 + n % 4) for n in range(80)))
    page.resize(width, height, touch=touch)
    page.open(system.endpoints.publisher, fleet.id)
    page.click("#stops", "3f2b")
    page.shows("#actions", "Cancel order")

    overflowing = """
        const boxes = "html, aside, aside ul, #rows, #details .body";
        return [...document.querySelectorAll(boxes)].filter((e) => e.scrollWidth > e.clientWidth);
    """
    assert page.run(overflowing) == []
    assert page.run("return innerWidth") == width
    assert touch or page.run("return document.documentElement.scrollHeight") == height


def test_on_a_phone_two_fingers_zoom_the_map(console, page):
    page.resize(390, 844, touch=True)
    picture = "return document.querySelector('#routes').toDataURL()"
    box = eventually(lambda: (box := page.find("#map").rect)["width"] < 390 and box)
    y = box["y"] + box["height"] / 2
    page.click("#map", "Fit")
    before = eventually(lambda: (one := page.run(picture)) == page.run(picture) and one)

    page.touch([(170, y), (220, y)], [(140, y), (250, y)], [(100, y), (290, y)])

    assert eventually(lambda: page.run(picture) != before)
    assert page.run("return visualViewport.scale") == 1
