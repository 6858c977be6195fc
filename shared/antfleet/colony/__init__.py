"""The search: an Ant Colony System for routing with reloads and overtime, compiled with Numba."""

from antfleet.colony.budget import Budget
from antfleet.colony.problem import (
    DEPOT,
    Coordinates,
    Loading,
    Matrix,
    Order,
    Problem,
    UnderWay,
    Vehicle,
)
from antfleet.colony.settings import Memory, Settings
from antfleet.colony.solver import Solution, compile_search, solve
from antfleet.colony.timetable import Leg
from antfleet.colony.trails import Trails

__all__ = [
    "DEPOT",
    "Budget",
    "Coordinates",
    "Leg",
    "Loading",
    "Matrix",
    "Memory",
    "Order",
    "Problem",
    "Settings",
    "Solution",
    "Trails",
    "UnderWay",
    "Vehicle",
    "compile_search",
    "solve",
]
