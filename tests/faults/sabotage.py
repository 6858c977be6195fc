"""Runs a service with one safeguard taken out, to show that the harness notices."""

import sys
import uuid
from importlib import import_module
from pathlib import Path

from antfleet_services.local.service import Service


def resume_where_the_group_left_off():
    """The aggregator no longer reads its open windows again."""
    from antfleet_services.aggregator.worker import Aggregator

    restore = Aggregator.restore

    async def restore_but_for_the_offset(self, resources):
        await restore(self, resources)

    Aggregator.restore = restore_but_for_the_offset


def let_old_owners_write():
    """Each writer gets a transactional id of its own, so that none shuts out another."""
    from antfleet_services.runtime.consuming import fenced

    open_producer = fenced.open_producer
    fenced.open_producer = lambda settings, _: open_producer(settings, uuid.uuid4().hex)


SAFEGUARDS = {"checkpoints": resume_where_the_group_left_off, "fencing": let_old_owners_write}


class SabotagedService(Service):
    def __init__(self, safeguard, *args):
        super().__init__(*args)
        self._safeguard = safeguard

    def prepare(self):
        return [sys.executable, "-P", Path(__file__), self._safeguard, self.name]


if __name__ == "__main__":
    from antfleet_services.runtime.settings import Settings

    safeguard, name = sys.argv[1:]
    SAFEGUARDS[safeguard]()
    import_module(f"antfleet_services.{name}.service").run(Settings())
