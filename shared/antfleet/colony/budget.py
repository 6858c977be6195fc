"""How long a search goes on."""

from dataclasses import dataclass, field
from math import ceil
from threading import Event
from time import perf_counter


@dataclass(frozen=True)
class Budget:
    """Wall time, set-up included; or iterations, under which a run repeats exactly."""

    seconds: float = 1.0
    iterations: int | None = None  # in place of `seconds`
    # Once another thread sets this, the budget counts as spent.
    interrupt: Event | None = field(default=None, compare=False)

    def part(self, share: float) -> "Budget":
        iterations = None if self.iterations is None else ceil(share * self.iterations)
        return Budget(share * self.seconds, iterations, self.interrupt)


class BudgetMeter:
    """Tells what share of a budget has been spent since it was made."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._started = perf_counter()

    @property
    def seconds(self) -> float:
        return perf_counter() - self._started

    def spent(self, iterations_done: float) -> float:
        if self.budget.interrupt and self.budget.interrupt.is_set():
            return 1.0
        if self.budget.iterations is not None:
            return iterations_done / self.budget.iterations if self.budget.iterations else 1.0
        return self.seconds / self.budget.seconds if self.budget.seconds > 0 else 1.0
