"""Which of a window's positions count.

The planner applies this rule to every window. The services apply it earlier too, to parts of a
window, which only saves space: it removes nothing that the planner would have kept.
"""

from collections import defaultdict
from collections.abc import Sequence

from antfleet.v1.event_pb2 import Event

# More than one, so that a single wild fix cannot hide the good ones.
NEWEST_FIXES = 3

# The geofence needs a vehicle's whole track, but no more than one fix in this many seconds.
TRACK_STEP_SECONDS = 5


def thin_positions(events: Sequence[Event], *, keeps_track: bool = True) -> list[Event]:
    """Returns the events with only each vehicle's newest fixes and, if asked, its track.

    The other events keep their places. A vehicle's fixes take theirs in the order of time.
    """
    fixes: defaultdict[str, list[tuple[int, int, int]]] = defaultdict(list)
    for index, event in enumerate(events):
        if event.HasField("position"):
            position = event.position
            time = position.time if position.HasField("time") else event.received
            fixes[position.vehicle_id].append((time.seconds, time.nanos, index))
    thinned: list[Event | None] = list(events)
    for track in fixes.values():
        last_step, in_time = None, sorted(track)
        for turn, (seconds, _, index) in enumerate(in_time):
            step = seconds // TRACK_STEP_SECONDS
            is_kept = turn >= len(track) - NEWEST_FIXES or (keeps_track and step != last_step)
            thinned[track[turn][2]] = events[index] if is_kept else None
            last_step = step
    return [event for event in thinned if event is not None]
