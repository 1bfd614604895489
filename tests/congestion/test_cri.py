"""CRI levels and caps, against one power flow per outage and shift."""

import numpy as np
import pandas as pd
import pytest

from gridclock.core.calendar import HOUR
from gridclock.core.errors import InputError
from gridclock.engine.standalone import compute
from gridclock.settings import Settings
from tests.congestion.support import SlowGrid, at, bid, calculated, random_grid, two_zones, typed


def slow_caps(tables, time, zone):
    """By direction: the largest shift that no case refuses."""
    slow, buses = SlowGrid(tables, time), tables["buses"]
    inside = buses.loc[buses["cri_zone"] == zone, "bus"].tolist()
    own = [(u.bus, u.max_mw) for u in slow.units if u.bus in inside] or [(b, 1) for b in inside]
    shift = [(bus, weight / sum(w for _, w in own)) for bus, weight in own]
    for island in slow.islands:
        moved = sum(mw for bus, mw in shift if bus in island)
        others = [(u.bus, u.max_mw) for u in slow.units if u.bus in island and u.bus not in inside]
        shift += [(bus, -moved * w / sum(w for _, w in others)) for bus, w in others]
    limits, caps = {b.branch: b.limit_mw for b in slow.branches}, {"up": np.inf, "down": np.inf}
    for outage in slow.outages:
        before, after = slow.flows(outage), slow.flows(outage, shift)
        for branch, flow in before.items():
            for direction, push in (("up", after[branch] - flow), ("down", flow - after[branch])):
                if abs(push) >= 0.05 and limits[branch] > 0:
                    room = (limits[branch] - np.sign(push) * flow) / abs(push)
                    caps[direction] = min(caps[direction], room)
    return caps


def north(tables, direction="up", **settings):
    cri = calculated("cri", tables, **settings)["cri"]
    return cri.query("cri_zone == 'North' and direction == @direction").squeeze(axis=0)


@pytest.mark.parametrize("seed", range(6))
def test_levels_and_caps_agree_with_fresh_power_flows(seed):
    tables = random_grid(seed)
    cri = calculated("cri", tables)["cri"]
    placed = tables["schedules"].merge(tables["units"]).merge(tables["buses"])
    assert len(cri) == 3 * 4 * 2
    for (time, zone), found in cri.groupby(["time", "cri_zone"]):
        caps, units = (
            slow_caps(tables, time, zone),
            placed.query("time == @time and cri_zone == @zone"),
        )
        movable = {"up": (units["max_mw"] - units["mw"]).sum(), "down": units["mw"].sum()}
        for row in found.itertuples():
            cap = caps[row.direction]
            if cap < 0.1:
                assert (row.level, row.cap_mw) == ("high", 0)
            elif cap >= movable[row.direction]:
                assert row.level == "low"
            else:
                assert (row.level, row.cap_mw) == ("medium", pytest.approx(np.floor(10 * cap) / 10))
            outage = row.outage if isinstance(row.outage, str) else None
            flow = SlowGrid(tables, time).flows(outage)[row.branch]
            assert abs(row.flow_mw) == pytest.approx(abs(flow), abs=0.001)


@pytest.mark.parametrize("seed", range(3))
def test_loadings_are_the_worst_of_every_outage(seed):
    tables = random_grid(seed)
    for time, found in calculated("cri", tables)["branch_loadings"].groupby("time"):
        slow = SlowGrid(tables, time)
        flows = pd.DataFrame([slow.flows(outage) for outage in slow.outages])[found["branch"]]
        assert found["flow_mw"].tolist() == pytest.approx(flows.iloc[0].tolist(), abs=0.001)
        assert found["n_1_flow_mw"].abs().tolist() == pytest.approx(
            flows.abs().max().tolist(), abs=0.001
        )


def test_a_medium_level_names_its_branch_and_outage():
    row = north(two_zones())
    assert (row.level, row.cap_mw, {row.branch, row.outage}) == ("medium", 40, {"L1", "L2"})


@pytest.mark.parametrize(
    ("north_mw", "level", "cap_mw"),
    [(70.05, "medium", 29.9), (99.9, "medium", 0.1), (99.91, "high", 0), (130, "high", 0)],
)
def test_a_schedule_change_moves_the_cap(north_mw, level, cap_mw):
    row = north(two_zones(north_mw))
    assert (row.level, row.cap_mw) == (level, cap_mw)


def test_an_overload_does_not_bar_the_direction_that_relieves_it():
    assert north(two_zones(130), "down").level == "low"


def test_offered_bids_count_as_movable_when_they_are_more():
    tables = two_zones() | typed(availability=[{"time": at(0), "unit": "GN", "mw": 100}])
    assert north(tables).level == "low"
    offers = typed(bids=[bid("a", 30, minute=0), bid("b", 41, minute=30)])
    assert north(tables | offers)[["level", "movable_mw"]].tolist() == ["medium", 41]


def test_an_hour_takes_its_worst_period():
    tables = two_zones()
    later = typed(schedules={"time": at(45), "unit": ["GN", "GS"], "mw": [85, 315]})["schedules"]
    assert north(tables | {"schedules": pd.concat([tables["schedules"], later])}).cap_mw == 15


def test_a_planned_outage_within_the_hour_leaves_a_radial_line_that_still_binds():
    branches = (
        "branch,from_bus,to_bus,x_pu,limit_mw,contingency\nL1,N,S,0.1,100,False\nL2,N,S,0.1,70,True"
    )
    tables = two_zones() | typed(
        branches=branches, outages=[{"branch": "L1", "start": at(20), "end": at(25)}]
    )
    row = north(tables)
    assert (row.cap_mw, row.branch, pd.isna(row.outage)) == (10, "L2", True)
    assert calculated("cri", tables)["skipped_outages"]["branch"].tolist() == ["L2"]


def test_supplied_shift_keys_move_the_shift_to_other_buses():
    tables = two_zones() | typed(
        buses="bus,zone,cri_zone\nN,BE,North\nS,BE,South\nX,BE,North",
        branches="branch,from_bus,to_bus,x_pu,limit_mw\nL1,N,S,.1,100\nL2,S,N,.1,100\nL3,X,S,.1,30",
        cri_shift_keys="bus,weight,direction\nN,1,\nX,1,\nX,3,up",
    )
    assert north(tables)[["cap_mw", "branch", "sensitivity"]].tolist() == [40, "L3", 0.75]
    assert north(tables, "down").sensitivity == 0.5
    del tables["cri_shift_keys"]
    assert north(tables, cri={"shift_key": "flat"}).cap_mw == 60


def test_a_zone_that_fills_its_island_has_no_limit():
    assert (
        north(two_zones() | typed(branches="branch,from_bus,to_bus,x_pu,limit_mw")).level == "low"
    )


def test_the_day_of_25_hours_has_a_level_for_each():
    hours = (pd.Timestamp("2026-10-24 22:00Z") - at(0)) // HOUR + np.arange(25)
    cri = compute("cri", two_zones(hours=hours), Settings()).tables["cri"]
    assert (cri["time"].nunique(), len(cri)) == (25, 100)


def test_schedules_far_from_the_loads_or_missing_are_warned_of():
    tables = two_zones() | typed(loads={"time": [at(0), at(60)], "bus": "S", "mw": 800})
    gap, missing = calculated("cri", tables)["warnings"]
    assert "Schedules and loads differ by up to 50%" in gap
    assert "no schedules get no CRI: 1," in missing


def test_a_shift_key_outside_every_zone_is_refused():
    tables = two_zones() | typed(
        buses="bus,zone,cri_zone\nN,BE,North\nS,BE,", cri_shift_keys="bus,weight\nS,1"
    )
    with pytest.raises(InputError, match="must have a `cri_zone`"):
        compute("cri", tables, Settings())


def test_bidding_zones_stand_in_when_no_bus_has_an_electrical_zone():
    tables = two_zones() | typed(buses="bus,zone\nN,North\nS,South")
    assert north(tables).cap_mw == 40
    assert "each bidding zone is taken as one" in calculated("cri", tables)["warnings"][0]


@pytest.mark.parametrize(
    ("kind", "min_mw", "charge_mw", "movable_mw"),
    [
        ("storage", 0, 30, 90),
        ("storage", -10, None, 70),
        ("storage", 0, None, 60),
        ("thermal", 0, 30, 60),
    ],
)
def test_storage_can_move_down_to_its_stated_charging_power(kind, min_mw, charge_mw, movable_mw):
    tables = two_zones()
    tables["units"].loc[0, ["kind", "min_mw", "charge_mw"]] = kind, min_mw, charge_mw
    cri = calculated("cri", tables)["cri"].set_index(["cri_zone", "direction"])
    assert cri.at[("North", "down"), "movable_mw"] == movable_mw
