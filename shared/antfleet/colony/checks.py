"""Whether a problem makes sense. Compiled code would not notice a number that leads nowhere."""

from collections import Counter

from antfleet.colony.problem import NO_ORIGIN, NOWHERE, Matrix, Problem


def check_problem(problem: Problem) -> None:
    """Raises ValueError, which names the first fault."""
    orders, size = problem.orders, problem.space.size
    for origin, count in Counter(o.origin for o in orders if o.origin != NO_ORIGIN).items():
        if count > 1 or not 0 <= origin < len(orders) or orders[origin].origin != NO_ORIGIN:
            raise ValueError(f"origin {origin} must be an order with no origin, and serve only one")
        if any(orders[origin].delivery) or any(orders[origin].pickup):
            raise ValueError(f"origin {origin} must have no amounts of its own")
    for index, order in enumerate(orders):
        if not 0 <= order.wait_cost < float("inf"):
            raise ValueError(f"order {index}: its wait_cost must be finite, and not negative")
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
