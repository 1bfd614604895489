"""Joining the systems, and deriving their sensitivities."""

from math import radians

import pytest

from gridclock.core.errors import InputError
from tests.flex.support import at_ten, awards, bids, by, calculate, reasons
from tests.support import rows

LINES = "line,system,from_node,to_node,limit_mw,flow_mw,x_pu"


def nested(limit_mw=50, **tables):
    """Transmission A-B, medium voltage M-N under B, and low voltage X-Y under N."""
    return {
        "flex_nodes": rows("flex_nodes", "node,system\nA,TN\nB,TN\nM,MV\nN,MV\nX,LV\nY,LV"),
        "flex_lines": rows(
            "flex_lines", f"{LINES}\nAB,TN,A,B,10,13,\nMN,MV,M,N,9,5,\nXY,LV,X,Y,9,4,"
        ),
        "flex_interfaces": rows(
            "flex_interfaces", f"system,node,limit_mw,flow_mw\nMV,B,{limit_mw},1\nLV,N,50,-4"
        ),
        "flex_bids": bids("deep,Y,up,5,0,10\ntop,B,up,5,0,20"),
        **tables,
    }


def triangle(**tables):
    """Three equal branches. The plant at P sends 90 MW to Q, two thirds of it directly."""
    return {
        "buses": rows("buses", "bus,zone\nQ,BE\nP,BE\nR,BE"),
        "branches": rows(
            "branches",
            "branch,from_bus,to_bus,x_pu,limit_mw\nPQ,P,Q,0.1,58\nPR,P,R,0.1,\nRQ,R,Q,0.1,100",
        ),
        "units": rows("units", "unit,bus,kind,max_mw,cost_eur_mwh\nG,P,thermal,100,1"),
        "loads": at_ten("loads", "bus,mw\nQ,90"),
        "schedules": at_ten("schedules", "unit,mw\nG,90"),
        "flex_nodes": rows("flex_nodes", "node,system\nM,MV"),
        "flex_interfaces": rows("flex_interfaces", "system,node,limit_mw,flow_mw\nMV,Q,50,0"),
        "flex_bids": bids("a,M,up,5,0,10"),
        **tables,
    }


def test_an_injection_acts_in_every_system_above_its_own():
    results = calculate("flex", nested())
    assert by(results["flex_flows"], "line", "flow_mw") == {"AB": 10, "MN": 2, "XY": 1}
    assert by(results["flex_interface_flows"], "system", "flow_mw") == {"MV": 4, "LV": -1}


def test_an_interface_limits_what_a_distribution_system_gives():
    results = calculate("flex", nested(limit_mw=2))
    assert awards(results) == {"deep": 1, "top": 2}
    assert "the interface of MV from 2 to 6 MW, against a limit of 2" in reasons(results)["deep"]


def test_a_forecast_replaces_the_reference_flow():
    forecasts = at_ten("flex_forecasts", "element,flow_mw\nAB,11\nLV,-52")
    assert awards(calculate("flex", nested(flex_forecasts=forecasts))) == {"deep": 2}


def test_the_grid_tables_serve_as_the_transmission_system():
    results = calculate("flex", triangle())
    assert awards(results) == {"a": 3}
    assert by(results["flex_flows"], "line", "flow_mw") == {"PQ": 58, "RQ": 29}
    assert results["forwarded_bids"]["area"].item() == "BE"


def test_a_planned_outage_changes_flows_and_factors():
    outages = rows("outages", "branch,start,end\nPR,2026-03-10T10:05Z,2026-03-10T12:00Z")
    results = calculate("flex", triangle(outages=outages, flex_bids=bids("a,M,up,40,0,10")))
    assert awards(results) == {"a": 32}


def test_a_scheduled_phase_shift_changes_the_base_flow():
    shifts = at_ten("shift_schedules", "branch,shift_deg\nPQ,1")
    flows = calculate("flex", triangle(shift_schedules=shifts))["flex_flows"]
    assert by(flows, "line", "flow_mw")["PQ"] == pytest.approx(60 - 1000 * radians(1) / 3)


@pytest.mark.parametrize("absent", ["schedules", "loads"])
def test_branches_with_no_known_flow_are_not_passed_off_as_guarded(absent):
    tables = triangle()
    del tables[absent]
    results = calculate("flex", tables)
    assert results["flex_flows"].empty
    assert "are not guarded" in results["warnings"]


def test_listed_lines_take_their_factors_from_the_branches_of_their_name():
    tables = triangle(
        flex_nodes=rows("flex_nodes", "node,system\nP,TN\nQ,TN\nM,MV"),
        flex_lines=rows("flex_lines", f"{LINES}\nPQ,TN,P,Q,50,51,"),
    )
    assert awards(calculate("flex", tables)) == {"a": 1.5}


def test_parallel_lines_written_in_opposite_directions_share_by_reactance():
    lines = rows(
        "flex_lines", f"{LINES}\nAB,TN,A,B,10,5,\none,MV,M,N,9,12,0.1\ntwo,MV,N,M,9,-4,0.3"
    )
    tables = nested(flex_lines=lines, flex_bids=bids("a,N,up,5,0,10"))
    tables["flex_interfaces"].loc[0, "root_node"] = "M"
    assert by(calculate("flex", tables)["flex_flows"], "line", "flow_mw") == {
        "AB": 1,
        "one": 9,
        "two": -3,
    }


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("flex_interfaces", "system,node,limit_mw,flow_mw\nMV,Z,9,0", "does not lead to"),
        ("flex_interfaces", "system,node,limit_mw,flow_mw\nMV,X,9,0\nLV,N,9,0", "does not lead to"),
        ("flex_sensitivities", "line,node,factor\nZZ,A,1", 'no line "ZZ"'),
        ("flex_sensitivities", "line,node,factor\nAB,Z,1", 'no node "Z"'),
        ("flex_lines", f"{LINES}\n1,MV,M,N,9,0,\n2,MV,M,N,9,0,", "lies on a loop"),
        ("flex_lines", f"{LINES}\n1,MV,M,N,9,0,1\n2,MV,N,M,9,0,1", "which node is its root"),
        ("flex_forecasts", "time,element,flow_mw\n2026-03-10T10:00Z,ZZ,1", "not the name of one"),
    ],
)
def test_a_grid_that_does_not_hang_together_is_refused(table, text, message):
    with pytest.raises(InputError, match=message):
        calculate("flex", nested(**{table: rows(table, text)}))


@pytest.mark.parametrize(
    ("table", "warning"), [("flex_lines", "has no lines"), ("flex_interfaces", "as unconnected")]
)
def test_a_file_that_is_probably_missing_is_pointed_out(table, warning):
    tables = nested()
    del tables[table]
    assert warning in calculate("flex", tables)["warnings"]


def test_a_market_with_no_grid_is_refused():
    with pytest.raises(InputError, match="has no grid"):
        calculate("flex", {"flex_bids": bids("a,B,up,5,0,10")})
