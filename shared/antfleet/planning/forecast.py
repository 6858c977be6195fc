"""How many orders are still to come today, and when, judged from the past alone."""

from collections.abc import Sequence
from math import inf, sqrt

import numpy as np
from numpy.typing import NDArray

from antfleet.planning.calendar import WorkingDay
from antfleet.v1.state_pb2 import Arrivals

QUARTER_SECONDS = 900
QUARTERS_PER_DAY = 96
DAYS_REMEMBERED = 7

# A first guess counts for as much as watching this share of the day's ordering hours.
GUESS_WEIGHT = 0.15

# Earlier days count for as much as this many of today's orders in judging today's pace.
HISTORY_WEIGHT_ORDERS = 10


def count_arrival(arrivals: Arrivals, time: float) -> None:
    quarter = int(time // QUARTER_SECONDS)
    oldest = quarter - (DAYS_REMEMBERED + 1) * QUARTERS_PER_DAY
    if oldest > arrivals.first_quarter:
        del arrivals.counts[: min(oldest - arrivals.first_quarter, len(arrivals.counts))]
        arrivals.first_quarter = oldest
    if not arrivals.counts:
        arrivals.first_quarter = quarter
    index = max(0, quarter - arrivals.first_quarter)
    arrivals.counts.extend([0] * (index + 1 - len(arrivals.counts)))
    arrivals.counts[index] += 1


def last_order_time(day: WorkingDay) -> float:
    return min(day.cutoff, day.end)


def expected_arrivals(
    arrivals: Arrivals, day: WorkingDay, now: float, backlog: int, today: Sequence[float]
) -> NDArray[np.float64]:
    """The times of the orders to expect after `now`, spaced by their rate.

    `backlog` counts the orders that the day began with, and `today` has the times of those since.
    """
    times = np.linspace(day.start, last_order_time(day), 2 * QUARTERS_PER_DAY)
    so_far = _usual_count(arrivals, times)
    if so_far[-1] > 0:
        usual_by_now = np.interp(now, times, so_far)
        so_far *= (len(today) + HISTORY_WEIGHT_ORDERS) / (usual_by_now + HISTORY_WEIGHT_ORDERS)
    else:
        so_far = (times - day.start) * _rate_without_history(day, now, backlog, len(today))
    return np.interp(np.arange(np.interp(now, times, so_far) + 0.5, so_far[-1]), so_far, times)


def _usual_count(arrivals: Arrivals, times: NDArray[np.float64]) -> NDArray[np.float64]:
    """Orders from the first of these times to each, on the earlier days that had any."""
    running = np.cumsum([0, *arrivals.counts])
    edges = (arrivals.first_quarter + np.arange(len(running))) * QUARTER_SECONDS
    days_ago = np.arange(1, DAYS_REMEMBERED + 1)[:, None] * QUARTERS_PER_DAY * QUARTER_SECONDS
    counts = np.interp(times - days_ago, edges, running)
    counts -= counts[:, :1]
    working_days = counts[counts[:, -1] > 0]
    return np.asarray(working_days.mean(axis=0) if len(working_days) else counts[0])


def _rate_without_history(day: WorkingDay, now: float, backlog: int, today: int) -> float:
    hours = last_order_time(day) - day.start
    if day.cutoff < inf:
        # A fleet with a cut-off takes orders for the same day: guess at as many again as it has.
        evidence = today + GUESS_WEIGHT * backlog
    else:
        # Otherwise a stray order or two prove nothing.
        evidence = today - sqrt(today)
    return evidence / (now - day.start + GUESS_WEIGHT * hours)
