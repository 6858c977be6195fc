"""Gauges labelled by fleet, with a bound on the labels and no series left behind."""

from collections import defaultdict
from collections.abc import Mapping

from prometheus_client import Gauge

from antfleet_services.runtime.observability.metrics import OTHER_FLEETS, Metric, Metrics

GaugeValues = Mapping[Metric[Gauge], float]


class FleetGauges:
    """The first `max_fleets` fleets get their own label. The others are pooled under one."""

    def __init__(self, metrics: Metrics, max_fleets: int) -> None:
        self._metrics = metrics
        self._max_fleets = max_fleets
        self._labelled: dict[str, GaugeValues] = {}
        self._pooled: defaultdict[Metric[Gauge], dict[str, float]] = defaultdict(dict)

    def set(self, fleet_id: str, values: GaugeValues) -> None:
        """Replaces all of the fleet's values, and removes its series of any other metric."""
        if fleet_id not in self._labelled and len(self._labelled) >= self._max_fleets:
            self._pool(fleet_id, values)
            return
        self._pool(fleet_id, {})
        for metric in self._labelled.get(fleet_id, {}).keys() - values.keys():
            self._metrics[metric].remove(fleet_id)
        for metric, value in values.items():
            self._metrics[metric].labels(fleet_id).set(value)
        self._labelled[fleet_id] = values
        if not values:
            del self._labelled[fleet_id]

    def forget(self, fleet_id: str) -> None:
        self.set(fleet_id, {})

    def _pool(self, fleet_id: str, values: GaugeValues) -> None:
        for metric in self._pooled.keys() - values.keys():
            self._pooled[metric].pop(fleet_id, None)
            if not self._pooled[metric]:
                del self._pooled[metric]
                self._metrics[metric].remove(OTHER_FLEETS)
        for metric, value in values.items():
            if metric not in self._pooled:
                self._pool_at_each_scrape(metric)
            self._pooled[metric][fleet_id] = value

    def _pool_at_each_scrape(self, metric: Metric[Gauge]) -> None:
        values = self._pooled[metric]
        # Scrapes come on another thread, hence the copy.
        gauge = self._metrics[metric].labels(OTHER_FLEETS)
        gauge.set_function(lambda: metric.pool(list(values.values()) or [0]))
