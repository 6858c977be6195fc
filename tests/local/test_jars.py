import hashlib

import pytest

from antfleet_services.local.errors import LocalError
from antfleet_services.local.jars import Jar, fetch, pinned_jars

CONTENT = b"the jar that was pinned"
JAR = Jar(hashlib.sha256(CONTENT).hexdigest(), "org.example", "broker", "1.0")


def serving(content):
    return lambda jars, folder: [(folder / jar.filename).write_bytes(content) for jar in jars]


def test_a_jar_with_its_pinned_sum_is_kept(tmp_path):
    fetch([JAR], tmp_path, serving(CONTENT))

    assert [path.name for path in tmp_path.iterdir()] == ["broker-1.0.jar"]
    assert JAR.is_in(tmp_path)


def test_a_jar_with_another_sum_never_reaches_the_cache(tmp_path):
    with pytest.raises(LocalError, match=r"broker-1\.0\.jar does not have its pinned SHA-256"):
        fetch([JAR], tmp_path, serving(b"something else"))

    assert list(tmp_path.iterdir()) == []


def test_a_download_that_times_out_is_an_error_and_not_a_wait(tmp_path):
    def timing_out(jars, folder):
        raise TimeoutError("no answer")

    with pytest.raises(TimeoutError):
        fetch([JAR], tmp_path, timing_out)


def test_a_damaged_jar_counts_as_missing(tmp_path):
    (tmp_path / JAR.filename).write_bytes(CONTENT[:-1])

    assert not JAR.is_in(tmp_path)


def test_kafkas_own_jars_are_all_of_one_version():
    assert len({jar.version for jar in pinned_jars() if jar.group == "org.apache.kafka"}) == 1
