"""The stages replay and control, between their gates and in a workspace."""

import shutil
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from gridclock.core.calendar import CYCLE, HOUR, MINUTE, QUARTER_HOUR, Period, day_period
from gridclock.core.errors import InputError, QualityError
from gridclock.engine.gates import calculate
from gridclock.engine.runner import run_stage
from gridclock.engine.slots import Slot
from gridclock.operations.intake.supply import supply
from gridclock.settings import Settings
from gridclock.stages import stage_named
from gridclock.tables.replay import COMPUTED
from tests.replay.support import START, awkward_system, context_for, frame, series, typed
from tests.support import CASES, gridclock, rows

CASE = CASES / "replay" / "directed-profile" / "input"
REPLAY, CONTROL = stage_named("replay"), stage_named("control")


def compute_with(tmp_path, file, line, *options):
    """The worked case with one more line in one of its files."""
    source = shutil.copytree(CASE, tmp_path / "input", copy_function=shutil.copyfile)
    with (source / file).open("a") as table:
        table.write(f"{line}\n")
    return gridclock("compute", "replay", source, tmp_path / "output", *options)


@pytest.mark.parametrize(
    ("file", "line", "message"),
    [
        ("borders.csv", "A,X,10", "borders.csv, line 6, column to_area"),
        ("borders.csv", "A,A,10", "must join two areas"),
        ("profiles.csv", "B-import,directed,A,C,60", "must agree on `limit_mw`"),
        ("demand.csv", "2026-03-10T09:00:04Z,A,1e12", "within a million MW"),
    ],
)
def test_unusable_input_is_refused_with_its_place(tmp_path, file, line, message):
    outcome = compute_with(tmp_path, file, line)
    assert (outcome.code, (tmp_path / "output").exists()) == (2, False)
    assert message in " ".join(outcome.err.split())


def test_a_bid_in_an_unknown_area_is_rejected_alone(tmp_path):
    outcome = compute_with(tmp_path, "bids.csv", "2026-03-10T09:00:00Z,X1,afrr,P,X,up,200,1")
    assert outcome.code == 0
    rejected = pd.read_csv(tmp_path / "output" / "rejected_bids.csv")
    assert rejected["reason"].tolist() == ['Its area, "X", is not listed in areas.']
    assert pd.read_csv(tmp_path / "output" / "afrr_merit_order.csv")["bid"].tolist() == ["A1", "B2"]


def test_missing_demand_may_stop_the_run(tmp_path):
    options = ("--set", "replay.missing_demand=refuse")
    outcome = compute_with(tmp_path, "demand.csv", "2026-03-10T09:00:04Z,A,5", *options)
    assert outcome.code == 2
    assert "The demand of B is missing at 2026-03-10T10:00:04+01:00" in outcome.err


def test_two_times_in_one_cycle_are_refused():
    demand = frame("demand", time=[START, START + CYCLE / 2], area="A", mw=1)
    areas = frame("areas", area=["A"], picasso=True, igcc=True)
    with pytest.raises(InputError, match="same 4-second cycle"):
        calculate(REPLAY, context_for("replay", {"demand": demand, "areas": areas}, Settings()))


def test_computed_limits_may_name_zones_that_are_no_areas():
    tables = awkward_system(3, areas=5, cycles=10)
    abroad = frame("borders", from_area=["Z0"], to_area="X", limit_mw=9, submitted_by=COMPUTED)
    borders = pd.concat([tables["borders"], abroad])
    results = REPLAY.calculate(context_for("replay", tables | {"borders": borders}, Settings()))
    assert "X" not in set(results["afrr_limits"]["to_area"])


def test_gaps_are_reported():
    demand = series("demand", "mw", [1, 2, np.nan, 4, 5], area="A").drop(index=3)
    areas = frame("areas", area=["A"], picasso=True, igcc=True)
    context = context_for("replay", {"demand": demand, "areas": areas}, Settings())
    assert len(REPLAY.calculate(context)["afrr_cycles"]) == 4
    assert [text for text, _ in context.warnings] == [
        "Demand is missing in cycles from 2026-03-10 10:00 CET: A in 1. "
        "An area is disconnected in such a cycle.",
        "No area has demand in 1 of the cycles from 2026-03-10 10:00 CET.",
        "No aFRR bids are on offer for 2026-03-10 10:00 CET.",
    ]


@pytest.mark.parametrize(
    ("table", "column", "statement"),
    [("afrr_cycles", "residual_mw", "plus both corrections"), ("afrr_exchanges", "mw", "limit")],
)
def test_a_wrong_result_does_not_pass_the_gate(table, column, statement):
    def tampered(context):
        results = REPLAY.calculate(context)
        results[table][column] += 50
        return results

    context = context_for("replay", awkward_system(3, areas=5, cycles=10), Settings())
    with pytest.raises(QualityError, match=statement):
        calculate(replace(REPLAY, calculate=tampered), context)


@pytest.mark.parametrize(
    ("day", "quarter_hours"), [(date(2026, 3, 29), 92), (date(2026, 10, 25), 100)]
)
def test_every_quarter_hour_of_a_clock_change_has_its_own_bids(day, quarter_hours):
    period = day_period(day, Settings().zone)
    starts = period.starts(QUARTER_HOUR)
    bid = {"bid": "b", "product": "afrr", "provider": "P", "direction": "up", "volume_mw": 5}
    tables = {
        "areas": frame("areas", area=["A"], picasso=True, igcc=True),
        "demand": frame("demand", time=period.starts(CYCLE), area="A", mw=1),
        "bids": frame("bids", time=starts, area="A", price_eur_mwh=range(len(starts)), **bid),
    }
    cycles = REPLAY.calculate(context_for("replay", tables, Settings()))["afrr_cycles"]
    assert cycles["price_eur_mwh"].tolist() == np.arange(quarter_hours).repeat(225).tolist()


def test_hour_by_hour_in_a_workspace_gives_what_one_calculation_gives(workspace):
    """Slow ramps, a suspension and missing demand all run across the change of hour."""
    tables = awkward_system(5, areas=4, cycles=225, quarter_hours=6)
    tables["demand"] = tables["demand"].assign(mw=tables["demand"]["mw"].ffill().fillna(0) + 12)
    is_lost = (tables["demand"]["time"] - (START + HOUR)).abs() < MINUTE
    tables["demand"] = tables["demand"][~(is_lost & (tables["demand"]["area"] == "Z3"))]
    tables["providers"] = rows("providers", "provider,area,ramp_mw_min\nP,Z0,2\nQ,Z1,3\nR,Z2,2")
    tables["afrr_suspensions"] = rows(
        "afrr_suspensions", "start,end,provider\n2026-03-10T09:52Z,2026-03-10T09:59:30Z,Q"
    )
    tables["afrr_measurements"] = series(
        "afrr_measurements", "mw", np.arange(1350) % 7, provider="Q", area="Z1"
    )
    supply(workspace, {name: rows for name, rows in tables.items() if len(rows)}, "made up")
    for hour in Period(START, START + 2 * HOUR).split(HOUR):
        for stage in (REPLAY, CONTROL):
            run_stage(workspace, stage, [Slot(hour, hour.end, hindsight=True)])

    whole = REPLAY.calculate(context_for("replay", tables, Settings()))
    whole |= CONTROL.calculate(context_for("control", tables | whole, Settings()))
    assert len(whole["afrr_delivery"]) > 90
    for name, expected in whole.items():
        stored = workspace.snapshot().read(name)
        pd.testing.assert_frame_equal(stored, typed(name, expected), check_exact=True, obj=name)
