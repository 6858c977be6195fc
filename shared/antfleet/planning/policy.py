"""The parts of the dispatch policy. Benchmarks switch them off to see what each earns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from threading import Event

from antfleet.colony import Memory, Problem, Settings, Solution, solve
from antfleet.colony.settings import Parameters


@dataclass(frozen=True)
class Policy:
    holding: bool = True
    anticipation: bool = True
    warm_start: bool = True
    pheromone_retention: bool = True
    parameters: Parameters = field(default_factory=Parameters)
    solve: Callable[[Problem, Settings, Memory, Sequence[str]], Solution] = solve
    # Setting this from another thread ends the search, and the best plan so far is taken.
    interrupt: Event | None = None
