"""TLS and logins, against the real servers."""

import asyncio
import base64
import json
import subprocess
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from threading import Thread

import httpx
import pytest
from redis.exceptions import AuthenticationError
from redis.exceptions import ConnectionError as RedisConnectionError

from antfleet_services.local.kafka import Kafka
from antfleet_services.local.ports import LOOPBACK, free_port
from antfleet_services.local.redis import Redis
from antfleet_services.local.service import Service
from antfleet_services.runtime.kafka.faults import KAFKA_FAULTS
from antfleet_services.runtime.kafka.setup.cluster import prepare, survey
from antfleet_services.runtime.redis import connect
from antfleet_services.runtime.settings import Settings
from testkit.cluster import metric
from tests.support.kafka_tools import allow, kafka_configs
from tests.support.system import antfleet, eventually, require_program

PASSWORD = "the-right-password"
SECURITY = "org.apache.kafka.common.security"


def self_signed(folder):
    """A certificate for loopback, and its key, in one file."""
    request = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -keyout key -out cert"
    command = [require_program("openssl"), *request.split(), "-addext"]
    subprocess.run(
        [*command, f"subjectAltName=IP:{LOOPBACK}"], cwd=folder, check=True, capture_output=True
    )
    (folder / "both").write_text((folder / "key").read_text() + (folder / "cert").read_text())
    return folder / "both"


@pytest.fixture(scope="module")
def pem(tmp_path_factory):
    return self_signed(tmp_path_factory.mktemp("tls"))


@pytest.fixture(scope="module")
def listeners(tmp_path_factory, pem):
    ports = {"SASL_SSL": free_port(), "SSL": free_port(), "SASL_PLAINTEXT": free_port()}
    login = f"{SECURITY}.plain.PlainLoginModule required"
    config = {
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": pem,
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": pem.with_name("cert"),
        "listener.name.ssl.ssl.client.auth": "required",
        "listener.name.sasl_ssl.sasl.enabled.mechanisms": "PLAIN",
        "listener.name.sasl_plaintext.sasl.enabled.mechanisms": "SCRAM-SHA-256,OAUTHBEARER",
        "listener.name.sasl_plaintext.scram-sha-256.sasl.jaas.config": (
            f"{SECURITY}.scram.ScramLoginModule required;"
        ),
        "listener.name.sasl_plaintext.oauthbearer.sasl.jaas.config": (
            f"{SECURITY}.oauthbearer.OAuthBearerLoginModule required "
            'unsecuredLoginStringClaim_sub="broker";'
        ),
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "super.users": "User:ANONYMOUS;User:antfleet;User:CN=test",
        "group.max.session.timeout.ms": "60000",
        "listener.name.sasl_ssl.plain.sasl.jaas.config": f'{login} user_antfleet="{PASSWORD}";',
    }
    broker = Kafka(tmp_path_factory.mktemp("kafka"), listeners=ports, config=config)
    broker.start()
    yield {
        name: f"{LOOPBACK}:{port}" for name, port in (ports | {"PLAINTEXT": broker.port}).items()
    }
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
        asyncio.run(prepare(Settings(**login | {"kafka_ca_file": None})))


def test_a_certificate_that_has_been_replaced_is_read_again(listeners, pem, tmp_path):
    own = self_signed(tmp_path)
    settings = Settings(
        kafka=listeners["SSL"], kafka_tls=True, kafka_ca_file=pem, kafka_cert_file=own, partitions=1
    )
    with pytest.raises(KAFKA_FAULTS):
        asyncio.run(prepare(settings))
    own.write_text(pem.read_text())
    assert asyncio.run(prepare(settings))
    own.write_text("half written")
    assert asyncio.run(prepare(settings))


def unsigned_token(user):
    parts = ({"alg": "none"}, {"sub": user, "iat": time.time() - 5, "exp": time.time() + 600})
    encoded = (base64.urlsafe_b64encode(json.dumps(part).encode()).rstrip(b"=") for part in parts)
    return b".".join(encoded).decode() + "."


def test_oauth_tokens_come_from_a_file_or_for_client_credentials(listeners, tmp_path):
    asked = []

    class Issuer(BaseHTTPRequestHandler):
        def do_POST(self):
            asked.append(
                (
                    self.headers["Authorization"],
                    self.rfile.read(int(self.headers["Content-Length"])),
                )
            )
            self.send_response(200)
            self.end_headers()
            self.wfile.write(
                json.dumps({"access_token": unsigned_token("antfleet"), "expires_in": 600}).encode()
            )

    oauth = {
        "kafka": listeners["SASL_PLAINTEXT"],
        "kafka_sasl_mechanism": "OAUTHBEARER",
        "partitions": 1,
    }
    (file := tmp_path / "token").write_text(unsigned_token("antfleet") + "\n")
    assert asyncio.run(prepare(Settings(**oauth, kafka_oauth_token_file=file)))
    with HTTPServer((LOOPBACK, 0), Issuer) as issuer:
        Thread(target=issuer.serve_forever).start()
        client = {"kafka_username": "id", "kafka_password": "secret", "kafka_oauth_scope": "kafka"}
        try:
            url = f"http://{LOOPBACK}:{issuer.server_port}"
            assert asyncio.run(prepare(Settings(**oauth, **client, kafka_oauth_token_url=url)))
        finally:
            issuer.shutdown()
    assert asked == [("Basic aWQ6c2VjcmV0", b"grant_type=client_credentials&scope=kafka")]


def test_each_missing_right_is_named_and_the_documented_ones_suffice(listeners, tmp_path):
    admin, user = listeners["PLAINTEXT"], "scrammed"
    secret = f"SCRAM-SHA-256=[password={PASSWORD}]"
    kafka_configs("--bootstrap-server", admin, "--alter", "--user", user, "--add-config", secret)
    given = {"kafka": listeners["SASL_PLAINTEXT"], "kafka_sasl_mechanism": "SCRAM-SHA-256"}
    given |= {"kafka_username": user, "kafka_password": PASSWORD, "prefix": "acl", "partitions": 1}

    def complaint(*grant):
        asyncio.run(allow(admin, user, *grant))
        time.sleep(0.3)
        result = antfleet("run", "publisher", port=free_port(), metrics_port=free_port(), **given)
        assert result.returncode == 2
        return result.stderr

    assert "--operation Write --topic acl.assignments.v1" in complaint(
        "topic", "acl.", "Create", "Read", "DescribeConfigs"
    )
    lacking = complaint("topic", "acl.", "Write")
    assert "--operation Read --group acl-publisher" in lacking
    assert "--operation Write --transactional-id acl-publisher-" in lacking
    asyncio.run(allow(admin, user, "group", "acl-", "Read"))
    asyncio.run(allow(admin, user, "transactional-id", "acl-", "Write"))
    with Service("publisher", given, tmp_path / "log") as publisher:
        assert publisher.is_ready()
    assert asyncio.run(survey(Settings(**given))).findings == []


def test_a_session_timeout_that_the_broker_refuses_stops_the_service_with_the_setting(login):
    result = antfleet(
        "run", "aggregator", metrics_port=free_port(), kafka_session_timeout_seconds=90, **login
    )
    assert result.returncode == 2
    assert "set ANTFLEET_KAFKA_SESSION_TIMEOUT_SECONDS" in result.stderr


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
