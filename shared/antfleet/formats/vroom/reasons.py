"""Why a task is unassigned, in the words of the fleets' API."""

from collections.abc import Sequence

from antfleet.colony.kernel import rules
from antfleet.colony.timetable import Evaluator
from antfleet.formats.vroom.problem import StatedProblem

_UNREACHABLE = ("unreachable", "No road joins it to the vehicles. Move its location onto a road.")
_BY_RULE = {
    rules.SKILLS: ("missing_skills", "No vehicle has all of its skills."),
    rules.CAPACITY: ("exceeds_capacity", "No vehicle with its skills is large enough."),
    rules.TIME_WINDOW: (
        "misses_time_window",
        "No vehicle that could carry it can be there within a time window.",
    ),
    rules.LEGAL: (
        "no_room",
        "It would fit alone, but others fill the routes. Raise its priority, or add a vehicle.",
    ),
} | {
    rule: ("exceeds_shift", f"No vehicle could serve it and keep its {key}.")
    for rule, key in (
        (rules.SHIFT, "time_window"),
        (rules.BREAKS, "breaks"),
        (rules.MAX_STOPS, "max_tasks"),
        (rules.MAX_DISTANCE, "max_distance"),
        (rules.MAX_DRIVING, "max_travel_time"),
    )
}


def why_unassigned(
    stated: StatedProblem, evaluator: Evaluator, stops: Sequence[int]
) -> list[dict[str, str]]:
    """Both ends of a shipment have the same reason."""
    orders = [stop + (stated.stops[stop].type == "pickup") for stop in stops]
    answers = []
    for order, obstacle in zip(orders, evaluator.obstacles(orders), strict=True):
        is_cut_off = not stated.unreachable.isdisjoint((order, stated.problem.orders[order].origin))
        reason, detail = _UNREACHABLE if is_cut_off else _BY_RULE[obstacle.rule]
        answers.append({"reason": reason, "detail": detail})
    return answers
