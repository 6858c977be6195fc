from uuid import uuid4

import pytest

from testkit.cluster import cluster_up
from tests.ingest.rig import TOKENS, Rig


@pytest.fixture(scope="session")
def ingest_cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ingest")
    with cluster_up(folder, ["ingest"], replicas=2, tokens=TOKENS, partitions="2") as cluster:
        yield cluster


@pytest.fixture
def rig(ingest_cluster):
    """With a new fleet of one van, on the manual clock."""
    rig = Rig(ingest_cluster, f"fleet-{uuid4().hex}")
    rig.create_fleet()
    return rig
