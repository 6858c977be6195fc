from tests.faults.chaos import FIRST_FAULTS
from tests.faults.harness import Trial, run_trial


def test_no_fault_loses_an_order_or_turns_back_a_version(tmp_path):
    trial = Trial(faults=len(FIRST_FAULTS), orders=600, partitions=2, brokers=1)

    verdict = run_trial(trial, tmp_path)

    assert verdict.breaches == []
    assert verdict.crashes == []
    assert verdict.faults.keys() == set(FIRST_FAULTS)
    assert verdict.orders > 550
