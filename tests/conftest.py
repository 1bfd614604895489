import os
import subprocess
import sys
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from gridclock.store.workspace import Workspace
from tests.support import ROOT

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

FIRST_RELEASE = "e5eb4c6e9a56ae92921ac6882282497b4c95cb29"
FIRST = ("test_server.py", "test_demo.py", "test_backfill.py", "test_month.py", "test_docs.py")


def pytest_collection_modifyitems(items):
    """Slow files first, so the workers end together, and neither waits for the other's demo."""
    items.sort(key=lambda item: (*FIRST, item.path.name).index(item.path.name))


@pytest.fixture(autouse=True)
def _no_workspace_from_the_environment(monkeypatch):
    monkeypatch.delenv("GRIDCLOCK_WORKSPACE", raising=False)


@pytest.fixture
def workspace(tmp_path):
    return Workspace.create(tmp_path / "workspace")


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The workspace that `gridclock demo` leaves, made once for all workers. Copy it to change it.

    GRIDCLOCK_TEST_DEMO may name one that exists, which saves a minute while writing tests.
    """
    if ready := os.environ.get("GRIDCLOCK_TEST_DEMO"):
        return Workspace.open(Path(ready))
    common = tmp_path_factory.getbasetemp()
    common = common.parent if "PYTEST_XDIST_WORKER" in os.environ else common
    with FileLock(common / "demo.lock"):
        if not (common / "demo.txt").exists():
            command = [sys.executable, "-m", "gridclock", "demo", "--workspace", common / "demo"]
            run = subprocess.run(command, capture_output=True, text=True, check=False)
            assert (run.returncode, run.stderr) == (0, ""), run.stderr
            (common / "demo.txt").write_text(run.stdout)
    return Workspace.open(common / "demo")


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    """The files of the first release."""
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip("needs the history of the repository")
    folder = tmp_path_factory.mktemp("release")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder
