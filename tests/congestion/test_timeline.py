"""The congestion process on a workspace: versions, notices, and what is known when."""

from datetime import date

import pandas as pd
import pytest

from gridclock.engine.runner import run_stage
from gridclock.operations.intake.supply import supply
from gridclock.stages import stage_named
from gridclock.timeline import FLOWS, ad_hoc_update, run_flow, slot_covering
from tests.congestion.support import at, bid, level, two_zones, typed

DAY = date(2026, 3, 10)
NOON, MIDNIGHT = 120, 840
"""Local times, in minutes from `at(0)`."""


def run(workspace, flow, slots=None):
    slots = slots or FLOWS[flow].slots(DAY, workspace.settings)
    return list(run_flow(workspace, FLOWS[flow], slots))


def run_at(workspace, flow, stage, *minutes):
    slots = [slot_covering(FLOWS[flow], at(minute), workspace.settings) for minute in minutes]
    return run_stage(workspace, stage_named(stage), slots)


def north_caps(workspace, as_of=None):
    cri = workspace.snapshot().read("cri", as_of=as_of)
    return cri.query("cri_zone == 'North' and direction == 'up'")["cap_mw"].tolist()


def statuses(workspace):
    return workspace.snapshot().read("bid_availability")["status"].tolist()


def test_an_update_changes_only_its_hours_and_an_ad_hoc_one_reaches_the_filter(workspace):
    bids = [bid("a", 20, minute=minute) for minute in (NOON, NOON + 15)]
    supply(workspace, two_zones(60, (0, 2)) | typed(bids=bids), "day-ahead")
    for north_mw, known_at in ((70, at(30)), (90, at(NOON))):
        supply(workspace, {"schedules": two_zones(north_mw, (0, 2))["schedules"]}, "new", known_at)
    run(workspace, "cri-day-ahead")
    run(workspace, "cri-intraday")
    assert (north_caps(workspace, as_of=at(0)), north_caps(workspace)) == ([40, 40], [40, 30])
    run(workspace, "cri-intraday", [ad_hoc_update(at(NOON + 15), at(NOON + 2), workspace.settings)])
    run_at(workspace, "filter", "filter", NOON, NOON + 15)
    assert statuses(workspace) == ["available", "unavailable"]


def test_notices_tell_only_what_changed_and_a_rerun_repeats_them(workspace):
    hours = (NOON, NOON + 60, NOON + 120)
    bids = [
        bid("contract", 20, minute=NOON + 75, contracted=True),
        bid("direct", 5, minute=NOON + 45, contracted=True, activation="sa_da"),
        bid("free", 20, minute=NOON + 75),
        bid("safe", 20, "Q", minute=NOON, contracted=True, provider="south"),
    ]
    supply(workspace, typed(bids=bids) | {"points": two_zones()["points"]}, "bids")
    for known_at, levels in (
        (None, ("medium", "low", "high")),
        (at(30), ("medium", "high", "low")),
    ):
        cri = [level(name, 9, minute=m) for name, m in zip(levels, hours, strict=True)]
        supply(workspace, typed(cri=cri), "cri", known_at)
    run(workspace, "cri-day-ahead")
    run(workspace, "cri-intraday")
    sent = {path: path.read_bytes() for path in sorted(workspace.outbox.glob("cri_notices/*/*"))}
    assert [path.name for path in sent] == ["20260309T210000Z.csv", "20260310T100000Z.csv"]
    first, second = (pd.read_csv(path).fillna("") for path in sent)
    assert first["level"].tolist() == ["medium", "high"]
    assert second[["level", "previous_level", "contracted_bids"]].to_numpy().tolist() == [
        ["high", "", "direct|contract"],
        ["low", "high", ""],
    ]
    run(workspace, "cri-intraday")
    assert {path: path.read_bytes() for path in workspace.outbox.glob("cri_notices/*/*")} == sent


def test_the_quarter_hour_before_midnight_sees_the_next_day(workspace):
    tables = typed(
        bids=[bid("a", 5, minute=MIDNIGHT - 15, activation="sa_da")],
        cri=[level("low", minute=MIDNIGHT - 60), level("high", minute=MIDNIGHT)],
    )
    supply(workspace, tables | {"points": two_zones()["points"]}, "files")
    run_at(workspace, "filter", "filter", MIDNIGHT - 15)
    assert statuses(workspace) == ["unavailable"]


@pytest.mark.parametrize("batched", [True, False])
def test_an_overload_across_the_hour_gives_the_same_live_and_backfilled(workspace, batched):
    minutes = (45, 60, 75, 90)
    tables = typed(
        bids=[bid("a", 50, minute=minute, product="afrr") for minute in minutes],
        cri=[level("high"), level("high", minute=60)],
        measurements={
            "time": [at(55), at(60), at(65), at(81)],
            "unit": "GN",
            "mw": 130,
            "afrr_mw": 70,
        },
    )
    supply(workspace, two_zones(hours=(0, 1)) | tables, "undated files")
    for flow, stage, times in (("filter", "filter", minutes), ("replay", "security", (0, 60))):
        for some in [times] if batched else [[time] for time in times]:
            run_at(workspace, flow, stage, *some)
    assert statuses(workspace) == ["available", "available", "unavailable", "unavailable"]
    spells = workspace.snapshot().read("afrr_suspensions")[["start", "end"]]
    assert spells.to_numpy().tolist() == [[at(55), at(75)]]


@pytest.mark.parametrize(
    ("table", "column", "value", "fault"),
    [
        ("units", "unit", "renamed", "must be listed in units"),
        ("branches", "x_pu", 0.0, "A reactance cannot be 0"),
    ],
)
def test_a_fault_in_the_grid_costs_the_filter_its_analysis_but_not_its_deadline(
    workspace, table, column, value, fault
):
    bids = [bid("afrr", 30, minute=15, product="afrr"), bid("mfrr", 20, minute=15)]
    tables = two_zones() | typed(
        bids=[*bids, bid("south", 5, "Q", minute=15, product="afrr")],
        cri=[level("medium", 40), level("low", zone="South")],
        measurements=[{"time": at(5), "unit": "GN", "mw": 130, "afrr_mw": 70}],
    )
    supply(workspace, tables, "files")
    tables[table].loc[0, column] = value
    supply(workspace, {table: tables[table]}, "a faulty grid")
    (version,) = run_at(workspace, "filter", "filter", 15)
    causes = workspace.snapshot().read("bid_availability")["cause"]
    assert causes.tolist() == ["unchecked", "cap", "no_cap"]
    assert fault in version.warnings[0]
    assert "UNCHECKED for congestion: there is no security analysis" in version.warnings[1]


@pytest.mark.parametrize(("known_minute", "requests"), [(-45, [15]), (-44, [0, 15]), (-29, [0])])
def test_a_schedule_that_changes_after_t_45_excuses_no_deviation(workspace, known_minute, requests):
    """The schedule of 60 MW becomes 90 and then 20. The unit gives 90 and then 60."""
    tables = typed(
        cri=[level("high")], measurements={"time": [at(5), at(20)], "unit": "GN", "mw": [90, 60]}
    )
    supply(workspace, two_zones(60) | tables, "files")
    changed = typed(schedules={"time": [at(0), at(15)], "unit": "GN", "mw": [90, 20]})
    supply(workspace, changed, "intraday", at(known_minute))
    run_at(workspace, "congestion", "redispatch", 0, 15)
    run_at(workspace, "replay", "security", 0)
    assert workspace.snapshot().read("return_requests")["time"].tolist() == list(map(at, requests))


def test_statistics_by_day_month_and_quarter(workspace):
    february = -20 * 24 * 60
    cri = [level("low"), level("medium", 10, minute=60), level("high", minute=105)]
    bids = [bid("a", 20, minute=60), bid("b", 4, minute=60), bid("c", 8, status="unavailable")]
    tables = typed(cri=[*cri, level("medium", -24, minute=february)], bids=bids)
    supply(workspace, tables | {"points": two_zones()["points"]}, "files")
    run_at(workspace, "filter", "filter", 0, 60)
    run_at(workspace, "matching", "cri_statistics", february, 0)
    run_at(workspace, "settlement", "cri_summary", 0)
    figures = ["hours", "low_pct", "medium_pct", "high_pct", "mean_cap_mw", "filtered_mfrr_mwh"]
    day = workspace.snapshot().read("cri_statistics").iloc[-1]
    assert day[figures].tolist() == [2, 50, 37.5, 12.5, 10, 5]
    summary = workspace.snapshot().read("cri_summary").set_index("period")[figures]
    assert summary.loc["month"].tolist() == day[figures].tolist()
    assert summary.loc["quarter"].tolist() == [3, 33.333, 58.333, 8.333, 18, 5]
