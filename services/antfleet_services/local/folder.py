"""The folder in which a local system keeps its data."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from antfleet_services.local import endpoints
from antfleet_services.local.errors import LocalError

DEFAULT_FOLDER = Path("antfleet-data")
LAYOUT_VERSION = "1"


@contextmanager
def claim(folder: Path) -> Iterator[None]:
    """Locks the folder until the block or the process ends.

    Raises LocalError if another process holds it, or if its layout is of another version.
    """
    if folder.exists() and not folder.is_dir():
        raise LocalError(f"{folder} is a file, not a folder")
    # Only its owner may read it: it holds customers' addresses.
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with (folder / "antfleet.version").open("a+", errors="replace") as marker:
        try:
            fcntl.flock(marker, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise LocalError(f"{folder} is in use by another `antfleet up`") from None
        marker.seek(0)
        version = marker.read().strip()
        if not version:
            print(LAYOUT_VERSION, file=marker, flush=True)
        elif version != LAYOUT_VERSION:
            raise LocalError(
                f"{folder} has layout version {version[:20]}, and this antfleet reads "
                f"{LAYOUT_VERSION}: upgrade antfleet, or choose another folder"
            )
        published = folder / endpoints.FILENAME
        published.unlink(missing_ok=True)
        try:
            yield
        finally:
            published.unlink(missing_ok=True)
