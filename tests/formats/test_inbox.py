import errno
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from filelock import FileLock

from gridclock.core.calendar import now
from gridclock.operations.intake import inbox, take_inbox
from gridclock.settings.loading import with_changes
from tests.formats.support import write


@pytest.fixture
def workspace(workspace):
    return replace(workspace, settings=with_changes(workspace.settings, {"files.inbox_quiet_s": 0}))


def loads(year=2020, bus="A"):
    return f"time,bus,mw\n{year}-03-10T10:00Z,{bus},1\n"


def waiting(workspace):
    return sorted(path.name for path in workspace.inbox.iterdir() if path.is_file())


def test_good_files_go_in_and_bad_ones_are_set_aside(workspace):
    files = {"loads.csv": loads(), "buses.csv": "bus\nA", "units.csv": "", "loads_b.csv.part": "ti"}
    for name, content in files.items():
        write(workspace.inbox, name, content)
    outcomes = {taken.name: taken.accepted for taken in take_inbox(workspace)}
    assert outcomes == {"loads.csv": True, "buses.csv": False, "units.csv": False}
    assert (
        "needs 1 more column: zone"
        in (workspace.inbox / "rejected/buses.csv.reason.txt").read_text()
    )
    assert waiting(workspace) == ["loads_b.csv.part"]
    assert take_inbox(workspace) == []


def test_folder_that_may_not_be_read_is_named(workspace, monkeypatch):
    shut, scandir = workspace.inbox / "sender", os.scandir
    shut.mkdir()
    write(workspace.inbox, "loads.csv", loads())

    def refuse(folder):
        if str(folder) == str(shut):
            raise PermissionError(errno.EACCES, "Permission denied", folder)
        return scandir(folder)

    monkeypatch.setattr(os, "scandir", refuse)
    outcomes = {taken.name: taken.accepted for taken in take_inbox(workspace)}
    assert outcomes == {"loads.csv": True, "inbox/sender/": False}


def test_history_is_undated_and_what_lies_ahead_is_known_from_its_arrival(workspace):
    write(workspace.inbox, "loads_past.csv", loads())
    write(workspace.inbox, "loads_ahead.csv", loads(2150))
    dropped_by = now()
    take_inbox(workspace)
    known = {v.parts[0].start.year: v.effective_at for v in workspace.snapshot().versions()}
    assert known[2020] is None
    assert known[2150] <= dropped_by


def test_same_name_twice_keeps_both_files_and_loads_once(workspace):
    for _ in range(2):
        write(workspace.inbox, "loads.csv", loads(2150))
        (taken,) = take_inbox(workspace)
    assert taken.message == "CSV: already loaded"
    assert len(list(workspace.inbox.rglob("*.csv"))) == 2


def test_flows_at_once_take_each_file_once(workspace):
    for bus in "ABC":
        write(workspace.inbox, f"loads_{bus}.csv", loads(bus=bus))

    def flow(_):
        return len(take_inbox(workspace)), len(workspace.snapshot().read("loads"))

    with ThreadPoolExecutor(3) as pool:
        taken, seen = zip(*pool.map(flow, range(3)), strict=True)
    assert (sum(taken), seen) == (3, (3, 3, 3))


def test_impatient_flow_goes_on_while_another_loads(workspace):
    write(workspace.inbox, "loads.csv", loads())
    with FileLock(workspace.root / ".load.lock"), ThreadPoolExecutor(1) as pool:
        assert pool.submit(take_inbox, workspace, 0).result() == []
    assert waiting(workspace) == ["loads.csv"]


def test_growing_file_is_left_for_the_next_flow(workspace, monkeypatch):
    path = write(workspace.inbox, "loads.csv", loads())
    with monkeypatch.context() as patch:
        patch.setattr(inbox.time, "sleep", lambda _: path.write_text(loads(bus="Longer")))
        assert take_inbox(workspace) == []
    assert take_inbox(workspace)[0].accepted


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells who has a file open")
def test_stalled_copy_is_left_alone(workspace):
    with (workspace.inbox / "loads.csv").open("w") as copy:
        print(loads(), file=copy, flush=True)
        assert take_inbox(workspace) == []
    assert take_inbox(workspace)[0].accepted


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has leases")
@pytest.mark.parametrize("mount", ["the workspace", "the inbox"])
def test_files_are_taken_on_nfs_4_which_refuses_every_lease(
    workspace, monkeypatch, tmp_path, mount
):
    path, module = (
        write(workspace.inbox, "loads.csv", loads()),
        "gridclock.operations.intake.waiting",
    )
    if mount == "the inbox":
        device = f"{os.major(path.stat().st_dev)}:{os.minor(path.stat().st_dev)}"
        mounts = write(tmp_path, "mountinfo", f"36 35 {device} / /in rw - nfs4 host:/in rw\n")
        monkeypatch.setattr(f"{module}.MOUNTS", mounts)
    monkeypatch.setattr(f"{module}._lease_is_refused", lambda p: p == path or mount != "the inbox")
    assert take_inbox(workspace)[0].accepted


def test_flow_in_a_hurry_leaves_a_large_file(workspace):
    write(workspace.inbox, "loads.csv", loads())
    assert take_inbox(workspace, largest_bytes=10) == []
    assert take_inbox(workspace, largest_bytes=100)[0].accepted


def test_file_that_trips_a_reader_is_set_aside(workspace, monkeypatch):
    write(workspace.inbox, "loads.csv", loads())
    monkeypatch.setattr("gridclock.formats.read_paths", lambda *_: 1 / 0)
    (taken,) = take_inbox(workspace)
    assert "failed unexpectedly: ZeroDivisionError" in taken.message
    assert (workspace.inbox / "rejected/loads.csv").is_file()


def test_a_time_limit_leaves_the_file_that_was_being_read(workspace, monkeypatch):
    def time_out(*_):
        raise TimeoutError

    write(workspace.inbox, "loads.csv", loads())
    monkeypatch.setattr("gridclock.formats.read_paths", time_out)
    with pytest.raises(TimeoutError):
        take_inbox(workspace)
    assert waiting(workspace) == ["loads.csv"]
