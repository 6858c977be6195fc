"""The count of the orders that came in during each quarter of an hour of the past week."""

from antfleet.model.local_time import DAY_SECONDS
from antfleet.v1.state_pb2 import Arrivals

QUARTER_SECONDS = 900

DAYS_REMEMBERED = 7


def count_arrival(arrivals: Arrivals, time: float) -> None:
    quarter = int(time // QUARTER_SECONDS)
    oldest = quarter - (DAYS_REMEMBERED + 1) * DAY_SECONDS // QUARTER_SECONDS
    if oldest > arrivals.first_quarter:
        del arrivals.counts[: min(oldest - arrivals.first_quarter, len(arrivals.counts))]
        arrivals.first_quarter = oldest
    if not arrivals.counts:
        arrivals.first_quarter = quarter
    index = max(0, quarter - arrivals.first_quarter)
    arrivals.counts.extend([0] * (index + 1 - len(arrivals.counts)))
    arrivals.counts[index] += 1
