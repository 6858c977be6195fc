"""When a break can start."""

from math import inf

from antfleet.colony.kernel.arrays import TOLERANCE
from antfleet.colony.kernel.compiled import inlined
from antfleet.colony.kernel.packing import PackedProblem


@inlined
def break_start(problem: PackedProblem, rest: int, free: float) -> float:
    """The first time from `free` on; infinite once its last window has closed."""
    details, windows = problem.rules.breaks[rest], problem.rules.break_windows
    for window in range(details.first_window, details.end_window):
        if free <= windows[window, 1] + TOLERANCE:
            return float(max(free, windows[window, 0]))
    return inf


@inlined
def latest_break_start(problem: PackedProblem, rest: int, deadline: float) -> float:
    details, windows, latest = problem.rules.breaks[rest], problem.rules.break_windows, -inf
    for window in range(details.first_window, details.end_window):
        if windows[window, 0] <= deadline + TOLERANCE:
            latest = max(latest, min(deadline, windows[window, 1]))
    return float(latest)
