import numpy as np
import pytest

from gridclock.core.errors import InputError
from tests.coupling.direct import Direct
from tests.coupling.systems import NOON, first, meshed, run, two_zones

TOO_MUCH = "time,unit,mw\n @,cheap,350\n @,dear,0"


def test_units_move_just_enough():
    results = run("redispatch", two_zones(schedules=TOO_MUCH), redispatch__charge_eur_mwh=5)
    assert first(results["schedules"], "unit") == {"cheap": 150, "dear": 200}
    assert first(results["redispatch_moves"], "direction", "cost_eur") == {
        "down": -1000,
        "up": 11_000,
    }
    total = results["redispatch_results"].iloc[0]
    assert total[["status", "overload_mw", "up_mwh", "cost_eur"]].tolist() == [
        "redispatched",
        200,
        200,
        10_000,
    ]
    assert first(results["redispatch_prices"], "bus", "price_eur_mwh") == {"a": 5, "b": 55}
    flow = results["redispatch_flows"].iloc[0]
    assert flow[["before_mw", "after_mw", "shadow_price_eur_mwh"]].tolist() == [300, 100, 50]


def test_a_grid_that_holds_is_left_alone_though_moving_would_pay():
    tables = two_zones(schedules="time,unit,mw\n @,cheap,50\n @,dear,300")
    results = run("redispatch", tables, redispatch__charge_eur_mwh=0)
    assert results["redispatch_results"]["status"].tolist() == ["secure"]
    assert results["redispatch_moves"].empty


@pytest.mark.parametrize("n_1", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_redispatch_costs_what_the_full_model_costs_and_the_grid_holds(seed, n_1):
    tables = meshed(seed, shifter=seed == 1, link=seed == 2, hours=1)
    schedules, direct = run("couple", tables, method="uniform")["schedules"], Direct(tables)
    results = run("redispatch", tables | {"schedules": schedules}, redispatch__n_1=n_1)
    total = results["redispatch_results"].iloc[0]
    expected = direct.least_cost(NOON, n_1, schedules["mw"].to_numpy(), charge=30)
    assert (total["status"], total["cost_eur"]) == (
        "redispatched",
        pytest.approx(expected, abs=0.01),
    )
    injections, shifts = direct.state(results, NOON)
    for outage in direct.outages() if n_1 else [None]:
        assert (abs(direct.flows(injections, outage, shifts)) <= direct.limits + 1e-3).all()


def test_curtailment_does_not_fall_and_storage_takes_less():
    units = """unit,bus,kind,max_mw,cost_eur_mwh
        cheap,a,renewable,500,0
        sun,b,renewable,500,0
        lake,b,storage,500,0
        dear,b,thermal,500,50"""
    schedules = "time,unit,mw\n @,cheap,340\n @,sun,20\n @,lake,-10"
    results = run("redispatch", two_zones(units=units, schedules=schedules))
    assert first(results["schedules"], "unit") == {
        "cheap": 150,
        "sun": 20,
        "lake": 0,
        "dear": 180,
    }
    assert results["redispatch_results"]["curtailed_mwh"].item() == 190


def test_a_gap_in_the_schedules_is_spread_and_not_redispatched():
    results = run("redispatch", two_zones(schedules="time,unit,mw\n @,cheap,310"))
    assert first(results["redispatch_moves"], "unit", "volume_mw") == {"cheap": 180, "dear": 180}


def test_a_link_is_set_before_any_unit_moves():
    tables = two_zones(schedules=TOO_MUCH, dc_links="link,from_bus,to_bus,limit_mw\n dc,a,b,500")
    results = run("redispatch", tables)
    assert results["redispatch_moves"].empty
    assert (
        first(results["redispatch_links"], "link")
        == first(results["dc_schedules"], "link")
        == {"dc": 200}
    )


@pytest.mark.parametrize(
    "rules",
    [{"redispatch__zones": ["A"]}, {"unserved_eur_mwh": 70}],
)
def test_cut_load_is_never_reported_as_success(rules):
    results = run("redispatch", two_zones(schedules=TOO_MUCH), **rules)
    total = results["redispatch_results"].iloc[0]
    assert (total["status"], total["unserved_mwh"]) == ("shortfall", 200)
    assert first(results["redispatch_prices"], "bus", "unserved_mw") == {"a": 0, "b": 200}
    assert "200.0 MWh of demand" in results["warnings"][0]


def test_net_positions_can_be_kept():
    tables = meshed(0, hours=1)
    tables["schedules"] = run("couple", tables, min_ram=0.7)["schedules"]
    moves = run("redispatch", tables, redispatch__n_1=True, redispatch__cross_zonal=False)[
        "redispatch_moves"
    ]
    assert len(moves)
    assert np.allclose(
        (moves["mw"] - moves["scheduled_mw"]).groupby(moves["zone"]).sum(), 0, atol=1e-4
    )


def test_a_phase_shift_that_overloads_by_itself_is_explained():
    branches = (
        "branch,from_bus,to_bus,x_pu,limit_mw,shift_deg\n one,a,b,0.1,100,30\n two,a,b,0.1,100,0"
    )
    with pytest.raises(InputError, match="No redispatch makes the grid hold at 2026-03-10 10:00"):
        run("redispatch", two_zones(branches=branches, schedules=TOO_MUCH))


def test_the_schedule_of_a_phase_shifter_with_no_range_counts_in_every_stage():
    """Five degrees drive 43.633 MW round the two lines, so `one` is full at 112.734 MW of trade."""
    tables = two_zones(
        branches="branch,from_bus,to_bus,x_pu,limit_mw\n one,a,b,0.1,100\n two,a,b,0.1,100",
        schedules="time,unit,mw\n @,cheap,200\n @,dear,150",
        shift_schedules="time,branch,shift_deg\n @,two,5",
    )
    for results in (run("redispatch", tables), run("couple", tables, method="nodal")):
        assert first(results["schedules"], "unit")["cheap"] == pytest.approx(162.734, abs=1e-3)
    f0 = first(run("domain", tables)["fb_domain"], "cnec", "f0_mw")
    assert f0["one forward"] == pytest.approx(43.633, abs=1e-3)


def test_a_link_scheduled_beyond_its_limit_is_brought_back():
    tables = two_zones(
        dc_links="link,from_bus,to_bus,limit_mw\n dc,a,b,50",
        dc_schedules="time,link,mw\n @,dc,200",
        schedules="time,unit,mw\n @,cheap,300\n @,dear,50",
    )
    results = run("redispatch", tables)
    assert results["redispatch_results"]["overload_mw"].tolist() == [150]
    assert first(results["dc_schedules"], "link") == {"dc": 50}
    assert first(results["schedules"], "unit") == {"cheap": 200, "dear": 150}


@pytest.mark.parametrize("stage", ["redispatch", "cri"])
def test_a_flow_on_a_link_that_is_not_listed_is_refused(stage):
    tables = two_zones(schedules=TOO_MUCH, dc_schedules="time,link,mw\n @,dc,200")
    with pytest.raises(InputError, match='Link "dc" is not listed in dc_links'):
        run(stage, tables)


def test_load_that_an_outage_cuts_off_from_every_unit_is_a_shortfall():
    tables = two_zones(
        units="unit,bus,kind,max_mw,cost_eur_mwh\n cheap,a,thermal,500,10",
        schedules="time,unit,mw\n @,cheap,350",
        outages="branch,start,end\n ab,@,2026-03-10T12:00Z",
    )
    results = run("redispatch", tables)
    total = results["redispatch_results"].iloc[0]
    assert (total["status"], total["unserved_mwh"]) == ("shortfall", 300)
    assert "300.0 MWh of demand" in results["warnings"][0]
    assert "differ by up to 86%" in run("cri", tables)["warnings"][-1]
