"""The process that works out quotes. It answers jobs on its standard input until that closes."""

import gc
import logging
import os
import pickle
import struct
import sys
import time
from typing import NamedTuple

from antfleet.colony import compile_search
from antfleet.planning import Quoter
from antfleet.travel.osrm import Osrm
from antfleet.v1.quote_pb2 import QuoteRequest
from antfleet.v1.state_pb2 import FleetState
from antfleet_services.runtime.observability.logs import configure_logging
from antfleet_services.runtime.settings import Settings

LENGTH = struct.Struct(">I")

# Where it shares a machine with an optimizer, plans go first.
_NICENESS = 5


class Job(NamedTuple):
    fleet_id: str
    state: bytes | None = None  # a new one to quote against; an empty one forgets the fleet
    request: bytes | None = None


def main() -> None:
    settings, quoters = Settings(), dict[str, Quoter]()
    configure_logging("publisher", settings.log_level)
    os.nice(_NICENESS)
    compile_search(("default",))
    gc.freeze()
    gc.set_threshold(20_000)
    roads = Osrm(settings.osrm_url, settings.osrm_deadline_seconds) if settings.osrm_url else None
    while length := sys.stdin.buffer.read(LENGTH.size):
        job, answer = Job(*pickle.loads(sys.stdin.buffer.read(*LENGTH.unpack(length)))), b""
        if job.state is not None:
            quoters.pop(job.fleet_id, None)
        if job.state:
            quoters[job.fleet_id] = Quoter(FleetState.FromString(job.state), roads, time.time())
        if job.request:
            request = QuoteRequest.FromString(job.request)
            answer = quoters[job.fleet_id].quote(request.order, request.slots).SerializeToString()
        sys.stdout.buffer.write(LENGTH.pack(len(answer)) + answer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    # The traceback of a failure is logged, and the publisher starts another process.
    try:
        main()
    except Exception:
        logging.getLogger("antfleet_services.publisher.quotes").exception("a quote has failed")
