"""The limits on a vehicle's day that plain sums decide."""

from antfleet.colony.kernel.arrays import TOLERANCE
from antfleet.colony.kernel.compiled import Records, inlined
from antfleet.colony.kernel.rules import LEGAL, MAX_DISTANCE, MAX_DRIVING, MAX_STOPS, SHIFT


@inlined
def check_limits(driver: Records, finish: float, stops: int, length: float, driving: float) -> int:
    if finish > driver.latest_return + TOLERANCE:
        return SHIFT
    if stops > driver.max_stops:
        return MAX_STOPS
    if length > driver.max_distance + TOLERANCE:
        return MAX_DISTANCE
    return MAX_DRIVING if driving > driver.max_driving + TOLERANCE else LEGAL
