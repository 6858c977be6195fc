"""Real servers, started at most once for the whole session. Give each test its own fleet id."""

import pytest

from antfleet_services.local.kafka import Kafka
from antfleet_services.local.redis import Redis
from tests.support.system import system_up


@pytest.fixture(scope="session")
def system(tmp_path_factory):
    """A running `antfleet up`."""
    with system_up(tmp_path_factory.mktemp("system"), json_topics=True) as running:
        yield running


@pytest.fixture(scope="session")
def kafka(tmp_path_factory):
    """A broker with no services attached."""
    with Kafka(tmp_path_factory.mktemp("kafka")) as broker:
        yield broker


@pytest.fixture(scope="session")
def redis(tmp_path_factory):
    """A server with no services attached."""
    with Redis(tmp_path_factory.mktemp("redis")) as server:
        yield server
