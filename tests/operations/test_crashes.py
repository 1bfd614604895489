"""Wherever a process dies or a write fails, the store shows the old state or the new one."""

import subprocess
import sys
from datetime import timedelta

import pytest

from gridclock.operations.compaction import compact
from gridclock.operations.periods import Asked
from gridclock.operations.verification import verify
from gridclock.store.workspace import Workspace
from gridclock.timeline import FLOWS, run_flow
from tests.operations.support import NOON, contents, outbox, run, supply_bids, supply_cap
from tests.support import ROOT


@pytest.fixture
def before(tmp_path):
    """A filtered quarter-hour whose cap has since been lowered."""
    workspace = Workspace.create(tmp_path / "before")
    supply_bids(workspace)
    run(workspace, "filter", time=NOON)
    supply_cap(workspace, 10)
    return workspace


def wrecks(job, how, folder):
    """The workspace after a clean job, and after one that was broken off at each of its steps."""
    command = [sys.executable, "-m", "tests.operations.crashing", job, how, folder]
    subprocess.run(command, cwd=ROOT, check=True)
    return Workspace.open(folder / "clean"), [Workspace.open(p) for p in folder.glob("[0-9]*")]


@pytest.mark.parametrize("how", ["kill", "fail"])
def test_a_broken_run_leaves_the_old_state_or_the_new_and_its_rerun_mends_all(before, how):
    clean, broken = wrecks("filter", how, before.root.parent)
    old, new, flow = contents(before), contents(clean), FLOWS["filter"]
    found = [contents(workspace) for workspace in broken]
    assert len(broken) > 15
    assert old != new
    assert all(state in (old, new) for state in found)
    assert old in found
    assert found.count(new) > 2
    assert outbox(before) != outbox(clean)
    for workspace, state in zip(broken, found, strict=True):
        assert state == new or outbox(workspace) == outbox(before)
        assert verify(workspace.root).faults == {}
        slots = Asked(time=NOON).slots(flow, workspace.settings)
        list(run_flow(workspace, flow, slots, only_outdated=True))
        assert (contents(workspace), outbox(workspace)) == (new, outbox(clean))


def test_a_killed_compaction_loses_nothing(before):
    clean, broken = wrecks("compact", "kill", before.root.parent)
    expected = verify(before.root), contents(before)
    assert len(broken) > 15
    for workspace in (clean, *broken):
        assert (verify(workspace.root), contents(workspace)) == expected
        compact(workspace, timedelta())
        assert verify(workspace.root) == expected[0]
