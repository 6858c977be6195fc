"""How many orders are still to come today, judged from the past alone."""

from math import inf, sqrt

import numpy as np
from numpy.typing import NDArray

from antfleet.model.local_time import DAY_SECONDS
from antfleet.planning.state.arrivals import DAYS_REMEMBERED, QUARTER_SECONDS
from antfleet.planning.state.calendar import WorkingDay
from antfleet.v1.state_pb2 import Arrivals

# A first guess counts for as much as watching this share of the day's ordering hours.
GUESS_WEIGHT = 0.15

# Earlier days count for as much as this many of today's orders in judging today's pace.
HISTORY_WEIGHT_ORDERS = 10


def expected_orders(
    arrivals: Arrivals, day: WorkingDay, now: float, backlog: int, today: int
) -> float:
    """`backlog` counts the orders that the day began with, and `today` those that came since."""
    _, by_now, in_all = _usual_counts(arrivals, np.array([day.start, now, day.last_order]))
    if in_all > 0:
        pace = (today + HISTORY_WEIGHT_ORDERS) / (by_now + HISTORY_WEIGHT_ORDERS)
        return float(pace * (in_all - by_now))
    # A fleet with a cut-off takes orders for the same day, so the first guess is as many again
    # as it began with. Without one, a stray order or two prove nothing.
    evidence = today + GUESS_WEIGHT * backlog if day.cutoff < inf else today - sqrt(today)
    watched = now - day.start + GUESS_WEIGHT * (day.last_order - day.start)
    return evidence / watched * (day.last_order - now)


def _usual_counts(arrivals: Arrivals, times: NDArray[np.float64]) -> NDArray[np.float64]:
    """Orders from the first of these times to each, on the earlier days that had any."""
    running = np.cumsum([0, *arrivals.counts])
    edges = (arrivals.first_quarter + np.arange(len(running))) * QUARTER_SECONDS
    days_ago = np.arange(1, DAYS_REMEMBERED + 1)[:, None] * DAY_SECONDS
    counts = np.interp(times - days_ago, edges, running)
    counts -= counts[:, :1]
    working_days = counts[counts[:, -1] > 0]
    return np.asarray(working_days.mean(axis=0) if len(working_days) else counts[0])
