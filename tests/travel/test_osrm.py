"""The client against a stand-in that can misbehave. test_monaco.py has the real server."""

import json
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest

from antfleet.travel.osrm import Osrm
from antfleet_services.local.ports import free_port


def places(*numbers):
    return np.array([(50 + number / 1000, 5.0) for number in numbers])


def meters_between(*numbers):
    """The stand-in's roads, which differ by direction."""
    origins, destinations = np.meshgrid(numbers, numbers, indexing="ij")
    return np.where(origins == destinations, 0, 1000 * origins + destinations)


class TableHandler(BaseHTTPRequestHandler):
    def do_GET(self):
        url, server = urlsplit(self.path), self.server
        pairs = url.path.rpartition("/")[2].split(";")
        numbers = [round((float(pair.split(",")[1]) - 50) * 1000) for pair in pairs]
        rows, columns = (
            [int(index) for index in parse_qs(url.query)[side][0].split(";")]
            for side in ("sources", "destinations")
        )
        server.cells.append(len(rows) * len(columns))
        if len(server.cells) > server.answers_before_hanging:
            server.release.wait()
            return
        table = meters_between(*numbers)[np.ix_(rows, columns)].tolist()
        answer = {"distances": table, "durations": table, "sources": [{"distance": 5}] * len(rows)}
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps(answer | server.overrides).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), TableHandler) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.cells, server.overrides = [], {}
        server.answers_before_hanging, server.release = np.inf, Event()
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.release.set()
        server.shutdown()


def test_only_new_places_are_asked_about(server):
    roads = Osrm(server.url, 60)
    roads.table(places(*range(230)))
    assert (sum(server.cells), max(server.cells)) == (230**2, 10_000)
    server.cells.clear()
    numbers = [0, 900, *range(229, 10, -1), 901, 50]

    table = roads.table(places(*numbers))

    assert np.array_equal(table.meters, meters_between(*numbers))
    assert sum(server.cells) == 222**2 - 220**2


def test_fleets_that_share_a_depot_each_keep_their_table(server):
    roads = Osrm(server.url, 60)
    fleets = [places(0, 1, 2, 3), places(0, 4, 5, 6)]
    for fleet in fleets:
        roads.table(fleet)
    server.cells.clear()

    for fleet in fleets:
        roads.table(fleet)

    assert server.cells == []


def test_a_full_cache_forgets_the_table_used_longest_ago(server):
    roads = Osrm(server.url, 60, cache_cells=8)
    for depot in (10, 20, 10, 30, 10):
        roads.table(places(depot, depot + 1))
    assert len(server.cells) == 3

    roads.table(places(20, 21))

    assert len(server.cells) == 4


def test_what_misses_the_deadline_is_unknown_and_is_fetched_next_time(server):
    roads, numbers = Osrm(server.url, 2), range(210)
    server.answers_before_hanging = 4

    late = roads.table(places(*numbers))
    server.answers_before_hanging = np.inf
    server.cells.clear()
    complete = roads.table(places(*numbers))

    assert 0 < np.isnan(late.seconds).sum() < 210**2 - 210
    assert np.array_equal(complete.meters, meters_between(*numbers))
    assert sum(server.cells) < 210**2


def test_a_server_that_hangs_is_left_alone_for_a_while(server):
    roads = Osrm(server.url, 0.3)
    server.answers_before_hanging = 0

    tables = [roads.table(places(0, number)) for number in (1, 2, 3)]

    assert all(np.isnan(table.seconds[0, 1]) for table in tables)
    assert len(server.cells) <= 1


def test_null_is_no_road_and_a_negative_cell_is_zero(server):
    server.overrides = {"durations": [[0, None], [-0.1, 0]]}
    table = Osrm(server.url, 60).table(places(0, 1))
    assert table.seconds.tolist() == [[0, np.inf], [0, 0]]
    assert table.meters[0, 1] == np.inf


@pytest.mark.parametrize("overrides", [{"durations": [[1]]}, {"distances": "x"}, {"sources": [{}]}])
def test_an_answer_that_makes_no_sense_leaves_the_times_unknown(server, overrides):
    server.overrides = overrides
    assert np.isnan(Osrm(server.url, 60).table(places(0, 1)).seconds[0, 1])


@pytest.mark.parametrize("url", ["localhost:5000", "http://127.0.0.1:port"])
def test_a_malformed_url_is_refused_at_the_start(url):
    with pytest.raises(ValueError, match="OSRM's URL"):
        Osrm(url, 1)


def test_a_server_that_is_down_leaves_the_times_unknown_and_its_password_unlogged(caplog):
    table = Osrm(f"http://user:hunter2@127.0.0.1:{free_port()}", 60).table(places(0, 1))

    assert np.isnan(table.seconds[0, 1])
    assert "OSRM" in caplog.text
    assert "hunter2" not in caplog.text
