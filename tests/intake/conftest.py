import shutil

import pytest

from tests.support.small_month import Desk, busy_quarter_hour


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


@pytest.fixture(scope="session")
def loaded_once(tmp_path_factory):
    folder = tmp_path_factory.mktemp("busy")
    assert Desk(folder / "desk").load(busy_quarter_hour()).err == ""
    shutil.copytree(folder / "desk", folder / "saved")
    return folder


@pytest.fixture
def busy(loaded_once):
    """The busy quarter-hour is loaded. It is restored in place, as loads remember their paths."""
    shutil.rmtree(loaded_once / "desk")
    return Desk(shutil.copytree(loaded_once / "saved", loaded_once / "desk"))
