"""A file of orders as a day of its owner's fleet."""

from time import perf_counter

from antfleet.formats.orders.file import OrderFile
from antfleet.formats.output.schedule import Schedule
from antfleet.model.local_time import DAY_SECONDS
from antfleet.model.times import duration, seconds_of, timestamp
from antfleet.planning import replan
from antfleet.planning.state.calendar import day_on
from antfleet.simulation.day import USUAL_WINDOWS, Day
from antfleet.simulation.journal import Journal
from antfleet.travel.roads import Roads
from antfleet.v1.event_pb2 import Event, Window
from antfleet.v1.fleet_pb2 import CLOCK_MANUAL, DISPATCH_IMMEDIATE, PROGRESS_ASSUMED, Fleet
from antfleet.v1.plan_pb2 import STATUS_PLANNED, Plan
from antfleet.v1.state_pb2 import FleetState


def filed_day(fleet: Fleet, file: OrderFile, windows: int | None = None) -> Day:
    """The plan is taken as driven. An order with no time of its own is known from the start.

    `windows` is the number of plans in the day, in place of the fleet's own interval.
    """
    hours = day_on(fleet, fleet.vehicles, file.day)
    start = min(hours.start, hours.cutoff)
    replayed = Fleet()
    replayed.CopyFrom(fleet)
    replayed.id = fleet.id or "replay"
    replayed.clock, replayed.progress = CLOCK_MANUAL, PROGRESS_ASSUMED
    if windows or not fleet.HasField("interval"):
        seconds = (hours.end - hours.start) / (windows or USUAL_WINDOWS)
        replayed.interval.CopyFrom(duration(seconds))
    events = [
        (start if placed is None else placed, Event(order=order))
        for order, _, placed in file.orders
    ]
    return Day(replayed, events, start, hours.legal_end)


def plan_ahead(day: Day, roads: Roads | None = None) -> tuple[Plan, Schedule]:
    """The plan for the day if all its orders were known as it began."""
    fleet = Fleet()
    fleet.CopyFrom(day.fleet)
    fleet.dispatch = DISPATCH_IMMEDIATE
    fleet.ClearField("cutoff")
    if not fleet.HasField("wait_cost"):
        fleet.wait_cost = 0.0
    if not fleet.HasField("max_hold"):
        fleet.max_hold.CopyFrom(duration(DAY_SECONDS))  # No order waits for one that is to come.
    window = Window(
        as_of=timestamp(day.start), events=[Event(fleet=fleet), *(e for _, e in day.events)]
    )
    started = perf_counter()
    outcome = replan(FleetState(), window, roads=roads)
    plan = outcome.state.plan
    journal = Journal(
        stops={assignment.vehicle_id: list(assignment.stops) for assignment in plan.assignments},
        shift_ends={
            vehicle.id: seconds_of(vehicle.shift_end) for vehicle in outcome.state.vehicles
        },
        ordered=list(dict.fromkeys(event.order.id for _, event in day.events)),
        seconds=perf_counter() - started,
    )
    for assignment in plan.assignments:
        for stop in assignment.stops:
            stop.status = STATUS_PLANNED
    journal.note_unassigned(plan.unassigned)
    del plan.unassigned[:]
    plan.unassigned.extend(journal.left_out(day))
    return plan, journal.schedule(day)
