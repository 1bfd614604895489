from collections import ChainMap

import numpy as np
import pytest

from gridclock.core.errors import RowError
from gridclock.solvers.border_limits.sharing import share_margins
from tests.coupling.systems import first, meshed, run, system, two_zones

EXPORT_30 = "time,unit,mw\n @,cheap,80\n @,dear,270"
DOMAIN = "time,cnec,ptdf_A,ptdf_B,ram_mw\n @,out,0.5,0,40.3\n @,in,-0.5,0,10"


def limits(tables, **rules):
    return first(run("border_limits", tables, **rules)["borders"], "from_area", "limit_mw")


def test_a_margin_is_shared_equally_and_what_one_border_cannot_use_goes_to_the_other():
    found, rows = share_margins(np.array([100.0, 10.0]), np.array([[0.5, 0.25, 0], [0.5, 0, 0]]))
    assert found == pytest.approx([20, 360, np.inf], abs=1e-4)
    assert rows.tolist() == [1, 0, -1]
    assert share_margins(np.array([100.0]), np.array([[0.5, 0.25]]))[0] == pytest.approx([100, 200])


@pytest.mark.parametrize(
    ("given", "method", "expected"),
    [
        ({"fb_domain": DOMAIN}, "flow_based", {"A": 50, "B": 50}),
        ({"ntc": "from_zone,to_zone,limit_mw\n A,B,70"}, "ntc", {"A": 40, "B": 30}),
        ({}, "flow_based", {"A": 60, "B": 120}),
        ({}, "nodal", {"A": 60, "B": 120}),
    ],
)
def test_limits_are_what_the_schedules_leave_rounded_down(given, method, expected):
    assert limits(two_zones(schedules=EXPORT_30, **given), method=method) == expected


def test_an_overloaded_row_leaves_nothing_in_its_sense():
    tables = two_zones(schedules="time,unit,mw\n @,cheap,350")
    assert limits(tables, method="uniform") == {"A": 0, "B": 390}


def test_mfrr_is_taken_off_for_its_quarter_hour_and_reserved_capacity_added():
    tables = two_zones(
        schedules=EXPORT_30,
        fb_domain=DOMAIN,
        reserved_capacity="from_zone,to_zone,mw\n A,B,15",
        mfrr_exchanges="time,from_area,to_area,mw\n 2026-03-10T09:15Z,A,B,20",
    )
    borders = run("border_limits", tables)["borders"]
    assert borders["time"].dt.minute.tolist() == [0, 0, 15, 15, 30, 30]
    assert borders["limit_mw"].tolist() == [65, 50, 45, 70, 65, 50]


def test_a_border_of_dc_links_has_what_they_leave():
    outage = "branch,start,end\n ab,2026-03-10T00:00Z,2026-03-11T00:00Z"
    tables = two_zones(dc_links="link,from_bus,to_bus,limit_mw\n dc,b,a,40", outages=outage)
    for method in ("flow_based", "ntc", "nodal"):
        market = run("couple", tables, method=method)
        assert limits(tables | market, method=method) == {"A": 0, "B": 80}


def test_all_limits_can_be_used_at_once_within_the_domain():
    tables = meshed(3, hours=1)
    domain = run("domain", tables, min_ram=0.7)["fb_domain"]
    schedules = run("domain", tables, base_case="zero")["base_schedules"]
    borders = run("border_limits", tables | {"fb_domain": domain, "schedules": schedules})[
        "borders"
    ]
    assert len(borders) == 6
    assert (borders["limit_mw"] > 0).all()
    worst = sum(
        (domain[f"ptdf_{row.from_area}"] - domain[f"ptdf_{row.to_area}"]).clip(lower=0)
        * row.limit_mw
        for row in borders.itertuples()
    )
    assert -2 < (worst - domain["ram_mw"]).max() <= 0.01


def test_only_real_borders_between_known_areas_get_a_limit():
    tables = two_zones(
        buses="bus,zone\n a,A\n b,B\n far,C",
        schedules=EXPORT_30,
        ntc="from_zone,to_zone,limit_mw\n A,B,70\n A,C,0",
    )
    assert limits(tables, method="ntc") == {"A": 40, "B": 30}
    assert limits(tables | system(areas="area,picasso,igcc\n A,True,True"), method="ntc") == {}


def test_a_single_zone_has_no_borders():
    tables = two_zones(buses="bus,zone\n a,A\n b,A")
    assert limits(tables | run("couple", tables)) == {}


@pytest.mark.parametrize("method", ["flow_based", "ntc"])
def test_a_border_whose_only_tie_is_out_gets_0_lest_its_last_limit_hold_on(method):
    tables = two_zones(
        schedules="time,unit,mw\n @,cheap,50\n @,dear,300\n 2026-03-10T09:15Z,dear,300",
        outages="branch,start,end\n ab,2026-03-10T09:15Z,2026-03-10T12:00Z",
        ntc="from_zone,to_zone,limit_mw\n A,B,90\n B,A,90",
        reserved_capacity="from_zone,to_zone,mw\n A,B,10",
    )
    borders = run("border_limits", tables, method=method)["borders"]
    assert borders["limit_mw"].tolist() == [90, 90, 0, 0]


@pytest.mark.parametrize("method", ["flow_based", "ntc", "nodal"])
def test_mfrr_uses_up_the_reserved_capacity_once_the_margin_is_gone(method):
    tables = two_zones(
        schedules="time,unit,mw\n @,cheap,115\n @,dear,235",
        ntc="from_zone,to_zone,limit_mw\n A,B,90\n B,A,90",
        reserved_capacity="from_zone,to_zone,mw\n A,B,20",
        mfrr_exchanges="time,from_area,to_area,mw\n @,A,B,15",
    )
    found = run("border_limits", tables, method=method)
    assert first(found["mfrr_borders"], "from_area", "limit_mw") == {"A": 25, "B": 155}
    assert first(found["borders"], "from_area", "limit_mw") == {"A": 10, "B": 170}
    assert first(found["border_margins"], "from_area", "mfrr_mw") == {"A": 15, "B": -15}


def test_mfrr_against_an_overload_frees_only_what_is_beyond_it():
    tables = two_zones(
        schedules="time,unit,mw\n @,cheap,170\n @,dear,180",
        mfrr_exchanges="time,from_area,to_area,mw\n @,B,A,50",
    )
    assert limits(tables, method="nodal") == {"A": 20, "B": 160}


def test_mfrr_on_one_border_counts_on_every_row():
    """It leaves what the same trade would have left, had it been scheduled."""
    tables = two_zones(
        buses="bus,zone\n a,A\n b,B\n c,C",
        branches="branch,from_bus,to_bus,x_pu,limit_mw\n ab,a,b,1,300\n bc,b,c,1,300\n ac,a,c,1,99",
        units="unit,bus,kind,max_mw,cost_eur_mwh\n"
        + "\n".join(f"{bus},{bus},thermal,500,10" for bus in "abc"),
        loads="time,bus,mw\n @,a,100\n @,b,100\n @,c,100",
    )
    even = system(schedules="time,unit,mw\n @,a,100\n @,b,100\n @,c,100")
    traded = system(schedules="time,unit,mw\n @,a,160\n @,b,40\n @,c,100")
    mfrr = system(mfrr_exchanges="time,from_area,to_area,mw\n @,A,B,60")

    def found(*more):
        borders = run("border_limits", tables | dict(ChainMap(*more)))["borders"]
        return first(borders, ["from_area", "to_area"], "limit_mw")

    assert found(even, mfrr) == found(traded)
    assert found(even, mfrr)["A", "C"] < found(even)["A", "C"]


AREAS = """area,picasso,igcc,mari,bidding_zone
    East,True,True,True,A
    Idle,False,False,True,A
    West,True,True,False,A
    Abroad,True,True,True,B"""


def test_areas_share_the_borders_of_their_bidding_zone():
    tables = two_zones(
        schedules=EXPORT_30,
        ntc="from_zone,to_zone,limit_mw\n A,B,80",
        areas=AREAS,
        mfrr_exchanges="time,from_area,to_area,mw\n @,East,Abroad,9\n @,Idle,East,70",
    )
    found = run("border_limits", tables, method="ntc")
    mfrr, afrr = (
        first(found[name].query("to_area == 'Abroad'"), "from_area", "limit_mw")
        for name in ("mfrr_borders", "borders")
    )
    assert mfrr == {"East": 25, "Idle": 25, "West": 0}
    assert afrr == {"East": 21, "Idle": 0, "West": 20}
    assert found["warnings"] == []


def test_an_area_in_no_zone_of_the_grid_is_named():
    tables = two_zones(schedules=EXPORT_30, areas=AREAS + "\n Lost,True,True,True,Z")
    (warning,) = run("border_limits", tables)["warnings"]
    assert warning.startswith("No border limits are computed for Lost.")


def test_an_exchange_with_an_unknown_area_is_refused():
    exchanges = "time,from_area,to_area,mw\n @,A,Bb,9"
    with pytest.raises(RowError, match='found "Bb"'):
        run("border_limits", two_zones(schedules=EXPORT_30, mfrr_exchanges=exchanges))


def test_a_computed_limit_lapses_with_its_hour_or_at_a_submitted_one():
    tables = system(
        areas="area,picasso,igcc\n A,True,True\n B,True,True",
        demand="time,area,mw\n"
        + "\n".join(f"2026-03-10T{t}Z,{a},0" for t in ("09:00", "09:30", "10:00") for a in "AB"),
        borders="""time,from_area,to_area,limit_mw,submitted_by
            @,A,B,10,gridclock
            @,B,A,10,gridclock
            2026-03-10T09:30Z,B,A,70,TSO""",
    )
    found = run("replay", tables)["afrr_limits"].groupby("from_area")["limit_mw"].agg(list)
    assert found.to_dict() == {"A": [10, 10], "B": [10, 70, 70]}
