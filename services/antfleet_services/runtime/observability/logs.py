"""One JSON object per line on standard error. What is passed as `extra` becomes its fields."""

import logging
import time
from datetime import UTC, datetime

import orjson

_STANDARD_FIELDS = vars(logging.makeLogRecord({})).keys() | {"message", "color_message"}
_REPEAT_SECONDS = 10.0


def configure_logging(service: str, level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonFormatter(service))
    handler.addFilter(_RepeatFilter())
    # Libraries print records and requests at their finer levels, so those stay off.
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("antfleet_services").setLevel(level.upper())
    logging.captureWarnings(True)


class _JsonFormatter(logging.Formatter):
    def __init__(self, service: str) -> None:
        super().__init__()
        self._service = service

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "service": self._service,
            "logger": record.name,
            "message": record.getMessage(),
        }
        line |= {key: value for key, value in vars(record).items() if key not in _STANDARD_FIELDS}
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return orjson.dumps(line, default=str).decode()


class _RepeatFilter(logging.Filter):
    """Lets each of aiokafka's messages through once in ten seconds.

    While Kafka is away, each client would otherwise log ten lines a second.
    """

    def __init__(self) -> None:
        super().__init__()
        self._last_said: dict[tuple[str, int], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if not record.name.startswith("aiokafka"):
            return True
        place, now = (record.pathname, record.lineno), time.monotonic()
        if now - self._last_said.get(place, -_REPEAT_SECONDS) < _REPEAT_SECONDS:
            return False
        self._last_said[place] = now
        return True
