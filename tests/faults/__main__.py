"""The long run of the fault harness: python -m tests.faults"""

import argparse
import logging
import shutil
import sys
import tempfile
from pathlib import Path

from tests.faults.harness import Trial, run_trial
from tests.faults.sabotage import SAFEGUARDS


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.faults", description=__doc__)
    parser.add_argument("--faults", type=int, default=500)
    parser.add_argument("--orders", type=int, default=51_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--brokers", type=int, choices=(1, 3), default=3)
    parser.add_argument("--without", choices=SAFEGUARDS, help="take this safeguard out")
    trial = Trial(**vars(parser.parse_args()), time_recovery=True)

    logging.getLogger("aiokafka").setLevel(logging.CRITICAL)  # it bewails every outage
    folder = Path(tempfile.mkdtemp(prefix="antfleet-faults-"))
    print(f"Logs are in {folder}, and stay there if anything goes wrong.", flush=True)
    verdict = run_trial(trial, folder)

    for (action, target), count in sorted(verdict.faults.items()):
        print(f"{count:5}  {action} {target}")
    recovery = verdict.recovery
    for name, seconds in recovery.seconds.items():
        print(f"kill -9 of {name}: every fleet has new assignments after {seconds:.1f} s")
    if recovery.writes:
        print(f"{recovery.refused_writes} of {recovery.writes} writes to living leaders refused")
    for line in verdict.crashes:
        print(f"crash: {line}")
    for line in verdict.breaches[:20]:
        print(f"breach: {line}")
    print(
        f"{verdict.faults.total()} faults, {verdict.orders:,} orders accepted, "
        f"{len(verdict.crashes)} crashes, {len(verdict.breaches)} breaches"
    )
    if verdict.breaches or verdict.crashes or recovery.refused_writes:
        sys.exit(1)
    shutil.rmtree(folder)


main()
