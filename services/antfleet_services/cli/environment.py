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
from antfleet_services.runtime.kafka.clients import KAFKA_FAULTS
from antfleet_services.runtime.settings import Settings, SetupError

Result = TypeVar("Result")


def read_settings() -> Settings:
    """Raises LocalError, naming the variable but not its value."""
    try:
        return Settings()
    except ValidationError as error:
        fault = error.errors()[0]
        variable = "".join(f"ANTFLEET_{str(name).upper()}: " for name in fault["loc"][:1])
        raise LocalError(variable + fault["msg"].removeprefix("Value error, ")) from None


def find_system(folder: Path | None) -> tuple[Settings, Endpoints | None]:
    """The `antfleet up` in `folder`; else what the settings name; else an `up` started here."""
    settings = read_settings()
    if folder is None:
        if os.environ.get("ANTFLEET_KAFKA") or not (DEFAULT_FOLDER / FILENAME).exists():
            return settings, None
        folder = DEFAULT_FOLDER
    endpoints = Endpoints.read(folder)
    addresses: dict[str, object] = {"kafka": endpoints.kafka}
    # The file holds no password, so the user's own Redis is reached as the user names it.
    if "redis" in endpoints.pids or not os.environ.get("ANTFLEET_REDIS"):
        addresses["redis"] = SecretStr(endpoints.redis)
    return settings.model_copy(update=addresses), endpoints


def using_kafka(settings: Settings, work: Coroutine[Any, Any, Result]) -> Result:
    """Runs `work`, turning a fault of Kafka's into one LocalError."""
    logging.getLogger("aiokafka").setLevel(logging.CRITICAL)
    try:
        return asyncio.run(work)
    except SetupError as error:
        raise LocalError(str(error)) from None
    except KAFKA_FAULTS as error:
        cause = type(error).__name__
        raise LocalError(f"Kafka at {settings.kafka} does not answer ({cause})") from None
