"""Checks the promise from what is on the topics, and from nothing else."""

from collections import Counter

from antfleet.v1.plan_pb2 import STATUS_CANCELLED, STATUS_DONE, STATUS_FAILED

FINISHED = {STATUS_DONE, STATUS_FAILED, STATUS_CANCELLED}


class FleetWitness:
    def __init__(self, breach):
        self.version = 0
        self.plan_times = set()
        self.accounted_for = set()
        self.announced_orders = set()
        self.owed = set()
        self.published = {}
        self.owed_updates = {}
        self.updates = {}
        self._breach = breach
        self._open = set()
        self._current = {}
        self._published_version = 0
        self._standing = {}
        self._updated_versions = {}

    def see_record(self, record):
        state, plan = record.state, record.state.plan
        if record.parked or record.set_aside:
            return  # it repeats the last plan
        if plan.version != self.version + 1:
            self._breach(f"plan {plan.version} follows plan {self.version}")
        self.version = plan.version
        self.plan_times.add(plan.as_of.seconds)

        listed = Counter(order for each in plan.assignments for order in orders_of(each))
        listed.update(each.order_id for each in plan.unassigned)
        finished = {each.order.id for each in state.orders if each.status in FINISHED}
        for order_id in [order_id for order_id, count in listed.items() if count > 1]:
            self._breach(f"plan {plan.version} lists {order_id} twice")
        for order_id in self._open - listed.keys() - finished:
            self._breach(f"{order_id} is gone from plan {plan.version}")
        for each in plan.unassigned:
            if not (each.reason and each.detail):
                self._breach(f"{each.order_id} is unassigned without a reason")
        self._open = set(listed)
        self.accounted_for |= self._open | finished
        self.owed |= {(each.vehicle_id, each.version) for each in plan.assignments}
        for each in state.orders:
            standing = each.status, each.vehicle_id
            if self._standing.get(each.order.id) != standing:
                self._standing[each.order.id] = standing
                self.owed_updates[each.order.id, plan.version] = standing

    def see_assignment(self, assignment):
        vehicle, version = assignment.vehicle_id, assignment.version
        if version > self._published_version:
            self.check_no_order_is_on_two_vehicles()
            self._published_version = version
        if vehicle in self._current and version < self._current[vehicle].version:
            self._breach(f"{vehicle} goes back from {self._current[vehicle].version} to {version}")
        content = hash(assignment.SerializeToString(deterministic=True))
        if self.published.setdefault((vehicle, version), content) != content:
            self._breach(f"version {version} of {vehicle} has two contents")
        self._current[vehicle] = assignment
        self.announced_orders.update(orders_of(assignment))

    def see_update(self, update):
        order_id, version = update.order_id, update.version
        last = self._updated_versions.get(order_id, 0)
        if version <= last:
            self._breach(f"update {version} of {order_id} follows update {last}")
        self._updated_versions[order_id] = version
        self.updates[order_id, version] = update.status, update.vehicle_id

    def see_rejection(self, rejection):
        if rejection.code == "set_aside":
            self._breach("the planner has failed")
        if rejection.reason:
            self.accounted_for.add(rejection.order_id)

    def check_no_order_is_on_two_vehicles(self):
        """Holds between plans. One plan's assignments come one by one."""
        carriers = Counter(order for each in self._current.values() for order in orders_of(each))
        for order_id in [order_id for order_id, count in carriers.items() if count > 1]:
            self._breach(f"{order_id} is on two vehicles at version {self._published_version}")


class Witness:
    def __init__(self):
        self.breaches = []
        self._fleets = {}

    def __getitem__(self, fleet_id):
        if fleet_id not in self._fleets:
            self._fleets[fleet_id] = FleetWitness(
                lambda what: self.breaches.append(f"{fleet_id}: {what}")
            )
        return self._fleets[fleet_id]

    def owed_assignments(self):
        """Those that the plans so far call for."""
        return {fleet_id: set(fleet.owed) for fleet_id, fleet in self._fleets.items()}

    def owed_updates(self):
        """One for each time that a plan has changed an order's status or vehicle."""
        return {fleet_id: dict(fleet.owed_updates) for fleet_id, fleet in self._fleets.items()}

    def missing(self, orders=None, ticks=None, assignments=None, updates=None):
        """What has yet to show of these, each of which is by fleet."""
        for fleet_id, accepted in (orders or {}).items():
            for order_id in sorted(accepted - self[fleet_id].accounted_for):
                yield f"{fleet_id}: {order_id} was accepted, and is in no plan or rejection"
        for fleet_id, accepted in (ticks or {}).items():
            for seconds in sorted(accepted - self[fleet_id].plan_times):
                yield f"{fleet_id}: the tick at {seconds} has no plan"
        for fleet_id, owed in (assignments or {}).items():
            for vehicle, version in sorted(owed - self[fleet_id].published.keys()):
                yield f"{fleet_id}: version {version} of {vehicle} was never published"
        for fleet_id, owed in (updates or {}).items():
            for (order_id, version), _ in sorted(owed.items() - self[fleet_id].updates.items()):
                yield f"{fleet_id}: no update says what plan {version} did to {order_id}"


def orders_of(assignment):
    return [stop.order_id for stop in assignment.stops if stop.order_id]
