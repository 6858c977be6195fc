"""The rules beyond one depot and like costs: which a problem uses, and whether they make sense."""

from collections import Counter

from antfleet.colony.problem import NO_ORIGIN, NOWHERE, Matrix, Order, Problem, Vehicle

_ORDER_RULES = Order._fields[Order._fields.index("origin") :]
_VEHICLE_RULES = Vehicle._fields[Vehicle._fields.index("depot") :]


def further_rules(problem: Problem) -> list[str]:
    """Returns the names of the fields for these rules that any order or vehicle sets."""
    used = []
    for items, kind, names in (
        (problem.orders, Order, _ORDER_RULES),
        (problem.vehicles, Vehicle, _VEHICLE_RULES),
    ):
        defaults = [kind._field_defaults[name] for name in names]
        for values in {item[-len(names) :] for item in items}:
            used += [name for name, a, b in zip(names, values, defaults, strict=True) if a != b]
    return sorted(set(used))


def check_rules(problem: Problem) -> None:
    """Raises ValueError on a number that leads nowhere, which compiled code would not notice."""
    orders, size = problem.orders, problem.space.size
    for origin, count in Counter(o.origin for o in orders if o.origin != NO_ORIGIN).items():
        if count > 1 or not 0 <= origin < len(orders) or orders[origin].origin != NO_ORIGIN:
            raise ValueError(f"origin {origin} must be an order with no origin, and serve only one")
        if any(orders[origin].delivery) or any(orders[origin].pickup):
            raise ValueError(f"origin {origin} must have no amounts of its own")
    if problem.profiles and not isinstance(problem.space, Matrix):
        raise ValueError("profiles need a space that is a Matrix")
    if any(profile.size != size for profile in problem.profiles):
        raise ValueError(f"every profile must have the space's {size} places")
    for index, vehicle in enumerate(problem.vehicles):
        for place in (vehicle.depot, vehicle.start, vehicle.end):
            if place not in (None, NOWHERE) and not len(orders) <= (place or 0) < size:
                raise ValueError(f"vehicle {index}: place {place} is an order's, or does not exist")
        if not 0 <= vehicle.profile <= len(problem.profiles):
            raise ValueError(f"vehicle {index}: there is no profile {vehicle.profile}")
        if not vehicle.speed_factor > 0 or min(vehicle.costs) < 0:
            raise ValueError(f"vehicle {index}: its speed must be positive, and no cost negative")


def places_of(problem: Problem, vehicle: Vehicle) -> tuple[int, int, int]:
    """Returns where the vehicle starts, loads and ends."""
    depot = len(problem.orders) if vehicle.depot is None else vehicle.depot
    start = vehicle.under_way.place if vehicle.under_way else vehicle.start
    return depot if start is None else start, depot, depot if vehicle.end is None else vehicle.end


def starts_away(problem: Problem, vehicle: Vehicle) -> bool:
    """Whether the vehicle can serve orders before it has been to its depot."""
    start, depot, _ = places_of(problem, vehicle)
    return vehicle.under_way is not None or start != depot
