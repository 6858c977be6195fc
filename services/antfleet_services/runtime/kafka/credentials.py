"""Certificates and tokens for Kafka. Each new connection gets those that are valid by then."""

import logging
import ssl
import time
from functools import cache
from typing import Any

import httpx
from aiokafka.abc import AbstractTokenProvider

from antfleet_services.runtime.settings import Settings, SetupError

log = logging.getLogger(__name__)

_TOKEN_SECONDS = 10.0
_USED_SHARE_OF_LIFETIME = 0.5


class ReloadingContext(ssl.SSLContext):
    """Hands each connection to a context that is made anew whenever its files have changed."""

    _settings: Settings
    _loaded: tuple[list[int], ssl.SSLContext]

    def follow(self, settings: Settings) -> None:
        self._settings = settings
        self._loaded = self._changed_at(), self._load()

    def wrap_bio(self, *args: Any, **kwargs: Any) -> ssl.SSLObject:
        try:
            if (changed_at := self._changed_at()) != self._loaded[0]:
                self._loaded = changed_at, self._load()
                log.info("read the certificates for Kafka again")
        except OSError as error:
            # A certificate and its key are seldom replaced at the same instant.
            log.warning("keeping the earlier certificates for Kafka", extra={"cause": str(error)})
        return self._loaded[1].wrap_bio(*args, **kwargs)

    def _changed_at(self) -> list[int]:
        given = self._settings
        files = (given.kafka_ca_file, given.kafka_cert_file, given.kafka_key_file)
        return [file.stat().st_mtime_ns for file in files if file]

    def _load(self) -> ssl.SSLContext:
        context = ssl.create_default_context(cafile=self._settings.kafka_ca_file)
        if self._settings.kafka_cert_file:
            context.load_cert_chain(self._settings.kafka_cert_file, self._settings.kafka_key_file)
        return context


@cache
def tls_context(settings: Settings) -> ssl.SSLContext:
    context = ReloadingContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        context.follow(settings)
    except OSError as error:
        raise SetupError(f"the certificates for Kafka cannot be loaded: {error}") from error
    return context


class TokenProvider(AbstractTokenProvider):  # type: ignore[misc]
    """Raises ConnectionError if there is no token to be had, which the client logs and retries."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._token, self._renew_at = "", 0.0

    async def token(self) -> str:
        if file := self._settings.kafka_oauth_token_file:
            return file.read_text().strip()
        if time.monotonic() >= self._renew_at:
            try:
                self._token, lifetime = await self._fetch()
            except (httpx.HTTPError, ValueError, LookupError, TypeError) as error:
                raise ConnectionError(
                    f"ANTFLEET_KAFKA_OAUTH_TOKEN_URL gave no token: {error!r}"
                ) from None
            self._renew_at = time.monotonic() + _USED_SHARE_OF_LIFETIME * lifetime
        return self._token

    async def _fetch(self) -> tuple[str, float]:
        """OAuth 2's grant of client credentials."""
        given = self._settings
        secret = given.kafka_password.get_secret_value() if given.kafka_password else ""
        scope = {"scope": given.kafka_oauth_scope} if given.kafka_oauth_scope else {}
        async with httpx.AsyncClient(timeout=_TOKEN_SECONDS) as http:
            response = await http.post(
                given.kafka_oauth_token_url or "",
                data={"grant_type": "client_credentials"} | scope,
                auth=(given.kafka_username or "", secret),
            )
        answer = response.raise_for_status().json()
        return str(answer["access_token"]), float(answer.get("expires_in", 60))


@cache
def token_provider(settings: Settings) -> TokenProvider:
    return TokenProvider(settings)
