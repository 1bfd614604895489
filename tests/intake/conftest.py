import pytest

from tests.support.small_month import Desk, busy_quarter_hour


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


@pytest.fixture
def busy(desk):
    """The busy quarter-hour is loaded."""
    assert desk.load(busy_quarter_hour()).err == ""
    return desk
