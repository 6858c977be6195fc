import pytest

from antfleet.model.times import timestamp
from antfleet.simulation.generate import generate_day
from antfleet.simulation.replay import InProcess, live_through
from antfleet.v1.event_pb2 import Event
from antfleet.v1.fleet_pb2 import PROGRESS_ASSUMED, PROGRESS_REPORTED
from antfleet_services.cli.stream import dispatcher_for
from antfleet_services.local.errors import LocalError


def short_day(fleet_id):
    day = generate_day(seed=3, orders=30, vehicles=3)
    day.fleet.id = fleet_id
    day.fleet.interval.FromSeconds(1800)
    day.fleet.search.iterations = 10
    return day


@pytest.mark.parametrize("progress", [PROGRESS_ASSUMED, PROGRESS_REPORTED])
def test_a_streamed_day_has_the_same_legs_as_one_in_process(system, progress):
    day = short_day(f"streamed-{progress}")
    day.fleet.progress = progress

    with dispatcher_for(system.endpoints) as dispatcher:
        streamed = live_through(day, dispatcher)

    assert len(streamed.served) > 20
    assert streamed.stops == live_through(day, InProcess()).stops


def test_an_event_that_ingest_refuses_ends_the_replay_with_the_reason(system):
    day = short_day("streamed-badly")
    events = [Event(fleet=day.fleet), Event(order={"id": "nowhere"})]

    with (
        dispatcher_for(system.endpoints) as dispatcher,
        pytest.raises(LocalError, match=r"ingest refused POST .*/orders.*location"),
    ):
        dispatcher.close_window(events, timestamp(day.start))
