"""Everything an operator can set, read from ANTFLEET_* environment variables."""

import re
from ipaddress import ip_address
from typing import Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, FilePath, SecretStr, field_validator, model_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from antfleet_services.runtime.names import Names, names_for

Service = Literal["ingest", "aggregator", "optimizer", "publisher"]

SERVICES: tuple[Service, ...] = ("ingest", "aggregator", "optimizer", "publisher")
API_PORTS: dict[Service, int] = {"ingest": 8080, "publisher": 8081}
METRICS_PORTS: dict[Service, int] = dict(zip(SERVICES, range(9101, 9105), strict=True))


class Settings(BaseSettings):
    """The settings of all four services. docs/settings.md lists each of them."""

    model_config = SettingsConfigDict(
        env_prefix="ANTFLEET_",
        env_ignore_empty=True,
        frozen=True,
        hide_input_in_errors=True,
        use_attribute_docstrings=True,
    )

    kafka: str = "127.0.0.1:9092"
    """Kafka's bootstrap servers, as host:port, separated by commas."""
    kafka_tls: bool = False
    """Speak TLS to Kafka."""
    kafka_ca_file: FilePath | None = None
    """The authority that signed Kafka's certificate, as PEM. Default: the system's."""
    kafka_cert_file: FilePath | None = None
    """A client certificate for Kafka, as PEM."""
    kafka_key_file: FilePath | None = None
    """The key of that certificate, where it is not in the same file."""
    kafka_sasl_mechanism: (
        Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512", "OAUTHBEARER"] | None
    ) = None
    """Log in to Kafka with this mechanism."""
    kafka_username: str | None = None
    """The SASL user."""
    kafka_password: SecretStr | None = None
    """The SASL password."""
    kafka_oauth_token_url: str | None = Field(default=None, pattern=r"^https?://")
    """For OAUTHBEARER: where the user and password, as client id and secret, get a token."""
    kafka_oauth_scope: str | None = None
    """The scope to ask for there."""
    kafka_oauth_token_file: FilePath | None = None
    """For OAUTHBEARER, in place of those: a file that something else keeps a valid token in."""
    # The default is the least that Kafka allows by default.
    kafka_session_timeout_seconds: float = Field(default=6.0, ge=1, le=1800)
    """How long a killed replica's partitions lie idle."""
    prefix: str = Field(default="antfleet", pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]{0,99}$")
    """Begins the name of every topic, group, transactional id and Redis key."""
    json_topics: bool = False
    """Give each outbound topic a twin in JSON."""
    partitions: int = Field(default=8, ge=1)
    """Partitions of each topic, and so the most replicas that can share a service's work."""
    replication_factor: int | None = Field(default=None, ge=1)
    """Copies of each topic that a service creates. Default: 3, or every broker if fewer."""

    redis: SecretStr = SecretStr("redis://127.0.0.1:6379/0")
    """The URL of Redis. rediss:// speaks TLS."""
    redis_password: SecretStr | None = None
    """The password of Redis, where it is not in the URL."""
    redis_ca_file: FilePath | None = None
    """The authority that signed Redis's certificate, as PEM. Default: the system's."""

    host: str = "127.0.0.1"
    """The address that the API, the metrics and the probes listen on."""
    port: int | None = Field(default=None, ge=1, le=65535)
    """The API's port. Default: 8080 for ingest, 8081 for the publisher."""
    metrics_port: int | None = Field(default=None, ge=1, le=65535)
    """The port of /metrics, /healthz and /readyz. Default: 9101 (ingest) to 9104 (publisher)."""
    tokens: SecretStr = SecretStr("")
    """Bearer tokens, as SECRET:read+write or SECRET:write:FLEET+FLEET, separated by commas."""
    allow_anonymous: bool = False
    """Serve the API beyond loopback although there are no tokens."""
    shutdown_delay_seconds: float | None = Field(default=None, ge=0, le=300)
    """How long an API serves on after SIGTERM. Default: 5, or 0 on loopback."""

    osrm_url: str | None = Field(default=None, pattern=r"^https?://")
    """An OSRM server for road times. Default: travel is estimated."""
    osrm_deadline_seconds: float = Field(default=2.0, gt=0)
    """How long a plan waits for road times before it makes do with estimates."""
    planner_threads: int = Field(default=4, ge=2)
    """How many fleets an optimizer plans at once."""

    map_tiles: str | None = Field(default=None, pattern=r"^https?://")
    """The live page's map tiles, as a URL with {z}, {x} and {y}. Default: none."""
    map_attribution: str = ""
    """The credit that the tiles' provider asks for."""

    log_level: Literal["debug", "info", "warning", "error"] = "info"
    """The least severe log lines to write."""
    metrics_max_fleets: int = Field(default=500, ge=0)
    """How many fleets a replica labels by id. The rest share the label "(other)"."""
    stall_seconds: float = Field(default=120.0, gt=0)
    """/healthz fails once a piece of work has taken this long, not counting its search budget."""

    @property
    def names(self) -> Names:
        return names_for(self.prefix)

    @property
    def api_delay_seconds(self) -> float:
        """A load balancer may send requests for a while after the signal to stop."""
        if self.shutdown_delay_seconds is not None:
            return self.shutdown_delay_seconds
        return 0.0 if is_loopback(self.host) else 5.0

    @field_validator("kafka")
    @classmethod
    def _is_server_list(cls, servers: str) -> str:
        if not all(re.fullmatch(r"[^/\s]+:\d+", server.strip()) for server in servers.split(",")):
            raise ValueError("must be host:port, or several of them separated by commas")
        return servers

    @field_validator("redis")
    @classmethod
    def _is_redis_url(cls, url: SecretStr) -> SecretStr:
        if not url.get_secret_value().startswith(("redis://", "rediss://", "unix://")):
            raise ValueError("must start with redis://, rediss:// or unix://")
        try:
            parts = urlsplit(url.get_secret_value())
            is_sound = parts.port != 0 and (parts.scheme == "unix" or "@" not in parts.path)
        except ValueError:  # whose message would quote part of the password
            is_sound = False
        if not is_sound:
            raise ValueError("is no valid URL: percent-encode any /, ? or # in its password")
        return url

    @model_validator(mode="after")
    def _security_is_not_half_set(self) -> Self:
        login = (self.kafka_sasl_mechanism, self.kafka_username, self.kafka_password)
        sources = [bool(self.kafka_oauth_token_url), bool(self.kafka_oauth_token_file)]
        if sum(sources) != (self.kafka_sasl_mechanism == "OAUTHBEARER"):
            raise ValueError(
                "ANTFLEET_KAFKA_SASL_MECHANISM=OAUTHBEARER goes with exactly one of "
                "ANTFLEET_KAFKA_OAUTH_TOKEN_URL and ANTFLEET_KAFKA_OAUTH_TOKEN_FILE"
            )
        if any(login) and not (all(login) or self.kafka_oauth_token_file):
            raise ValueError(
                "ANTFLEET_KAFKA_SASL_MECHANISM, _USERNAME and _PASSWORD must be set together"
            )
        if (self.kafka_ca_file or self.kafka_cert_file) and not self.kafka_tls:
            raise ValueError("a certificate for Kafka needs ANTFLEET_KAFKA_TLS=true")
        if self.kafka_key_file and not self.kafka_cert_file:
            raise ValueError("ANTFLEET_KAFKA_KEY_FILE needs ANTFLEET_KAFKA_CERT_FILE")
        if self.redis_ca_file and not self.redis.get_secret_value().startswith("rediss://"):
            raise ValueError("ANTFLEET_REDIS_CA_FILE needs a rediss:// URL in ANTFLEET_REDIS")
        return self


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class SetupError(Exception):
    """A service cannot run as it is set up. The message tells the operator what to change."""
