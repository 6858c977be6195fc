"""What a search is given beside its problem, and what it hands on to the next."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from antfleet.colony.budget import Budget
from antfleet.colony.problem import Tour
from antfleet.colony.trails import Trails

Preset = Literal["default", "paper"]


class Parameters(NamedTuple):
    """The Ant Colony System's constants, as the default colony sets them."""

    q0: float = 0.99  # the chance that an ant takes a position that beats all it has seen
    rho: float = 0.1  # the rate of the local and the global update
    deposit: float = 1.1  # the level that the best plan's arcs tend to; 1 turns pheromone off
    gamma: float = 0.3  # the share of pheromone that is forgotten between windows


@dataclass(frozen=True)
class Settings:
    budget: Budget = field(default_factory=Budget)
    preset: Preset = "default"
    seed: int = 0
    threads: int = 1  # the paper's colony uses one
    parameters: Parameters = field(default_factory=Parameters)


class Memory(NamedTuple):
    """What earlier searches left. The tours may be incomplete, or no longer legal."""

    tours: Sequence[Tour] = ()
    trails: Trails | None = None
    minimising_overtime: bool = False  # the paper's colony has switched its objective


class SearchResult(NamedTuple):
    memory: Memory
    ants: int
