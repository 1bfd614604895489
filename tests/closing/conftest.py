import shutil

import pytest

from tests.support.small_month import Desk, busy_quarter_hour, idle_rest


@pytest.fixture(scope="session")
def settled_month(tmp_path_factory):
    """The small month, replayed and settled, and ready to close. Copy it to change it."""
    desk = Desk(tmp_path_factory.mktemp("settled"))
    desk.load(busy_quarter_hour() | idle_rest())
    desk.replay()
    desk.must("month", "close", "2026-02", "--dry-run")
    shutil.rmtree(desk.workspace.root / "reviews")
    return desk


@pytest.fixture
def desk(settled_month, tmp_path):
    shutil.copytree(settled_month.workspace.root, tmp_path / "workspace")
    return Desk(tmp_path)
