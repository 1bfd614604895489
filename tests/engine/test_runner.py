"""The engine, on a stage that doubles loads."""

from dataclasses import replace

import pandas as pd
import pytest

from gridclock.core.calendar import HOUR, Period
from gridclock.core.errors import InputError, QualityError, RowError
from gridclock.engine.runner import run_stage
from gridclock.engine.slots import Slot
from gridclock.operations.intake.supply import supply
from gridclock.stages.stage import Document, Read, Stage
from gridclock.store.workspace import Workspace
from tests.support import rows, utc

MORNING = Period(utc("2026-03-10 06:00"), utc("2026-03-10 10:00"))
SLOTS = [Slot(hour, hour.start - HOUR) for hour in MORNING.split(HOUR)]


def double(context):
    loads = context["loads"]
    return {"availability": loads.rename(columns={"bus": "unit"}).assign(mw=2 * loads["mw"])}


def note(context):
    return [Document(("note.txt",), str(context["availability"]["mw"].sum()).encode())]


DOUBLE = Stage(
    "double",
    "Twice the loads.",
    ("loads",),
    (Read("loads"), Read("buses")),
    ("availability",),
    double,
    batch=24,
)


def load(workspace, mw, known_at=None, times=None):
    frame = pd.DataFrame(
        {"time": times or MORNING.starts(HOUR), "bus": "A", "mw": mw, "_file": "loads.csv"}
    )
    supply(workspace, {"loads": frame.assign(_line=frame.index + 2)}, "loads.csv", known_at)


def result(workspace):
    return workspace.snapshot().read("availability")["mw"].tolist()


def test_a_batch_never_sees_its_future(workspace):
    periods = []
    load(workspace, 1)
    load(workspace, 5, known_at=utc("2026-03-10 06:30"))
    counted = replace(DOUBLE, calculate=lambda c: periods.append(c.period) or double(c))
    assert len(run_stage(workspace, counted, SLOTS)) == 4
    assert result(workspace) == [2, 2, 10, 10]
    assert len(periods) == 2


def test_a_slot_with_nothing_to_do_says_so(workspace):
    load(workspace, 1, times=[MORNING.start + HOUR])
    versions = run_stage(workspace, DOUBLE, SLOTS)
    assert [version.skipped is None for version in versions] == [False, True, False, False]


def test_only_slots_whose_inputs_changed_are_outdated(workspace):
    load(workspace, 1)
    run_stage(workspace, DOUBLE, SLOTS)
    load(workspace, 1)
    assert run_stage(workspace, DOUBLE, SLOTS, only_outdated=True) == []
    load(workspace, 3, times=[MORNING.start])
    assert len(run_stage(workspace, DOUBLE, SLOTS, only_outdated=True)) == 1
    assert result(workspace) == [6, 2, 2, 2]


def test_a_failed_result_gate_publishes_nothing_and_keeps_the_evidence(workspace):
    load(workspace, [1, -1, 1, 1])
    with pytest.raises(QualityError, match="at least 0"):
        run_stage(workspace, DOUBLE, SLOTS)
    snapshot = workspace.snapshot()
    (failed,) = [check for check in snapshot.checks(snapshot.failures()[0]) if not check.passed]
    assert (result(workspace), failed.sample[0]["mw"]) == ([], "-2.0")


def test_a_fault_across_tables_names_file_line_and_column(workspace):
    load(workspace, 1)
    supply(workspace, {"buses": rows("buses", "bus,zone\nB,Z")}, "buses.csv")
    with pytest.raises(
        InputError, match=r'loads.csv, line 2, column bus: .*listed in buses; found "A"'
    ):
        run_stage(workspace, DOUBLE, SLOTS)


def test_a_solver_s_complaint_is_placed_in_its_file(workspace):
    def refuse(context):
        raise RowError("Too much.", "Lower it.", "loads", {"time": MORNING.start + HOUR}, "mw")

    load(workspace, 1)
    with pytest.raises(InputError, match=r"loads\.csv, line 3, column mw: Too much"):
        run_stage(workspace, replace(DOUBLE, calculate=refuse), SLOTS)


def test_a_late_run_leaves_the_outbox_alone(workspace):
    stage = replace(DOUBLE, documents=note)
    load(workspace, 1)
    load(workspace, 5, known_at=utc("2026-03-10 03:00"))
    run_stage(workspace, stage, [Slot(MORNING, utc("2026-03-10 04:00"))])
    run_stage(workspace, stage, [Slot(MORNING, utc("2026-03-09 22:00"))])
    assert (workspace.outbox / "note.txt").read_text() == "40.0"


def test_a_workspace_that_writes_no_documents_publishes_the_same_tables(workspace):
    load(workspace, 1)
    run_stage(replace(workspace, writes_documents=False), replace(DOUBLE, documents=note), SLOTS)
    assert result(workspace) == [2, 2, 2, 2]
    assert not list(workspace.outbox.iterdir())


def test_each_run_of_a_batch_sends_its_own_documents(workspace, monkeypatch):
    def notes(context):
        return [Document((f"{t:%H}.txt",), b"", t) for t in context["availability"]["time"][1:]]

    sent, publish = [], Workspace.publish
    load(workspace, 1)
    monkeypatch.setattr(Workspace, "publish", lambda *a: sent.append(a[3]) or publish(*a))
    run_stage(workspace, replace(DOUBLE, documents=notes), SLOTS)
    assert sent == [[], *([((f"{hour:02}.txt",), b"")] for hour in (7, 8, 9))]


def go_on(context):
    if context.set_aside:
        context.warn(str(context.set_aside))
    return double(context)


SIDE_READS = (Read("schedules", dispensable=True), Read("units", dispensable=True))
FORGIVING = replace(DOUBLE, reads=DOUBLE.reads + SIDE_READS, calculate=go_on)


@pytest.fixture
def misscheduled(workspace):
    """The second hour's schedule names a unit that there is not."""
    units = rows("units", "unit,bus,kind,max_mw,cost_eur_mwh\nu,A,thermal,9,1")
    schedules = pd.DataFrame({"time": MORNING.starts(HOUR), "unit": list("uxuu"), "mw": 1})
    supply(workspace, {"units": units}, "units.csv")
    supply(workspace, {"schedules": schedules}, "schedules.csv")
    load(workspace, 1)
    return workspace


def test_dispensable_tables_are_set_aside_for_just_the_runs_that_meet_their_fault(misscheduled):
    versions = run_stage(misscheduled, FORGIVING, SLOTS)
    snapshot = misscheduled.snapshot()
    assert (result(misscheduled), [len(v.warnings) for v in versions]) == ([2] * 4, [0, 1, 0, 0])
    (broken,) = [check for check in snapshot.checks(versions[1]) if not check.passed]
    assert (broken.table, broken.blocks, snapshot.failures()) == ("schedules", False, [])


def test_a_fault_in_another_table_still_stops_such_a_run(misscheduled):
    supply(misscheduled, {"buses": rows("buses", "bus,zone\nB,Z")}, "buses.csv")
    with pytest.raises(InputError, match=r"loads\.csv, line 2"):
        run_stage(misscheduled, FORGIVING, SLOTS)
    assert result(misscheduled) == []


def test_a_result_counts_as_supplied_only_for_the_runs_that_it_covers(workspace):
    seen = []
    stage = replace(
        DOUBLE,
        reads=(*DOUBLE.reads, Read("availability", own=True)),
        calculate=lambda c: seen.append((len(c.starts), "availability" in c.supplied)) or double(c),
    )
    load(workspace, 1)
    given = rows("availability", "time,unit,mw\n2026-03-10T09:00Z,A,7")
    supply(workspace, {"availability": given}, "availability.csv")
    run_stage(workspace, stage, SLOTS)
    assert (seen, result(workspace)) == ([(3, False), (1, True)], [2, 2, 2, 7])


def running_total(context):
    loads, earlier = context["loads"], context["availability"]
    carried = earlier.loc[earlier["time"] < context.period.start, "mw"].sum()
    totals = loads.rename(columns={"bus": "unit"}).assign(mw=carried + loads["mw"].cumsum())
    return {"availability": totals}


TOTAL = replace(
    DOUBLE,
    reads=(Read("loads"), Read("availability", before=HOUR, after=-HOUR, own=True)),
    calculate=running_total,
)


def test_runs_that_build_on_each_other_stand_after_a_batch_and_follow_a_change(workspace):
    load(workspace, 1)
    run_stage(workspace, TOTAL, SLOTS)
    assert run_stage(workspace, TOTAL, SLOTS, only_outdated=True) == []
    corrected = rows("loads", "time,bus,mw\n2026-03-10T07:00Z,A,11")
    supply(workspace, {"loads": corrected}, "correction.csv")
    run_stage(workspace, TOTAL, SLOTS, only_outdated=True)
    assert result(workspace) == [1, 12, 13, 14]
    assert run_stage(workspace, TOTAL, SLOTS, only_outdated=True) == []


def test_the_parts_of_a_split_batch_build_on_each_other(workspace):
    load(workspace, 1)
    given = rows("availability", "time,unit,mw\n2026-03-10T09:00Z,B,7")
    supply(workspace, {"availability": given}, "availability.csv")
    run_stage(workspace, TOTAL, SLOTS)
    assert result(workspace) == [1, 2, 3, 4, 7]
