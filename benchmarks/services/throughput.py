"""Events a second through ingest and the aggregator, beside a bare Faust agent.

Nine events in ten are positions and the rest orders, as JSON on the inbound topics.
"""

import argparse
import asyncio
import itertools
import subprocess
import sys
import time

import orjson

from antfleet_services.runtime.kafka.clients import open_producer
from antfleet_services.runtime.kafka.records import Record, send_all
from benchmarks.services.rig import City, rig_up
from testkit.cluster import NAMES, metric

FLEETS, VEHICLES, LIST_LENGTH = 20, 50, 100


def endless_input(per_record):
    """Records are made beforehand and repeated, so that the sender takes little of the machine."""
    city, now, records = City(), time.time(), []
    for number in range(20_000 // per_record):
        numbers = range(number * per_record, (number + 1) * per_record)
        if number // FLEETS % 10:
            topic, items = NAMES.positions, [city.position(n % VEHICLES, now - n) for n in numbers]
        else:
            topic, items = NAMES.orders, [city.order(str(n)) for n in numbers]
        value = orjson.dumps(items if per_record > 1 else items[0])
        records.append(Record(topic, None, b"fleet-%d" % (number % FLEETS), value, headers=()))
    return itertools.cycle(records)


def aggregated(rig):
    url = rig.service("aggregator").metrics_url
    return metric(url, "antfleet_events_total") or 0


async def drain_rate(rig, producer, events, per_record):
    """Events a second, over a backlog that was laid while ingest was stopped."""
    await asyncio.to_thread(rig.service("ingest").stop)
    before = aggregated(rig)
    await send_all(producer, itertools.islice(endless_input(per_record), events // per_record))
    rig.service("ingest").launch()
    samples = []
    async with asyncio.timeout(300):
        while not samples or samples[-1][1] < events:
            await asyncio.sleep(0.1)
            if done := aggregated(rig) - before:
                samples.append((time.perf_counter(), done))
    (started, head_start), (ended, _) = samples[0], samples[-1]
    return (events - head_start) / (ended - started)


def bare_agent_rate(rig, events):
    module = "benchmarks.services.bare_agent"
    command = [sys.executable, "-m", module, rig.cluster.kafka.address, str(events)]
    return float(subprocess.run(command, stdout=subprocess.PIPE, timeout=300, check=True).stdout)


async def lags_at(rig, producer, rate, seconds, per_record):
    """Events sent but not yet aggregated, after each second of sending at a steady rate."""
    records, before, sent, lags = endless_input(per_record), aggregated(rig), 0, []
    started = time.perf_counter()
    for tenth in range(1, 10 * seconds + 1):
        due = rate * tenth // 10 - sent
        await send_all(producer, itertools.islice(records, due // per_record))
        sent += due - due % per_record
        await asyncio.sleep(started + tenth / 10 - time.perf_counter())
        if tenth % 10 == 0:
            lags.append(sent - (aggregated(rig) - before))
    return sent / (time.perf_counter() - started), lags


async def measure(rate, seconds, backlog):
    async with (
        rig_up(["ingest", "aggregator"]) as rig,
        open_producer(rig.cluster.settings) as producer,
    ):
        for number in range(FLEETS):
            await rig.write("PUT", f"fleet-{number}", City().fleet(VEHICLES, interval="5s"))
        singly = await drain_rate(rig, producer, backlog, per_record=1)
        bare = bare_agent_rate(rig, backlog)
        in_lists = await drain_rate(rig, producer, 3 * backlog, LIST_LENGTH)
        steady = {n: await lags_at(rig, producer, rate, seconds, n) for n in (1, LIST_LENGTH)}

    print("working off a backlog, in events a second:")
    for label, figure in [
        ("bare Faust agent, one event a record", bare),
        ("antfleet, the same records", singly),
        (f"antfleet, {LIST_LENGTH} events a record", in_lists),
    ]:
        print(f"  {label:38}{figure:9,.0f}{figure / bare:6.1f} times")
    for per_record, (achieved, lags) in steady.items():
        half = len(lags) // 2
        print(f"{achieved:,.0f} events a second for {seconds} s, {per_record} a record; worst lag:")
        print(f"  first half {max(lags[:half]):,.0f} events, second half {max(lags[half:]):,.0f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rate", type=int, default=10_000, help="events a second")
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--backlog", type=int, default=100_000, help="events")
    asyncio.run(measure(**vars(parser.parse_args())))


if __name__ == "__main__":
    main()
