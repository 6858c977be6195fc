from functools import partial

from antfleet.v1.plan_pb2 import Assignment
from antfleet.v1.records_pb2 import PlanRecord
from antfleet_services.publisher.worker import Publisher
from antfleet_services.runtime.kafka.chunks import in_chunks
from antfleet_services.runtime.kafka.records import encode
from testkit.cluster import NAMES
from tests.support.workers import (
    new_fleet_id,
    on_event_loop,
    runtime_of,
    send,
    until,
    watching,
    working,
)


def plan(fleet_id, version, stops=(), **changed_at):
    assignments = [
        Assignment(fleet_id=fleet_id, vehicle_id=vehicle_id, version=at, stops=stops)
        for vehicle_id, at in changed_at.items()
    ]
    state = {"plan": {"version": version, "assignments": assignments}}
    return in_chunks(encode(NAMES.plans, 0, fleet_id, PlanRecord(fleet_id=fleet_id, state=state)))


async def published(kafka, fleet_id, count, *lives):
    """A new publisher starts for each list of records. Returns `count` assignments or more."""
    runtime = await runtime_of("publisher", kafka)
    for records in lives:
        await send(runtime.settings, records)
        async with working(runtime, NAMES.plans, partial(Publisher, runtime)):
            pass
    async with watching(runtime.settings, NAMES.assignments, Assignment, fleet_id) as seen:
        return await until(lambda: len(seen) >= count and seen)


def versions(assignments):
    return [(each.vehicle_id, each.version) for each in assignments]


@on_event_loop
async def test_only_what_changed_is_published_and_a_restart_repeats_nothing(kafka):
    fleet_id = new_fleet_id()
    before = [*plan(fleet_id, 1, a=1, b=1), *plan(fleet_id, 2, a=2, b=1)]
    after = [*plan(fleet_id, 2, a=2, b=1), *plan(fleet_id, 3, a=2, b=3)]

    assignments = await published(kafka, fleet_id, 4, before, after)

    assert versions(assignments) == [("a", 1), ("b", 1), ("a", 2), ("b", 3)]


@on_event_loop
async def test_a_change_in_a_plan_that_was_compacted_away_is_still_published(kafka):
    fleet_id = new_fleet_id()

    assignments = await published(
        kafka, fleet_id, 3, plan(fleet_id, 1, a=1, b=1), plan(fleet_id, 9, a=5, b=1)
    )

    assert versions(assignments) == [("a", 1), ("b", 1), ("a", 5)]


@on_event_loop
async def test_an_assignment_beyond_kafkas_default_size_is_one_record(kafka):
    fleet_id = new_fleet_id()
    stops = [{"order_id": f"{number:0100}"} for number in range(15_000)]

    [assignment] = await published(kafka, fleet_id, 1, plan(fleet_id, 1, stops, a=1))

    assert len(assignment.stops) == 15_000


@on_event_loop
async def test_an_assignment_beyond_the_topics_limit_loses_its_last_stops_and_says_so(kafka):
    fleet_id, runtime = new_fleet_id(), await runtime_of("publisher", kafka)
    runtime.largest_records[NAMES.assignments] = 100_000
    stops = [{"order_id": f"{number:0100}"} for number in range(2_000)]
    await send(runtime.settings, plan(fleet_id, 1, stops, a=1))

    async with (
        working(runtime, NAMES.plans, partial(Publisher, runtime)),
        watching(runtime.settings, NAMES.assignments, Assignment, fleet_id) as seen,
    ):
        [assignment] = await until(lambda: seen)

    assert 80_000 < assignment.ByteSize() < 100_000
    assert (len(assignment.stops) + assignment.omitted_stops, assignment.stops[0].order_id) == (
        2_000,
        "0" * 100,
    )
