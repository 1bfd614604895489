import pytest
from hypothesis import HealthCheck, settings

from gridclock.store.workspace import Workspace

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _no_workspace_from_the_environment(monkeypatch):
    monkeypatch.delenv("GRIDCLOCK_WORKSPACE", raising=False)


@pytest.fixture
def workspace(tmp_path):
    return Workspace.create(tmp_path / "workspace")
