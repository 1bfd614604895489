"""What one flow decides, the next one sees: in a workspace, on the timeline."""

import pandas as pd
import pytest

import gridclock
from gridclock.analysis.report.content import Urgency
from gridclock.core.errors import InputError
from gridclock.store.workspace import Workspace
from tests.coupling.systems import NOON, system
from tests.report.support import sections
from tests.seams.support import Day, flexibility, minutes, relief, two_buses

BID = "time,bid,product,provider,area,direction,volume_mw,price_eur_mwh"
NTC, NODAL = (f'[coupling]\nmethod = "{method}"\n' for method in ("ntc", "nodal"))


def demand(**mw):
    cycles = pd.date_range(NOON, periods=15, freq="4s")
    rows = [(time, area, value) for time in cycles for area, value in mw.items()]
    return {"demand": pd.DataFrame(rows, columns=["time", "area", "mw"])}


def test_mfrr_that_is_known_after_t_45_fills_the_border_before_the_replay(tmp_path):
    day = Day(tmp_path / "w", NTC)
    tables = two_buses(
        50,
        900,
        "AB",
        ntc="from_zone,to_zone,limit_mw\n A,B,100\n B,A,100",
        areas="area,picasso,igcc\n A,True,True\n B,True,True",
        bids=f"{BID}\n @,a,afrr,PA,A,up,100,50\n @,b,afrr,PB,B,up,100,150",
    )
    day.load(tables | demand(A=0, B=80))
    day.load(system(mfrr_exchanges="time,from_area,to_area,mw\n @,A,B,50"), minutes(-7))
    day.run("congestion", "replay")
    assert set(day["afrr_cycles"].query("area == 'B'")["residual_mw"]) == {80}
    assert day["mfrr_borders"].query("from_area == 'A'")["limit_mw"].tolist() == [50]


@pytest.mark.slow
def test_one_area_can_use_all_of_its_bidding_zones_border(tmp_path):
    day = Day(tmp_path / "w", NTC)
    tables = two_buses(
        50,
        900,
        "AB",
        ntc="from_zone,to_zone,limit_mw\n A,B,110",
        areas="""area,picasso,igcc,bidding_zone
            East,True,True,A
            West,True,True,A
            Abroad,True,True,B""",
        bids=f"{BID}\n @,a,afrr,PA,East,down,100,10\n @,b,afrr,PB,Abroad,up,100,150",
    )
    day.load(tables | demand(East=-80, West=0, Abroad=80))
    day.run("congestion", "replay")
    assert set(day["afrr_cycles"].query("area == 'Abroad'")["residual_mw"]) == {80 - 60}


@pytest.fixture
def with_cri(tmp_path):
    """Under N-1 the lines have 60 MW of room, and a bid of 50 MW waits."""
    day = Day(tmp_path / "w", NODAL)
    bids = f"{BID},activation,points\n @,m,mfrr,P,A,up,50,100,sa,p"
    day.load(two_buses(40, points="point,cri_zone,kind,max_mw\n p,N,su,100", bids=bids))
    day.run("cri-day-ahead")
    return day


def north_up(day):
    return day["cri"].query("cri_zone == 'N' and direction == 'up'")["cap_mw"].tolist()


def test_a_change_by_t_45_moves_the_cap_before_the_filter(with_cri):
    day = with_cri
    day.run("congestion")
    assert day["cri_updates"].empty
    day.load({"schedules": two_buses(99)["schedules"]}, minutes(-120))
    day.run("congestion", "filter")
    assert north_up(day) == [1]
    assert day["bid_availability"]["status"].tolist() == ["unavailable"]
    assert "cap of 60 MW" in str(
        day.workspace.explain_cri("N", time=NOON.isoformat(), direction="up")
    )


@pytest.mark.slow
def test_an_update_ends_when_its_cause_does_and_gives_way_to_a_later_determination(with_cri):
    day = with_cri
    for minute, mw in ((0, 100), (15, 40), (30, 70)):
        day.load({"schedules": two_buses(mw)["schedules"]}, minutes(minute - 50))
        day.run("congestion", time=minutes(minute))
    assert north_up(day) == [0, 60, 30]
    told = day["cri_notices"].query("direction == 'up'")
    assert told["level"].tolist() == ["high"]
    day.load({"schedules": two_buses(10)["schedules"]}, minutes(0))
    day.run("cri-intraday", time=minutes(30))
    assert north_up(day) == [90, 90, 90]


@pytest.mark.slow
def test_a_supplied_cri_is_not_updated(tmp_path):
    day = Day(tmp_path / "w", NODAL)
    day.load(two_buses(99, cri="time,cri_zone,direction,level,cap_mw\n @,N,up,medium,60"))
    day.run("congestion")
    assert day["cri_updates"].empty


@pytest.mark.slow
def test_relief_is_bought_once_however_often_the_flow_runs(tmp_path):
    day = Day(tmp_path / "w", '[coupling]\nmethod = "uniform"\n')
    tables = two_buses(0, 140) | flexibility(1, volume=12)
    day.load({name: frame for name, frame in tables.items() if name != "schedules"})
    day.run("day-ahead", "congestion", "congestion")
    assert relief(day) == (12, 8)


def test_compute_coordinates_too_but_leaves_the_market_alone_when_asked_for_it():
    tables = two_buses(220) | flexibility(50)
    assert relief(gridclock.compute("redispatch", tables)) == (0, 20)
    assert gridclock.compute("flex", tables)["flex_awards"]["mw"].tolist() == [20, 20]


@pytest.mark.slow
def test_a_fault_in_the_flexibility_market_does_not_keep_redispatch_from_running(tmp_path):
    day = Day(tmp_path / "w", NODAL)
    day.load(
        two_buses(220)
        | flexibility(1)
        | system(flex_needs="time,imbalance_mw,min_mw,max_mw,product\n @,0,0,0,XX")
    )
    with pytest.raises(InputError, match='no energy product "XX"'):
        day.run("congestion")
    assert relief(day) == (0, 20)


@pytest.mark.slow
def test_the_report_calls_for_action_while_an_overload_remains(with_cri):
    day = with_cri
    day.load({"schedules": two_buses(150)["schedules"]})
    day.run("congestion")
    findings = sections(Workspace.open(day.path))["security"].findings
    assert [(finding.urgency, finding.headline) for finding in findings] == [
        (Urgency.ACT, "Redispatch leaves 2 branches over the limit under N-1.")
    ]


@pytest.mark.slow
def test_an_overload_calls_for_action_until_redispatch_has_answered_it(tmp_path):
    day = Day(tmp_path / "w", f"{NODAL}[redispatch]\nn_1 = true\n")
    day.load(two_buses(150))

    def urgencies():
        found = sections(Workspace.open(day.path))
        return [
            finding.urgency for name in ("grid", "security") for finding in found[name].findings
        ]

    day.run("cri-day-ahead", "congestion")
    assert urgencies() == [Urgency.ACT], "Three quarter-hours of the hour are still overloaded."
    for minute in (15, 30, 45):
        day.run("congestion", time=minutes(minute))
    assert urgencies() == [Urgency.LOOK]


def test_bidding_zones_with_no_borders_are_warned_of():
    areas = "area,picasso,igcc,bidding_zone\n A,True,True,\n East,True,True,A\n B,True,True,"
    with pytest.warns(gridclock.GridclockWarning) as told:
        found = gridclock.compute("replay", system(areas=areas) | demand(A=-30, East=50, B=-9))
    assert any("the bidding zones exchange nothing" in str(warning.message) for warning in told)
    assert found["afrr_cycles"]["residual_mw"].tolist()[:3] == [0, -9, 20]
