"""The engine, on a stage that doubles loads."""

from dataclasses import replace

import pandas as pd
import pytest

from gridclock.calendar import HOUR, Period
from gridclock.engine.runner import run_stage
from gridclock.engine.slots import Slot
from gridclock.errors import InputError, QualityError, RowError
from gridclock.intake.supply import supply
from gridclock.stages.stage import Document, Read, Stage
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
