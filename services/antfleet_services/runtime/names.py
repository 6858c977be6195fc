"""What an installation's topics, groups and keys are called. All begin with its prefix."""

from functools import cache
from typing import NamedTuple


class Names(NamedTuple):
    """Every field but the first is a topic."""

    prefix: str
    orders: str
    positions: str
    commands: str
    assignments: str
    updates: str
    rejected: str
    fleets: str
    events: str
    windows: str
    plans: str
    checkpoints: str

    @property
    def inbound(self) -> tuple[str, ...]:
        return self.orders, self.positions, self.commands

    @property
    def outbound(self) -> tuple[str, ...]:
        return self.assignments, self.updates, self.rejected

    def group(self, service: str) -> str:
        return f"{self.prefix}-{service}"

    def transactional_id(self, service: str, partition: int) -> str:
        return f"{self.prefix}-{service}-{partition}"

    def trails_key(self, fleet_id: str) -> str:
        return f"{self.prefix}:v1:trails:{fleet_id}"


@cache
def names_for(prefix: str) -> Names:
    return Names(prefix, *(f"{prefix}.{topic}.v1" for topic in Names._fields[1:]))


def json_twin(topic: str) -> str:
    return f"{topic}.json"
