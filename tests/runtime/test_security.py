"""TLS and logins, against the real servers."""

import asyncio
import subprocess
from pathlib import Path

import httpx
import pytest
from redis.exceptions import AuthenticationError
from redis.exceptions import ConnectionError as RedisConnectionError

from antfleet_services.local.kafka import Kafka
from antfleet_services.local.ports import LOOPBACK, free_port
from antfleet_services.local.redis import Redis
from antfleet_services.local.service import Service
from antfleet_services.runtime.kafka import topics
from antfleet_services.runtime.kafka.clients import KAFKA_FAULTS
from antfleet_services.runtime.redis import connect
from antfleet_services.runtime.settings import Settings
from testkit.cluster import metric
from tests.support.system import eventually, require_program

PASSWORD = "the-right-password"


@pytest.fixture(scope="module")
def pem(tmp_path_factory):
    """A self-signed certificate for loopback, and its key, in one file."""
    folder = tmp_path_factory.mktemp("tls")
    request = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -keyout key -out cert"
    command = [require_program("openssl"), *request.split(), "-addext"]
    subprocess.run(
        [*command, f"subjectAltName=IP:{LOOPBACK}"], cwd=folder, check=True, capture_output=True
    )
    (folder / "both").write_text((folder / "key").read_text() + (folder / "cert").read_text())
    return folder / "both"


@pytest.fixture(scope="module")
def listeners(tmp_path_factory, pem):
    ports = {"SASL_SSL": free_port(), "SSL": free_port()}
    login = "org.apache.kafka.common.security.plain.PlainLoginModule required"
    config = {
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": pem,
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": pem.with_name("cert"),
        "listener.name.ssl.ssl.client.auth": "required",
        "sasl.enabled.mechanisms": "PLAIN",
        "listener.name.sasl_ssl.plain.sasl.jaas.config": f'{login} user_antfleet="{PASSWORD}";',
    }
    broker = Kafka(tmp_path_factory.mktemp("kafka"), listeners=ports, config=config)
    broker.start()
    yield {name: f"{LOOPBACK}:{port}" for name, port in ports.items()}
    broker.kill()


@pytest.fixture
def login(listeners, pem):
    return {
        "kafka": listeners["SASL_SSL"],
        "kafka_tls": True,
        "kafka_ca_file": pem,
        "kafka_sasl_mechanism": "PLAIN",
        "kafka_username": "antfleet",
        "kafka_password": PASSWORD,
        "partitions": 1,
    }


def test_events_flow_between_services_over_sasl_and_mutual_tls(login, listeners, pem, tmp_path):
    mutual = {"kafka": listeners["SSL"], "kafka_tls": True, "partitions": 1}
    mutual |= {"kafka_ca_file": pem, "kafka_cert_file": pem}
    with (
        Service("ingest", login | {"log_level": "debug"}, tmp_path / "ingest") as ingest,
        Service("aggregator", mutual, tmp_path / "aggregator") as aggregator,
    ):
        fleet = {"depot": {"x": 0, "y": 0}}
        assert httpx.put(f"{ingest.url}/v1/fleets/f", json=fleet, timeout=30).status_code == 202
        eventually(lambda: metric(aggregator.metrics_url, "antfleet_windows_total"))
    assert PASSWORD not in ingest.log.read_text()


def test_a_wrong_kafka_password_is_reported_and_not_logged(login, tmp_path):
    service = Service("aggregator", login | {"kafka_password": "not-it"}, tmp_path / "log")
    service.launch()
    try:
        eventually(lambda: "Invalid username or password" in service.log.read_text())
        assert not service.is_ready()
    finally:
        service.stop()
    assert "not-it" not in service.log.read_text()


def test_a_broker_whose_certificate_is_not_trusted_is_not_used(login):
    with pytest.raises(KAFKA_FAULTS):
        asyncio.run(topics.ensure_topics(Settings(**login | {"kafka_ca_file": None})))


def test_redis_is_reached_over_tls_with_a_password_and_not_without(pem, tmp_path):
    port = free_port()
    config = {
        "tls-port": port,
        "tls-cert-file": pem.with_name("cert"),
        "tls-key-file": pem.with_name("key"),
        "tls-auth-clients": "no",
        "requirepass": PASSWORD,
    }
    right = {"redis": f"rediss://{LOOPBACK}:{port}", "redis_ca_file": pem}
    right |= {"redis_password": PASSWORD}

    async def ping(**changes):
        async with connect(Settings(**right | changes)) as client:
            return await client.ping()

    # The bundled server is built without TLS.
    with Redis(tmp_path, config=config, program=Path(require_program("redis-server"))):
        assert asyncio.run(ping())
        with pytest.raises(AuthenticationError):
            asyncio.run(ping(redis_password="wrong"))
        with pytest.raises(RedisConnectionError, match="certificate"):
            asyncio.run(ping(redis_ca_file=None))
