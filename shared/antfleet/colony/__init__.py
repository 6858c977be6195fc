"""The search: an Ant Colony System for routing with reloads and overtime, compiled with Numba.

The modules at this level are its plain-Python face. `solver` runs one of two colonies, `default`
or `paper`, which both stand on `kernel`. It knows nothing of fleets, clocks or protobuf.
"""

from antfleet.colony.budget import Budget
from antfleet.colony.problem import (
    ANY_VEHICLE,
    BREAK,
    DEPOT,
    FINISH,
    NOWHERE,
    Break,
    Coordinates,
    Costs,
    Loading,
    Matrix,
    Order,
    Problem,
    Rounding,
    Tour,
    UnderWay,
    Vehicle,
)
from antfleet.colony.settings import Memory, Parameters, Preset, Settings
from antfleet.colony.solver import Solution, compile_search, solve
from antfleet.colony.timetable import Leg
from antfleet.colony.trails import Trails

__all__ = [
    "ANY_VEHICLE",
    "BREAK",
    "DEPOT",
    "FINISH",
    "NOWHERE",
    "Break",
    "Budget",
    "Coordinates",
    "Costs",
    "Leg",
    "Loading",
    "Matrix",
    "Memory",
    "Order",
    "Parameters",
    "Preset",
    "Problem",
    "Rounding",
    "Settings",
    "Solution",
    "Tour",
    "Trails",
    "UnderWay",
    "Vehicle",
    "compile_search",
    "solve",
]
