"""Kafka, Redis and any number of replicas as real processes, with no supervisor in the way."""

from collections import defaultdict
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from urllib.request import urlopen

from prometheus_client.parser import text_string_to_metric_families

from antfleet_services.local.kafka import Kafka, Quorum
from antfleet_services.local.redis import Redis
from antfleet_services.local.service import Service
from antfleet_services.runtime.kafka.chunks import Chunks
from antfleet_services.runtime.kafka.follower import TopicFollower
from antfleet_services.runtime.kafka.records import decode
from antfleet_services.runtime.names import names_for
from antfleet_services.runtime.settings import SERVICES, Settings

NAMES = names_for("antfleet")

# Three copies of everything, and Kafka's own defaults for how soon a lost broker is noticed.
_REPLICATED = {
    "offsets.topic.num.partitions": "6",
    "offsets.topic.replication.factor": "3",
    "transaction.state.log.num.partitions": "6",
    "transaction.state.log.replication.factor": "3",
    "transaction.state.log.min.isr": "2",
    "broker.heartbeat.interval.ms": "2000",
    "broker.session.timeout.ms": "9000",
    "controller.quorum.election.timeout.ms": "1000",
    "auto.create.topics.enable": "true",
}


@dataclass
class Cluster:
    brokers: list[Kafka]
    redis: Redis
    replicas: dict[str, list[Service]]
    settings: Settings

    @property
    def kafka(self):
        return self.brokers[0]

    @property
    def services(self):
        return [replica for replicas in self.replicas.values() for replica in replicas]


@contextmanager
def cluster_up(folder, names=SERVICES, replicas=1, new_service=Service, brokers=1, **settings):
    with ExitStack() as running:
        quorum, config = Quorum.of(brokers), _REPLICATED if brokers > 1 else {}
        nodes = [
            Kafka(folder / f"kafka-{node}", config=config, quorum=quorum, node=node)
            for node in quorum.controllers
        ]
        _start_together(nodes, running)
        redis = running.enter_context(Redis(folder / "redis"))
        settings |= {"kafka": ",".join(node.address for node in nodes), "redis": redis.address}
        by_name = {
            name: [new_service(name, settings, folder / f"{name}-{n}.log") for n in range(replicas)]
            for name in names
        }
        cluster = Cluster(nodes, redis, by_name, Settings(**settings))
        _start_together(cluster.services, running)
        yield cluster


def _start_together(processes, running):
    for process in processes:
        running.callback(process.kill)
        process.launch()
    for process in processes:
        process.wait_until_ready()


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
