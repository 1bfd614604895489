import pytest

import gridclock
from tests.support.examples import finished_tutorial, tutorial  # noqa: F401


@pytest.fixture
def small(tutorial):  # noqa: F811
    """The tutorial's workspace, to change freely."""
    return gridclock.Workspace(tutorial / "workspace")


@pytest.fixture(scope="session")
def large(demo):
    """The demo's workspace, to read only."""
    return gridclock.Workspace(demo.root)
