"""From one day to the next: vehicles start afresh, and what is old is forgotten."""

from antfleet.model import fleet_settings, order_rules
from antfleet.model.local_time import DAY_SECONDS
from antfleet.model.times import seconds_of, set_seconds
from antfleet.planning.state.calendar import Shift, shift_of
from antfleet.planning.state.commitment import close_order, take_back_all, work_in
from antfleet.planning.state.ledger import FINISHED, Ledger, RefusedError, is_broken_down
from antfleet.v1.plan_pb2 import STATUS_FAILED, STATUS_UNASSIGNED
from antfleet.v1.state_pb2 import OrderState, VehicleState

# A trip that has moved on this recently runs over into a shift that follows at once.
STILL_DRIVING_SECONDS = 2 * 3600


def roll_vehicle(ledger: Ledger, vehicle: VehicleState) -> Shift:
    """Put the vehicle in the shift that is under way or next, and return that."""
    shift = shift_of(ledger.fleet, vehicle, ledger.now)
    is_new_day = vehicle.worked_date < shift.date.toordinal()
    if is_new_day and vehicle.trips and not is_broken_down(vehicle):
        last_word = max(
            [vehicle.free_seconds, *(seconds_of(s.leave) for s in vehicle.committed[:1])]
        )
        if last_word > ledger.now - STILL_DRIVING_SECONDS:
            work_in(vehicle, shift)
        else:
            # It never reported its return. Its orders are left over, and go to the new day.
            take_back_all(ledger, vehicle)
            del vehicle.trips[:]
            vehicle.ClearField("origin")
    if is_new_day and not (vehicle.trips or vehicle.committed):
        vehicle.ClearField("origin")
        vehicle.has_reached_depot = False
    if shift.start <= ledger.now:
        while vehicle.driven and seconds_of(vehicle.driven[0].finish) < shift.start:
            del vehicle.driven[0]
    set_seconds(vehicle.shift_start, shift.start)
    set_seconds(vehicle.shift_end, shift.end)
    return shift


def forget_the_past(ledger: Ledger) -> None:
    orders, vehicles = ledger.state.orders, ledger.state.vehicles
    kept_since = ledger.now - fleet_settings.keep_finished_seconds(ledger.fleet)
    for index in reversed(range(len(orders))):
        entry = orders[index]
        if entry.status in FINISHED:
            # However old the news, an order stays until its update has gone out.
            if entry.finished_seconds < kept_since and entry.last_update.status == entry.status:
                del ledger.orders[entry.order.id], orders[index]
        elif _has_expired(entry, ledger.now - DAY_SECONDS):
            close_order(ledger, entry, STATUS_FAILED, ledger.now)
            entry.failure = "No vehicle served it in time."
            reason = "its last time window closed over a day ago, so it now counts as failed"
            ledger.reject(RefusedError("expired", "time_windows", reason), entry.order.id)

    for trip in (trip for vehicle in vehicles for trip in vehicle.trips):
        trip.parcel_ids[:] = [parcel for parcel in trip.parcel_ids if parcel in ledger.orders]

    told = {a.vehicle_id: a for a in ledger.state.plan.assignments}
    for index in reversed(range(len(vehicles))):
        vehicle = vehicles[index]
        if vehicle.removed and not any(trip.parcel_ids for trip in vehicle.trips):
            # Its last, empty assignment stays in the plan for a day, for whoever reads late.
            last = told.get(vehicle.id)
            if not last or (not last.stops and seconds_of(last.as_of) < ledger.now - DAY_SECONDS):
                del ledger.vehicles[vehicle.id], vehicles[index]


def _has_expired(entry: OrderState, day_ago: float) -> bool:
    is_waiting = entry.status == STATUS_UNASSIGNED and entry.known_seconds < day_ago
    return is_waiting and order_rules.deadline(entry.order) < day_ago
