"""Reads a request, and refuses by name what contradicts itself or is not supported."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from pydantic import ValidationError

from antfleet.formats.json.text import parse_json
from antfleet.formats.vroom.errors import Code, VroomError
from antfleet.formats.vroom.request import Job, Request, Shipment, Task, Vehicle
from antfleet.model import limits
from antfleet.model.values import InvalidError, LimitError

MAX_TASKS = 2_500


class Stop(NamedTuple):
    """A task, with the job or shipment that it belongs to."""

    type: str  # "job", "pickup" or "delivery"
    task: Task
    owner: Job | Shipment
    delivery: tuple[int, ...]
    pickup: tuple[int, ...]

    @property
    def name(self) -> str:
        return f"{self.type} {self.task.id}"


def is_vroom_problem(text: bytes) -> bool:
    return b'"vehicles"' in text or b'"jobs"' in text or b'"shipments"' in text


def read_request(text: bytes) -> Request:
    """Raises VroomError."""
    try:
        request = Request.model_validate(parse_json(text, limits.MAX_CONTAINERS))
    except InvalidError as error:
        code = Code.TOO_LARGE if isinstance(error, LimitError) else Code.INPUT
        raise VroomError(f"Invalid JSON: {error}.", code) from None
    except ValidationError as error:
        fault = error.errors(include_input=False)[0]
        path = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in fault["loc"])
        reason = fault["msg"].removeprefix("Value error, ").partition(" or instance of")[0]
        raise VroomError(f"Invalid {path[1:] or 'problem'}: {reason}.") from None
    _check_size(request)
    stops = stops_of(request)
    _check_supported(request, stops)
    _check_unique(stop.name for stop in stops)
    for vehicle in request.vehicles:
        _check_vehicle(vehicle, len(request.vehicles[0].capacity))
    return request


def stops_of(request: Request) -> list[Stop]:
    """Returns the jobs, and then each shipment's pickup followed by its delivery."""
    nothing = (0,) * len(request.vehicles[0].capacity)

    def amounts(given: list[int] | None, name: str) -> tuple[int, ...]:
        if given and len(given) != len(nothing):
            raise VroomError(
                f"Inconsistent amounts: {name} has {len(given)}, and a capacity {len(nothing)}."
            )
        return tuple(given or nothing)

    stops = []
    for job in request.jobs:
        delivery = job.amount if job.delivery is None and job.pickup is None else job.delivery
        name = f"job {job.id}"
        stops.append(Stop("job", job, job, amounts(delivery, name), amounts(job.pickup, name)))
    for shipment in request.shipments:
        amount = amounts(shipment.amount, f"the shipment of pickup {shipment.pickup.id}")
        stops.append(Stop("pickup", shipment.pickup, shipment, nothing, amount))
        stops.append(Stop("delivery", shipment.delivery, shipment, amount, nothing))
    return stops


def _check_size(request: Request) -> None:
    tasks = len(request.jobs) + 2 * len(request.shipments)
    if not tasks:
        raise VroomError("Invalid jobs or shipments: there must be at least one of either.")
    for noun, count, most in (
        ("tasks", tasks, MAX_TASKS),
        ("vehicles", len(request.vehicles), limits.MAX_VEHICLES),
    ):
        if count > most:
            raise VroomError(f"Too many {noun}: {count}, and the limit is {most}.", Code.TOO_LARGE)


def _check_supported(request: Request, stops: list[Stop]) -> None:
    if request.options.plan_mode:
        raise VroomError("Plan mode (options.c) is not supported.")
    for vehicle in request.vehicles:
        if vehicle.steps:
            raise VroomError(f"The steps of vehicle {vehicle.id} are not supported.")
        if any(rest.max_load is not None for rest in vehicle.breaks):
            raise VroomError(f"The max_load in a break of vehicle {vehicle.id} is not supported.")
    for stop in stops:
        for key in ("setup_per_type", "service_per_type"):
            if getattr(stop.task, key):
                raise VroomError(f"The {key} of {stop.name} is not supported.")


def _check_unique(names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise VroomError(f"Duplicate id: there are {count} of {name}.")


def _check_vehicle(vehicle: Vehicle, dimensions: int) -> None:
    if all(
        end is None for end in (vehicle.start, vehicle.start_index, vehicle.end, vehicle.end_index)
    ):
        raise VroomError(f"No start or end is given for vehicle {vehicle.id}.")
    if len(vehicle.capacity) != dimensions:
        raise VroomError(
            f"Inconsistent capacity: vehicle {vehicle.id} has {len(vehicle.capacity)} amounts, "
            f"and the first vehicle {dimensions}."
        )
    _check_unique(f"break {rest.id} in vehicle {vehicle.id}" for rest in vehicle.breaks)
    free, end = vehicle.time_window or (0, limits.MAX_AMOUNT)
    for rest in vehicle.breaks:
        starts = (max(free, a) for a, b in rest.time_windows or [(0, end)] if free <= b)
        if (free := min(starts, default=end + 1) + rest.service) > end:
            raise VroomError(
                f"Inconsistent breaks: break {rest.id} of vehicle {vehicle.id} does not fit its "
                "time_window, after the breaks before it."
            )
