"""What a command shows on the terminal while its user waits."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress

from antfleet.colony import compile_search
from antfleet.colony.settings import Preset


def load_search(preset: Preset) -> None:
    with Console(stderr=True).status("Loading the search; the first time, it is compiled"):
        compile_search((preset,))


@contextmanager
def progress_bar(title: str, *, is_measured: bool = True) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the share done. Draws only on a terminal."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task(title, total=1 if is_measured else None)
        yield lambda share: progress.update(task, completed=share)
