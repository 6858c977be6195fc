"""Which system a command speaks to, and how its faults are put to the user."""

import asyncio
import logging
import os
from collections.abc import Coroutine
from pathlib import Path
from typing import Any, TypeVar

from pydantic import SecretStr, ValidationError

from antfleet_services.local.endpoints import FILENAME, Endpoints
from antfleet_services.local.errors import LocalError
from antfleet_services.local.folder import DEFAULT_FOLDER
from antfleet_services.runtime.kafka.faults import KAFKA_FAULTS
from antfleet_services.runtime.settings import Settings, SetupError

Result = TypeVar("Result")


def read_settings() -> Settings:
    """Reads the environment. Raises LocalError, which names a bad variable but not its value."""
    try:
        return Settings()
    except ValidationError as error:
        fault = error.errors()[0]
        variable = "".join(f"ANTFLEET_{str(name).upper()}: " for name in fault["loc"][:1])
        raise LocalError(variable + fault["msg"].removeprefix("Value error, ")) from None


def find_system(folder: Path | None) -> tuple[Settings, Endpoints | None]:
    """Returns the settings that reach a system, and its endpoints if it is an `antfleet up`.

    It tries `folder`, then ANTFLEET_KAFKA, then an `up` in the default folder, and last the default
    settings.
    """
    settings = read_settings()
    if folder is None:
        if os.environ.get("ANTFLEET_KAFKA") or not (DEFAULT_FOLDER / FILENAME).exists():
            return settings, None
        folder = DEFAULT_FOLDER
    endpoints = Endpoints.read(folder)
    addresses: dict[str, object] = {"kafka": endpoints.kafka, "prefix": endpoints.prefix}
    # The file holds no password, so the user's own Redis is reached as the user names it.
    if "redis" in endpoints.pids or not os.environ.get("ANTFLEET_REDIS"):
        addresses["redis"] = SecretStr(endpoints.redis)
    return settings.model_copy(update=addresses), endpoints


def using_kafka(settings: Settings, work: Coroutine[Any, Any, Result]) -> Result:
    """Runs `work` to its end, and turns a Kafka error or a SetupError into a LocalError."""
    logging.getLogger("aiokafka").setLevel(logging.CRITICAL)
    try:
        return asyncio.run(work)
    except SetupError as error:
        raise LocalError(str(error)) from None
    except KAFKA_FAULTS as error:
        cause = type(error).__name__
        raise LocalError(f"Kafka at {settings.kafka} does not answer ({cause})") from None
