import pytest

from antfleet_services.local.endpoints import FILENAME, Endpoints
from antfleet_services.local.errors import LocalError
from antfleet_services.local.folder import claim


def test_a_folder_serves_one_system_at_a_time(tmp_path):
    with claim(tmp_path):
        (tmp_path / FILENAME).write_text("{}")
        with pytest.raises(LocalError, match="in use by another"), claim(tmp_path):
            pass
        assert (tmp_path / FILENAME).exists()

    with claim(tmp_path):
        assert (tmp_path / "antfleet.version").read_text() == "1\n"


def test_a_folder_of_a_later_release_is_left_alone(tmp_path):
    (tmp_path / "antfleet.version").write_text("2\n")

    with pytest.raises(LocalError, match="layout version 2"), claim(tmp_path):
        pass

    assert (tmp_path / "antfleet.version").read_text() == "2\n"


def test_endpoints_left_by_a_crash_are_not_taken_for_a_running_system(tmp_path):
    (tmp_path / FILENAME).write_text("{}")

    with claim(tmp_path), pytest.raises(LocalError, match="no system is up"):
        Endpoints.read(tmp_path)
