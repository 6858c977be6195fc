"""The harness is worth something only if each kind of breach is noticed."""

import pytest

from antfleet.v1.event_pb2 import Rejection
from antfleet.v1.plan_pb2 import STATUS_DONE, STATUS_PLANNED, Assignment, OrderUpdate
from antfleet.v1.records_pb2 import PlanRecord
from tests.faults.witness import Witness


def assignment(vehicle, version, *orders):
    return Assignment(vehicle_id=vehicle, version=version, stops=[{"order_id": o} for o in orders])


def update(order, version, status=STATUS_DONE):
    return OrderUpdate(order_id=order, version=version, status=status)


def plan(version, *assignments, unassigned=(), done=()):
    return PlanRecord(
        state={
            "plan": {
                "version": version,
                "assignments": assignments,
                "unassigned": [{"order_id": order} for order in unassigned],
            },
            "orders": [{"order": {"id": order}, "status": STATUS_DONE} for order in done],
        }
    )


def witness_of(*messages):
    witness = Witness()
    fleet = witness["f"]
    see = {
        PlanRecord: fleet.see_record,
        Assignment: fleet.see_assignment,
        OrderUpdate: fleet.see_update,
        Rejection: fleet.see_rejection,
    }
    for message in messages:
        see[type(message)](message)
    return witness


@pytest.mark.parametrize(
    ("messages", "breach"),
    [
        ([plan(1), plan(1)], "plan 1 follows plan 1"),
        ([plan(1, assignment("v", 1, "A"), assignment("w", 1, "A"))], "lists A twice"),
        ([plan(1, assignment("v", 1, "A")), plan(2)], "A is gone"),
        ([plan(1, unassigned="A")], "without a reason"),
        ([assignment("v", 2), assignment("v", 1)], "goes back"),
        ([assignment("v", 1, "A"), assignment("v", 1, "B")], "two contents"),
        ([assignment("v", 1, "A"), assignment("w", 2, "A"), assignment("w", 3)], "two vehicles"),
        ([update("A", 2), update("A", 2)], "update 2 of A follows update 2"),
    ],
)
def test_a_breach_is_noticed(messages, breach):
    [noticed] = witness_of(*messages).breaches
    assert breach in noticed


def test_an_order_may_move_to_another_vehicle_or_be_done():
    witness = witness_of(
        plan(1, assignment("v", 1, "A")),
        plan(2, done="A"),
        assignment("v", 1, "A"),
        assignment("w", 2, "A"),
        assignment("v", 2),
        assignment("w", 3),
    )
    assert witness.breaches == []


def test_what_never_shows_is_missing():
    witness = witness_of(plan(1, assignment("v", 1, "A")), Rejection(order_id="B", reason="why"))

    missing = witness.missing({"f": {"A", "B", "C"}}, {"f": {60}}, witness.owed_assignments())

    assert list(missing) == [
        "f: C was accepted, and is in no plan or rejection",
        "f: the tick at 60 has no plan",
        "f: version 1 of v was never published",
    ]


def test_an_update_that_is_lost_or_untrue_is_missing():
    witness = witness_of(plan(1, done="ABC"), update("A", 1), update("B", 1, STATUS_PLANNED))

    assert list(witness.missing(updates=witness.owed_updates())) == [
        "f: no update says what plan 1 did to B",
        "f: no update says what plan 1 did to C",
    ]
