"""The parts of the dispatch policy. Benchmarks switch them off to see what each earns."""

from dataclasses import dataclass, field

from antfleet.colony.ant import Parameters


@dataclass(frozen=True)
class Policy:
    holding: bool = True
    anticipation: bool = True
    warm_start: bool = True
    pheromone_retention: bool = True
    parameters: Parameters = field(default_factory=Parameters)
    x: dict = field(default_factory=dict)
