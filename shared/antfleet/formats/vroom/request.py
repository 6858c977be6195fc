"""A problem as VROOM's clients send it. Units are seconds and meters, and places [lon, lat]."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from antfleet.model import limits


def _in_order(window: tuple[int, int]) -> tuple[int, int]:
    if window[0] > window[1]:
        raise ValueError("ends before it starts")
    return window


Id = Annotated[int, Field(ge=0, lt=2**64)]
Whole = Annotated[int, Field(ge=0, le=limits.MAX_AMOUNT)]
Rate = Annotated[float, Field(ge=0, le=limits.MAX_AMOUNT)]
Amounts = Annotated[list[Whole], Field(max_length=limits.MAX_DIMENSIONS)]
Window = Annotated[tuple[Whole, Whole], AfterValidator(_in_order)]
Windows = Annotated[list[Window], Field(max_length=limits.MAX_TIME_WINDOWS)]
LonLat = tuple[Annotated[float, Field(ge=-180, le=180)], Annotated[float, Field(ge=-90, le=90)]]
Priority = Annotated[int, Field(ge=0, le=limits.MAX_PRIORITY)]
Table = list[list[Any]]  # Numpy checks the cells, which is far quicker.


class Part(BaseModel):
    """Like VROOM it takes keys that it does not know, but the answer names them."""

    model_config = ConfigDict(extra="allow", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, given: object) -> object:
        return {k: v for k, v in given.items() if v is not None} if type(given) is dict else given

    def unknown_keys(self) -> Iterator[str]:
        yield from self.model_extra or ()
        for value in vars(self).values():
            items = value if isinstance(value, list) else [value]
            for item in value.values() if isinstance(value, dict) else items:
                if not isinstance(item, Part):
                    break
                yield from item.unknown_keys()


class Task(Part):
    """A job, or one end of a shipment."""

    id: Id
    description: str | None = None
    location: LonLat | None = None
    location_index: Whole | None = None
    setup: Whole = 0
    service: Whole = 0
    time_windows: Windows = []
    setup_per_type: dict[str, Whole] = {}
    service_per_type: dict[str, Whole] = {}


class Job(Task):
    delivery: Amounts | None = None
    pickup: Amounts | None = None
    amount: Amounts | None = None
    skills: list[Id] = []
    priority: Priority = 0


class Shipment(Part):
    pickup: Task
    delivery: Task
    amount: Amounts | None = None
    skills: list[Id] = []
    priority: Priority = 0


class Break(Part):
    id: Id
    description: str | None = None
    service: Whole = 0
    time_windows: Windows = []
    max_load: Amounts | None = None


class Costs(Part):
    fixed: Rate = 0
    per_hour: Rate = 3600
    per_task_hour: Rate = 0
    per_km: Rate = 0


class Vehicle(Part):
    id: Id
    description: str | None = None
    profile: str = "car"
    type: str | None = None
    start: LonLat | None = None
    start_index: Whole | None = None
    end: LonLat | None = None
    end_index: Whole | None = None
    capacity: Amounts = []
    skills: list[Id] = []
    time_window: Window | None = None
    costs: Costs = Costs()
    breaks: Annotated[list[Break], Field(max_length=limits.MAX_BREAKS)] = []
    speed_factor: Annotated[float, Field(ge=0.01, le=5)] = 1.0
    max_tasks: Id | None = None
    max_travel_time: Id | None = None
    max_distance: Id | None = None
    steps: list[Any] = []


class Matrices(Part):
    durations: Table | None = None
    distances: Table | None = None
    costs: Table | None = None


class Options(Part):
    geometry: bool | None = Field(None, alias="g")
    plan_mode: bool = Field(False, alias="c")
    threads: Annotated[int, Field(ge=1)] | None = Field(None, alias="t")
    effort: Annotated[int, Field(ge=0, le=5)] = Field(5, alias="x")
    seconds: Annotated[float, Field(ge=0)] | None = Field(None, alias="l")


class Request(Part):
    vehicles: Annotated[list[Vehicle], Field(min_length=1)]
    jobs: list[Job] = []
    shipments: list[Shipment] = []
    matrices: dict[str, Matrices] = {}
    matrix: Table | None = None
    options: Options = Field(default_factory=lambda: Options.model_validate({}))
