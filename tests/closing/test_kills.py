"""Closing and correcting under kill -9, and beside each other."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

from gridclock.operations.closing.booking import Booking
from gridclock.operations.closing.month import ClosingError, Month
from gridclock.operations.verification import verify, verify_statements
from gridclock.store.workspace import Workspace
from tests.closing.support import CLOSE, CORRECT, booked
from tests.support import ROOT, gridclock
from tests.support.small_month import meters

pytestmark = [pytest.mark.slow, pytest.mark.timeout(1800)]

STRIDE = 6
"""Of the changes that a booking makes to the disk, it is killed at every so many."""


def books(workspace):
    """The ledger, the events, and the files of the booked runs."""
    snapshot, outbox = workspace.snapshot(), workspace.outbox / "settlement" / "2026-02"
    paths = (p for run in ("final", "correction-1") for p in (outbox / run).rglob("[!.]*.*"))
    return (
        snapshot.read("booked_lines").to_csv(),
        snapshot.read("month_events")["event"].tolist(),
        snapshot.read("months").to_csv(),
        {path.relative_to(outbox): path.read_bytes() for path in paths},
    )


@pytest.mark.parametrize("command", [CLOSE, CORRECT], ids=["close", "correct"])
def test_a_booking_that_is_killed_anywhere_is_finished_by_running_it_again(desk, command):
    if command is CORRECT:
        desk.must(*CLOSE)
        desk.load({"afrr_measurements_2.csv": meters("Birch,North,10")})
        desk.must(*CORRECT, "--dry-run")
    before = desk.workspace.root.rename(desk.folder / "before")
    killing = ["tests.operations.crashing", command[1], "kill", desk.folder, str(STRIDE)]
    subprocess.run([sys.executable, "-m", *killing], cwd=ROOT, check=True)
    old, new = (books(Workspace.open(root)) for root in (before, desk.folder / "clean"))
    killed = [Workspace.open(mark.parent) for mark in desk.folder.glob("*/.reached")]
    ledgers = [books(workspace)[0] for workspace in killed]
    assert len(killed) >= 10
    assert set(ledgers) == {old[0], new[0]}
    for workspace in killed:
        assert gridclock(*command, "--workspace", workspace.root).code == 0, workspace.root
        assert books(workspace) == new, workspace.root
        assert not verify(workspace.root).faults
        assert verify_statements(workspace)


def test_of_two_closings_at_once_one_books(desk):
    def close(name):
        try:
            return Booking(Month(desk.workspace, date(2026, 2, 1))).close(name)
        except ClosingError:
            return False

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(close, ["One", "Other"])) == [False, True]
    assert (len(desk.read("month_events")), booked(desk)) == (1, {"Alder": 600, "Birch": 600})
