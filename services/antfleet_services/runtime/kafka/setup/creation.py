"""Creates missing topics with as many copies and settings as the cluster takes."""

import logging
from collections.abc import Collection, Iterable

from aiokafka import errors
from aiokafka.admin import AIOKafkaAdminClient, NewTopic

from antfleet_services.runtime.kafka.setup.metadata import FoundTopic
from antfleet_services.runtime.kafka.topics import Topic
from antfleet_services.runtime.settings import Settings, SetupError

log = logging.getLogger(__name__)

MOST_COPIES = 3

_REFUSED_SETTINGS = (errors.InvalidConfigurationError, errors.PolicyViolationError)


async def create(
    admin: AIOKafkaAdminClient,
    settings: Settings,
    topic: Topic,
    others: Collection[FoundTopic],
    *,
    validate_only: bool = False,
) -> int:
    """Returns the number of copies. Raises SetupError, with the command for an administrator.

    The list of brokers leaves out those that are down. So it asks for three copies whatever that
    says, and takes fewer only if the cluster refuses and no other topic shows more brokers.
    """
    copies = settings.replication_factor or MOST_COPIES
    brokers = {each for found in others for part in found.partitions for each in part["replicas"]}
    fewest = settings.replication_factor or min(MOST_COPIES, max(1, len(brokers)))
    refused: set[str] = set()
    while True:
        wanted = {k: v for k, v in _settings_of(topic, copies).items() if k not in refused}
        new = NewTopic(topic.name, settings.partitions, copies, topic_configs=wanted)
        answer = await admin.create_topics([new], validate_only=validate_only)
        [(_, code, message)] = answer.topic_errors
        error, optional = errors.for_code(code), wanted.keys() - {"cleanup.policy"}
        if error in (errors.NoError, errors.TopicAlreadyExistsError):
            break
        if error is errors.InvalidReplicationFactorError and copies > fewest:
            copies -= 1
        elif error in _REFUSED_SETTINGS and optional:
            refused |= _named_in(message or "", optional) or optional
        elif error.retriable or (
            error is errors.InvalidReplicationFactorError and len(brokers) >= copies
        ):
            raise error(f"{topic.name}: {message}")
        else:
            raise SetupError(
                f"Kafka will not create {topic.name}: {message or error.message} "
                f"Create it with: {_command(settings, topic, copies)}"
            )
    if refused and not validate_only:
        fields = {"topic": topic.name, "settings": sorted(refused)}
        log.warning("a topic does without settings that the cluster refused", extra=fields)
    return copies


def _settings_of(topic: Topic, copies: int) -> dict[str, str]:
    in_sync = {"min.insync.replicas": 2} if copies >= MOST_COPIES else {}
    optional = {key: str(value) for key, value in (topic.optional_settings | in_sync).items()}
    return {"cleanup.policy": topic.cleanup_policy} | optional


def _named_in(message: str, keys: Iterable[str]) -> set[str]:
    return {key for key in keys if key in message}


def tool(name: str, settings: Settings) -> str:
    """The start of a command line of one of Kafka's own tools."""
    return f"kafka-{name}.sh --bootstrap-server {settings.kafka.split(',')[0].strip()}"


def _command(settings: Settings, topic: Topic, copies: int) -> str:
    options = (f"--config {key}={value}" for key, value in _settings_of(topic, copies).items())
    return (
        f"{tool('topics', settings)} --create --topic {topic.name} "
        f"--partitions {settings.partitions} --replication-factor {copies} {' '.join(options)}"
    )
