from antfleet_services.runtime.observability.fleet_gauges import FleetGauges
from antfleet_services.runtime.observability.metrics import LAST_PLAN, UNASSIGNED_ORDERS, Metrics


def series(metrics, metric):
    [family] = metrics[metric].collect()
    return {sample.labels["fleet"]: sample.value for sample in family.samples}


def gauges_of_four_fleets():
    metrics = Metrics("optimizer")
    gauges = FleetGauges(metrics, max_fleets=2)
    for value, fleet_id in enumerate("abcd", start=1):
        gauges.set(fleet_id, {UNASSIGNED_ORDERS: value, LAST_PLAN: value})
    return metrics, gauges


def test_fleets_beyond_the_bound_share_a_label_that_can_still_raise_an_alert():
    metrics, _ = gauges_of_four_fleets()

    assert series(metrics, UNASSIGNED_ORDERS) == {"a": 1, "b": 2, "(other)": 7}
    assert series(metrics, LAST_PLAN) == {"a": 1, "b": 2, "(other)": 3}


def test_a_forgotten_fleet_leaves_no_series_and_frees_its_label():
    metrics, gauges = gauges_of_four_fleets()

    gauges.forget("a")
    gauges.forget("c")
    gauges.set("d", {UNASSIGNED_ORDERS: 9})

    assert series(metrics, UNASSIGNED_ORDERS) == {"b": 2, "d": 9}
    assert series(metrics, LAST_PLAN) == {"b": 2}
