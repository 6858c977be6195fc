"""How many orders are still to come today, judged from the past alone."""

from datetime import date
from math import inf, sqrt

import numpy as np
from numpy.typing import NDArray

from antfleet.model import fleet_settings
from antfleet.model.local_time import DAY_SECONDS, instant
from antfleet.planning.state.calendar import WorkingDay
from antfleet.planning.state.history import DAYS_REMEMBERED, earlier_days
from antfleet.planning.state.ledger import Ledger
from antfleet.v1.state_pb2 import Arrivals, PastDay

QUARTER_SECONDS = 900

# A first guess counts for as much as watching this share of the day's ordering hours.
GUESS_WEIGHT = 0.15

# Earlier days count for as much as this many of today's orders in judging today's pace.
HISTORY_WEIGHT_ORDERS = 10


def expected_orders(ledger: Ledger, day: WorkingDay, now: float, backlog: int, today: int) -> float:
    """`backlog` counts the orders that the day began with, and `today` those that came since."""
    by_now, in_all = _usual_counts(ledger, day, np.array([now, day.last_order]))
    if in_all > 0:
        pace = (today + HISTORY_WEIGHT_ORDERS) / (by_now + HISTORY_WEIGHT_ORDERS)
        return float(pace * (in_all - by_now))
    # A fleet with a cut-off takes orders for the same day, so the first guess is as many again
    # as it began with. Without one, a stray order or two prove nothing.
    evidence = today + GUESS_WEIGHT * backlog if day.cutoff < inf else today - sqrt(today)
    watched = now - day.start + GUESS_WEIGHT * (day.last_order - day.start)
    return evidence / watched * (day.last_order - now)


def arrivals_today(ledger: Ledger, day: WorkingDay, past: PastDay) -> NDArray[np.float64]:
    """When the past day's orders would come at their time of day, after this day's start."""
    zone, noon = fleet_settings.time_zone(ledger.fleet), DAY_SECONDS / 2
    since = instant(day.date, noon, zone) - instant(date.fromordinal(past.date), noon, zone)
    arrivals: NDArray[np.float64] = np.array(past.created_seconds) + since
    # What came before a shift that runs past midnight belongs to its second half.
    arrivals[arrivals <= day.start] += DAY_SECONDS
    return arrivals


def _usual_counts(
    ledger: Ledger, day: WorkingDay, times: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Orders from the day's start to each time, on the earlier days that had any by the last."""
    counts = np.array(
        [
            (arrivals_today(ledger, day, past) <= times[:, None]).sum(axis=1) / past.sampled_share
            for past in earlier_days(ledger)
            if past.keys
        ]
    )
    if not len(counts):
        counts = _counts_by_quarter(ledger.state.arrivals, day, times)
    working_days = counts[counts[:, -1] > 0]
    return np.asarray(working_days.mean(axis=0) if len(working_days) else counts[0])


def _counts_by_quarter(
    arrivals: Arrivals, day: WorkingDay, times: NDArray[np.float64]
) -> NDArray[np.float64]:
    """The same for each day of the past week, from the counts that release 0.1.0 kept."""
    running = np.cumsum([0, *arrivals.counts])
    edges = (arrivals.first_quarter + np.arange(len(running))) * QUARTER_SECONDS
    days_ago = np.arange(1, DAYS_REMEMBERED + 1)[:, None] * DAY_SECONDS
    counts = np.interp(np.array([day.start, *times]) - days_ago, edges, running)
    return np.asarray(counts[:, 1:] - counts[:, :1])
