"""Kafka, Redis and any number of replicas as real processes, with no supervisor in the way."""

from collections import defaultdict
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from urllib.request import urlopen

from prometheus_client.parser import text_string_to_metric_families

from antfleet_services.local.kafka import Kafka
from antfleet_services.local.redis import Redis
from antfleet_services.local.service import Service
from antfleet_services.runtime.kafka.chunks import Chunks
from antfleet_services.runtime.kafka.follower import TopicFollower
from antfleet_services.runtime.kafka.records import decode
from antfleet_services.runtime.settings import SERVICES, Settings


@dataclass
class Cluster:
    kafka: Kafka
    redis: Redis
    replicas: dict[str, list[Service]]
    settings: Settings

    @property
    def services(self):
        return [replica for replicas in self.replicas.values() for replica in replicas]


@contextmanager
def cluster_up(folder, names=SERVICES, replicas=1, new_service=Service, **settings):
    with ExitStack() as running:
        kafka = running.enter_context(Kafka(folder / "kafka"))
        redis = running.enter_context(Redis(folder / "redis"))
        settings |= {"kafka": kafka.address, "redis": redis.address}
        by_name = {
            name: [new_service(name, settings, folder / f"{name}-{n}.log") for n in range(replicas)]
            for name in names
        }
        cluster = Cluster(kafka, redis, by_name, Settings(**settings))
        running.callback(kafka.kill)
        for service in cluster.services:
            running.callback(service.kill)
            service.launch()
        for service in cluster.services:
            service.wait_until_ready()
        yield cluster


def tail_messages(settings, topic, message_type, on_message):
    chunks = defaultdict(Chunks)

    def on_record(chunk):
        whole = chunks[chunk.partition].add(chunk)
        if whole and (message := decode(message_type, whole)) is not None:
            on_message(message)

    return TopicFollower(settings, topic, on_record)


def metric(metrics_url, name, **labels):
    """The sum of the series with this name and these labels. None if there are none."""
    with urlopen(metrics_url, timeout=30) as response:
        families = text_string_to_metric_families(response.read().decode())
    values = [
        sample.value
        for family in families
        for sample in family.samples
        if sample.name == name and labels.items() <= sample.labels.items()
    ]
    return sum(values) if values else None
