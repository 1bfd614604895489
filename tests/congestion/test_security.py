"""The security analysis, aFRR suspensions and returns to schedule."""

import pandas as pd
import pytest

from gridclock.engine.standalone import compute
from gridclock.settings import Settings
from tests.congestion.support import (
    SlowGrid,
    at,
    bid,
    calculated,
    level,
    random_grid,
    two_zones,
    typed,
)

AFRR = [bid("a", 50, minute=minute, product="afrr") for minute in range(0, 60, 15)]


def measured(minutes, extra_mw, afrr_mw=None, north_mw=60, **more):
    """GN gives `extra_mw` over its schedule, of which the lines carry 90%."""
    afrr_mw = extra_mw if afrr_mw is None else afrr_mw
    row = {"unit": "GN", "mw": north_mw + extra_mw, "afrr_mw": afrr_mw} | more
    given = typed(
        measurements=[row | {"time": at(minute)} for minute in minutes],
        cri=[level("medium", 40)],
        bids=AFRR,
    )
    return two_zones(north_mw) | given


def supplied(*spells, cri="high", bids=AFRR):
    side = {"cri_zone": "North", "direction": "up"}
    overloads = [side | {"start": at(a), "end": at(b), "urgent": urgent} for a, b, urgent in spells]
    return typed(overloads=overloads, cri=[level(cri)], bids=bids) | {
        "points": two_zones()["points"]
    }


def spells(result):
    minutes = (result["afrr_suspensions"][["start", "end"]] - at(0)) // pd.Timedelta(minutes=1)
    return minutes.to_numpy().tolist()


@pytest.mark.parametrize("seed", range(3))
def test_violations_agree_with_fresh_power_flows(seed):
    tables = random_grid(seed)
    load = tables["loads"].query("bus == 'b03'")["mw"].iloc[1] + 600
    tables |= typed(load_measurements=[{"time": at(65), "bus": "b03", "mw": load}])
    slow = SlowGrid(tables, at(60))
    worst = pd.DataFrame([slow.flows(out, [("b03", -600)]) for out in slow.outages]).abs().max()
    expected = worst[worst > tables["branches"].set_index("branch")["limit_mw"][worst.index]]
    found = calculated("security", tables)["violations"].set_index("branch")["flow_mw"].abs()
    assert len(found)
    assert found.to_dict() == pytest.approx(expected.to_dict(), abs=0.001)


@pytest.mark.parametrize(("extra_mw", "urgent"), [(44, []), (50, [False]), (70, [True])])
def test_afrr_over_the_limit_is_an_overload_and_far_over_it_an_urgent_one(extra_mw, urgent):
    overloads = calculated("security", measured([5], extra_mw))["overloads"]
    assert overloads["urgent"].tolist() == urgent
    assert overloads["afrr_flow_mw"].tolist() == pytest.approx([0.9 * extra_mw] * len(urgent))


def test_an_overload_of_the_intact_grid_is_always_urgent():
    result = calculated("security", measured([5], 160), security={"urgent_loading_pct": 900})
    assert result["overloads"]["urgent"].tolist() == [True]


@pytest.mark.parametrize("afrr_mw", [0, -10])
def test_an_overload_that_afrr_does_not_feed_is_only_a_violation(afrr_mw):
    result = calculated("security", measured([5], 70, afrr_mw))
    assert (len(result["violations"]), len(result["overloads"])) == (2, 0)


def test_afrr_on_top_of_a_scheduled_overload_is_blamed_unless_it_must_tip_the_branch():
    tables = measured([5], 5, north_mw=110)
    assert len(calculated("security", tables)["overloads"]) == 1
    assert calculated("security", tables, security={"blame": "tips"})["overloads"].empty


def test_a_measurement_between_marks_counts_for_the_next():
    assert calculated("security", measured([6, 9], 50))["overloads"]["start"].tolist() == [at(10)]


@pytest.mark.parametrize(
    ("overloads", "expected"),
    [
        ([(2, 3, True)], [[2, 15]]),
        ([(5, 50, True)], [[5, 15]]),
        ([(6, 7, True)], [[6, 30]]),
        ([(6, 50, True)], [[6, 30]]),
        ([(0, 10, False), (10, 40, True)], [[10, 15]]),
        ([(0, 2, True), (12, 13, True)], [[0, 15], [12, 30]]),
        ([(0, 50, False)], []),
    ],
)
def test_a_suspension_runs_on_only_if_the_next_filter_came_too_early(overloads, expected):
    tables = supplied(*overloads)
    tables["bid_availability"] = calculated("filter", tables)["bid_availability"]
    assert spells(calculated("security", tables)) == expected


def test_an_urgent_overload_that_no_filter_acted_on_suspends_for_as_long_as_it_lasts():
    assert spells(calculated("security", supplied((-20, 20, True)))) == [[0, 15], [15, 30]]


def test_only_providers_with_afrr_in_a_zone_at_risk_are_suspended():
    others = [
        bid("south", 5, "Q", product="afrr", provider="south"),
        bid("down", 5, product="afrr", provider="down", direction="down"),
        bid("manual", 5, provider="manual"),
    ]
    result = calculated("security", supplied((2, 9, True), bids=AFRR + others))
    assert result["afrr_suspensions"]["provider"].tolist() == ["BSP"]
    assert spells(calculated("security", supplied((2, 9, True), cri="low"))) == []
    assert (
        spells(calculated("security", supplied((2, 9, True)), filtering={"enabled": False})) == []
    )


def test_from_measurements_to_a_justified_suspension_and_a_filtered_bid():
    result = compute("filter", measured([10, 15, 20, 25], 70), Settings())
    assert spells(result.tables) == [[10, 30]]
    statuses = result.tables["bid_availability"]["status"].tolist()
    assert statuses == ["available", "available", "unavailable", "unavailable"]
    (justification,) = (
        d.content.decode() for d in result.documents if d.path[0] == "afrr_suspensions"
    )
    assert (
        "123 MW against a limit of 100 MW. 70 MW of upward aFRR in North add 63 MW" in justification
    )


@pytest.mark.parametrize(
    ("extra_mw", "afrr_mw", "mfrr_mw", "expected"),
    [(20, 0, 0, [20]), (20, 5, 5, [10]), (20, 12, 8, []), (4, 0, 0, []), (-20, 0, 0, [])],
)
def test_a_unit_off_schedule_towards_the_risk_is_asked_back_once(
    extra_mw, afrr_mw, mfrr_mw, expected
):
    tables = measured([5, 10], extra_mw, afrr_mw, mfrr_mw=mfrr_mw)
    requests = calculated("security", tables)["return_requests"]
    assert requests["deviation_mw"].tolist() == expected
    assert requests["requested_at"].tolist() == [at(5)] * len(expected)


def test_a_measurement_is_held_against_the_schedule_of_its_own_moment():
    steps = typed(schedules={"time": [at(0), at(15)], "unit": "GN", "mw": [60, 20]})
    requests = calculated("security", measured([12, 17], 0) | steps)["return_requests"]
    assert requests["requested_at"].tolist() == [at(17)]


@pytest.mark.parametrize("absent", ["branches", "loads", "schedules", "buses", "units"])
def test_measurements_that_cannot_be_analysed_are_warned_of_and_stop_no_filtering(absent):
    tables = measured([5], 70) | typed(**{absent: []})
    if absent == "schedules":
        tables |= typed(measurements=[], load_measurements=[{"time": at(5), "bus": "S", "mw": 1}])
    for stage in ("security", "filter"):
        assert absent in calculated(stage, tables)["warnings"][0]
    causes = calculated("filter", tables)["bid_availability"]["cause"]
    assert causes.tolist() == ["no_overload", "unchecked", "no_overload", "no_overload"]


def test_a_later_update_of_the_hour_does_not_undo_a_suspension():
    known = calculated("filter", supplied((2, 9, True)))["effective_caps"]
    updated = supplied((2, 9, True), cri="low") | {"effective_caps": known}
    assert spells(calculated("security", updated)) == [[2, 15]]


def test_an_urgent_overload_with_no_cri_is_warned_of():
    assert "no CRI was in force" in calculated("security", supplied((62, 69, True)))["warnings"][0]


def test_a_suspension_reaches_the_replay_and_waives_activation_control():
    cycles = pd.date_range(at(0), at(45), freq="4s", inclusive="left")
    tables = supplied((10, 12, True)) | typed(
        areas="area,picasso,igcc\nBE,True,False", demand={"time": cycles, "area": "BE", "mw": 30}
    )
    tables["afrr_suspensions"] = calculated("security", tables)["afrr_suspensions"]
    tables |= compute("replay", tables, Settings(control={"assume_delivery": True})).tables
    requested = tables["afrr_delivery"].set_index("time")["requested_mwh"]
    assert requested[at(9)] == requested[at(44)] == pytest.approx(0.5)
    assert requested[at(10) : at(29)].sum() == 0
    settled = compute("settle", tables, Settings()).tables["provider_settlement"].set_index("time")
    assert settled.loc[[at(0), at(30)], "waived"].tolist() == [True, False]
