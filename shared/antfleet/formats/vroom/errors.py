"""The errors of VROOM and of vroom-express."""

from enum import IntEnum


class Code(IntEnum):
    INTERNAL = 1
    INPUT = 2
    ROUTING = 3
    TOO_LARGE = 4


class VroomError(ValueError):
    def __init__(self, error: str, code: Code = Code.INPUT) -> None:
        super().__init__(error)
        self.code = code

    def to_json(self) -> dict[str, object]:
        return {"code": int(self.code), "error": str(self)}
