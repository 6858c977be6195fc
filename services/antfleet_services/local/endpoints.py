"""endpoints.json: where a running system can be reached."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

from antfleet_services.local.errors import LocalError

FILENAME = "endpoints.json"


@dataclass(frozen=True)
class Endpoints:
    """The addresses and process ids of a running `antfleet up`."""

    ingest: str
    publisher: str
    kafka: str
    redis: str
    metrics: dict[str, str]
    pids: dict[str, int]
    prefix: str = "antfleet"

    @classmethod
    def read(cls, folder: Path) -> Self:
        path = folder / FILENAME
        try:
            return cls(**json.loads(path.read_bytes()))
        except FileNotFoundError:
            raise LocalError(f"no system is up in {folder}: it has no {FILENAME}") from None
        except (ValueError, TypeError) as error:
            raise LocalError(f"{path} is damaged: {error}") from None

    def write(self, folder: Path) -> None:
        """Replaces the file atomically, so a reader never sees a part of it."""
        draft = folder / f".{FILENAME}"
        draft.write_text(json.dumps(asdict(self), indent=2) + "\n")
        draft.replace(folder / FILENAME)
