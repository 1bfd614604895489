import numpy as np
import pandas as pd
import pytest

from gridclock.core.errors import InputError
from tests.coupling.direct import Direct
from tests.coupling.systems import NOON, first, meshed, run, system, two_zones

NTC = "from_zone,to_zone,limit_mw\n A,B,60"
LINK = "link,from_bus,to_bus,limit_mw\n dc,b,a,40"


def total_cost(results):
    costs = results["market_costs"]
    return (costs["generation_cost_eur"] + costs["unserved_cost_eur"]).tolist()


def prices(results):
    return first(results["zone_results"], "zone", "price_eur_mwh")


def export(results):
    return first(results["zone_results"], "zone", "net_position_mw")["A"]


@pytest.mark.parametrize(
    ("method", "mw", "price_a"),
    [("uniform", 300, 10), ("ntc", 60, 10), ("flow_based", 90, 10), ("nodal", 100, 10)],
)
def test_each_method_trades_up_to_its_own_limit(method, mw, price_a):
    results = run("couple", two_zones(ntc=NTC), method=method)
    price_b = 10 if method == "uniform" else 50
    assert export(results) == mw
    assert prices(results) == {"A": price_a, "B": price_b}
    assert total_cost(results) == [(50 + mw) * 10 + (300 - mw) * 50]
    assert results["market_costs"]["congestion_income_eur"].item() == mw * (price_b - price_a)
    assert first(results["zone_exchanges"], "from_zone") == {"A": mw}
    shadow = results["shadow_prices"][["margin_mw", "shadow_price_eur_mwh"]].to_numpy().tolist()
    assert shadow == ([] if method == "uniform" else [[mw, 40]])


@pytest.mark.parametrize("n_1", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_nodal_dispatch_costs_what_the_full_model_costs(seed, n_1):
    tables = meshed(seed, shifter=seed % 2, link=seed >= 2)
    results, direct = run("couple", tables, method="nodal", n_1=n_1), Direct(tables)
    times = results["market_costs"]["time"]
    assert total_cost(results) == pytest.approx(
        [direct.least_cost(t, n_1) for t in times], abs=0.01
    )
    assert len(results["shadow_prices"])
    assert set(results["skipped_outages"]["branch"]) == ({"l15"} if n_1 else set())


def test_a_nodal_price_is_the_cost_of_a_little_more_load():
    tables = meshed(1, hours=1)
    direct, results = Direct(tables), run("couple", tables, method="nodal")
    more = [direct.least_cost(NOON, False, extra_load=0.01 * bus) for bus in np.eye(12)]
    expected = (np.array(more) - direct.least_cost(NOON, False)) / 0.01
    assert results["nodal_prices"]["price_eur_mwh"].tolist() == pytest.approx(expected, abs=0.01)
    assert np.ptp(expected) > 10


@pytest.mark.parametrize("link", [False, True])
def test_congestion_income_is_the_worth_of_the_margins_and_of_the_exchanges(link):
    results = run("couple", meshed(2, link=link))
    shadow, income = (
        results["shadow_prices"],
        results["market_costs"]["congestion_income_eur"].sum(),
    )
    assert income > 100
    assert (shadow["margin_mw"] * shadow["shadow_price_eur_mwh"]).sum() == pytest.approx(
        income, abs=0.2
    )
    assert results["zone_exchanges"]["congestion_income_eur"].sum() == pytest.approx(
        income, abs=0.2
    )


def test_unserved_load_is_priced_and_reported():
    tables = two_zones(availability="time,unit,mw\n @,dear,150")
    results = run("couple", tables, method="nodal", unserved_eur_mwh=3000)
    assert prices(results) == {"A": 10, "B": 3000}
    assert first(results["unserved_loads"], "bus") == {"b": 50}
    assert results["market_costs"]["generation_cost_eur"].item() == 150 * 10 + 150 * 50
    assert results["market_costs"]["unserved_cost_eur"].item() == 150_000
    assert "In B, up to 50.0 MW of load is not served" in results["warnings"][0]


def test_must_run_power_beyond_the_load_is_reported():
    units = "unit,bus,kind,max_mw,cost_eur_mwh,min_mw\n base,a,thermal,500,10,400"
    results = run("couple", two_zones(units=units), method="uniform")
    assert results["zone_results"]["surplus_mw"].sum() == 50
    assert "must-run power" in results["warnings"][0]


def test_priced_curtailment_gives_a_negative_price_but_no_generation_cost():
    units = "unit,bus,kind,max_mw,cost_eur_mwh\n wind,a,renewable,500,0"
    tables = two_zones(units=units, availability="time,unit,mw\n @,wind,400")
    results = run("couple", tables, method="uniform", curtailment_eur_mwh=20)
    assert prices(results) == {"A": -20, "B": -20}
    assert first(results["zone_results"], "zone", "curtailed_mw") == {"A": 50, "B": 0}
    costs = results["market_costs"].iloc[0]
    assert (costs["generation_cost_eur"], costs["curtailment_cost_eur"]) == (0, 1000)


def test_hourly_and_quarter_hourly_series_are_counted_once():
    quarters = "\n".join(f"2026-03-10T09:{m:02}Z,cheap,{100 + m}" for m in (0, 15, 30, 45))
    results = run("couple", two_zones(availability=f"time,unit,mw\n{quarters}"), method="uniform")
    assert total_cost(results) == [((100 + m) * 10 + (250 - m) * 50) / 4 for m in (0, 15, 30, 45)]
    assert set(results["zone_results"]["price_eur_mwh"]) == {50}


@pytest.mark.parametrize("method", ["uniform", "ntc", "flow_based", "nodal"])
def test_islands_trade_only_over_their_link(method):
    outage = "branch,start,end\n ab,2026-03-10T09:30Z,2026-03-11T00:00Z"
    results = run("couple", two_zones(dc_links=LINK, outages=outage), method=method)
    assert first(results["dc_schedules"], "link") == {"dc": -40}
    assert (export(results), prices(results)) == (40, {"A": 10, "B": 50})


def test_an_ntc_covers_the_line_and_the_link_together():
    results = run("couple", two_zones(dc_links=LINK, ntc=NTC), method="ntc")
    assert export(results) == 60
    assert first(results["dc_schedules"], "link") == {"dc": -40}


def test_a_zonal_market_needs_no_branches():
    assert export(run("couple", two_zones(branches="", ntc=NTC), method="ntc")) == 60
    domain = "time,cnec,ptdf_A,ptdf_B,ram_mw\n @,c,0.25,-0.25,35"
    assert export(run("couple", two_zones(branches="", fb_domain=domain))) == 70


@pytest.mark.parametrize(
    ("method", "wanted"),
    [("ntc", "needs ntc"), ("nodal", "needs branches"), ("flow_based", "needs branches")],
)
def test_a_method_without_its_limits_is_refused(method, wanted):
    with pytest.raises(InputError, match=wanted):
        run("couple", two_zones(branches=""), method=method)


def test_an_ntc_holds_until_its_next_row():
    loads = "time,bus,mw\n @,b,300\n 2026-03-10T10:00Z,b,300\n 2026-03-10T11:00Z,b,300"
    ntc = "time,from_zone,to_zone,limit_mw\n ,A,B,60\n 2026-03-10T10:00Z,A,B,20"
    results = run("couple", two_zones(loads=loads, ntc=ntc), method="ntc")
    assert results["zone_exchanges"]["mw"].tolist() == [60, 20, 20]


@pytest.mark.parametrize(("method", "capacity"), [("ntc", 60), ("flow_based", 90)])
def test_allocated_and_reserved_capacity_is_not_the_markets(method, capacity):
    tables = two_zones(
        ntc=NTC,
        allocated_exchanges="from_zone,to_zone,mw\n A,B,25",
        reserved_capacity="from_zone,to_zone,mw\n A,B,10\n B,A,5",
    )
    results = run("couple", tables, method=method)
    assert export(results) == capacity - 10
    assert results["market_costs"]["congestion_income_eur"].item() == (capacity - 35) * 40
    assert results["zone_exchanges"]["congestion_income_eur"].item() == (capacity - 35) * 40


def test_a_domain_that_no_dispatch_can_meet_names_its_period():
    domain = "time,cnec,ptdf_A,ptdf_B,ram_mw\n @,forced,-1,0,-5000"
    with pytest.raises(InputError, match="No dispatch keeps the limits at 2026-03-10 10:00 CET"):
        run("couple", two_zones(fb_domain=domain))


def test_a_domain_for_another_grid_is_refused():
    with pytest.raises(InputError, match='"X" is not a zone'):
        run("couple", two_zones(fb_domain="time,cnec,ptdf_A,ptdf_X,ram_mw\n @,c,1,-1,5"))


def test_a_zone_behind_its_own_links_shares_them_by_limit():
    tables = two_zones(
        buses="bus,zone\n hub,A\n a,A\n a2,A\n b,B",
        branches="branch,from_bus,to_bus,x_pu,limit_mw\n ab,a,b,0.1,100\n a2b,a2,b,0.1,100",
        dc_links="link,from_bus,to_bus,limit_mw\n one,hub,a,3000\n two,a2,hub,1000",
        units="unit,bus,kind,max_mw,cost_eur_mwh\n g,hub,thermal,500,10\n dear,b,thermal,500,50",
        loads="time,bus,mw\n @,b,300",
    )
    results = run("couple", tables, base_case="zero")
    assert first(results["dc_schedules"], "link") == {"one": 90, "two": -30}


def storage_system(loads, start=NOON, **more):
    """Power costs 10 up to 100 MW and 50 beyond."""
    times = pd.date_range(start, periods=len(loads), freq="h")
    return system(
        buses="bus,zone\n a,A",
        units="""unit,bus,kind,max_mw,cost_eur_mwh,charge_mw,storage_mwh,efficiency
            cheap,a,thermal,100,10,,,
            dear,a,thermal,500,50,,,
            lake,a,storage,80,0,30,100,0.8""",
        loads="time,bus,mw\n"
        + "\n".join(f"{t},a,{mw}" for t, mw in zip(times, loads, strict=True)),
        **more,
    )


def of_lake(results):
    schedules = results["schedules"]
    return schedules.loc[schedules["unit"] == "lake", "mw"].tolist()


def test_storage_loses_on_charging_and_ends_half_full():
    results = run("couple", storage_system([50, 200]), method="uniform")
    assert of_lake(results) == [-30, 24]
    assert results["storage_levels"]["level_mwh"].tolist() == [74, 50]


def test_inflow_is_used_when_it_is_worth_most_and_spilled_when_there_is_no_room():
    tables = storage_system([0, 200], inflows="time,unit,mw\n @,lake,70")
    results = run("couple", tables, method="uniform")
    assert of_lake(results) == [0, 50]
    assert results["storage_levels"]["spilled_mw"].tolist() == [20, 0]


@pytest.mark.parametrize(("lookahead", "expected"), [(0, [0, 0]), (1, [-30, 24])])
def test_a_horizon_carries_storage_over_only_for_what_it_sees(lookahead, expected):
    tables = storage_system([50, 200])
    results = run("couple", tables, method="uniform", horizon_hours=1, lookahead_hours=lookahead)
    assert of_lake(results) == expected


@pytest.mark.parametrize(("start", "hours"), [("2026-10-24T22:00Z", 25), ("2026-03-28T23:00Z", 23)])
def test_a_day_of_any_length_is_one_horizon(start, hours):
    loads = [50] + [100] * (hours - 2) + [200, 200]
    results = run("couple", storage_system(loads, pd.Timestamp(start)), method="uniform")
    assert of_lake(results) == [-30] + [0] * (hours - 2) + [24, 0]


@pytest.mark.parametrize(("chp_cost", "power"), [(60, 50), (5, 180)])
def test_heat_forces_some_power_and_takes_some_away(chp_cost, power):
    heat_columns = "heat_area,heat_mw,heat_cost_eur_mwh,power_to_heat,power_loss"
    units = f"""unit,bus,kind,max_mw,cost_eur_mwh,{heat_columns}
        grid,a,thermal,900,10,,,,,
        chp,a,thermal,200,{chp_cost},town,100,2,0.5,0.2
        boiler,a,thermal,0,0,town,30,70,,"""
    tables = two_zones(units=units, heat_demand="time,heat_area,mw\n @,town,140")
    results = run("couple", tables, method="uniform")
    assert first(results["schedules"], "unit")["chp"] == power
    assert first(results["heat_schedules"], "unit") == {"boiler": 30, "chp": 100}
    assert results["market_costs"]["heat_cost_eur"].item() == 2300
    assert "10.0 MW of heat is not served" in results["warnings"][0]


@pytest.mark.parametrize("correlation", [0.0, 0.6])
def test_chance_margins_give_the_accepted_risk_in_a_simulation(correlation):
    tables, risk = meshed(3, hours=1), 0.1
    rules = {"forecast_error": 0.03, "overload_risk": risk, "forecast_correlation": correlation}
    results, direct = run("couple", tables, method="nodal", n_1=True, **rules), Direct(tables)
    limit = results["shadow_prices"].dropna(subset="outage").iloc[0]
    injections, _ = direct.state(results, NOON)
    injections += direct.at(results["unserved_loads"]["bus"]) @ results["unserved_loads"]["mw"]
    size, is_wind = (
        direct.units["max_mw"].to_numpy(),
        (direct.units["kind"] == "renewable").to_numpy(),
    )
    covariance = correlation + (1 - correlation) * np.eye(12)
    errors = np.random.default_rng(0).multivariate_normal(np.zeros(12), covariance, 40_000)
    errors *= 0.03 * size * is_wind
    errors -= np.outer(errors.sum(axis=1), size * ~is_wind / size[~is_wind].sum())
    n, sign = int(limit["branch"][1:]), 1 if limit["sense"] == "forward" else -1
    ptdf = np.array(
        [direct.flows(bus, limit["outage"], 0 * direct.shifts)[n] for bus in np.eye(12)]
    )
    flows = sign * (direct.flows(injections, limit["outage"])[n] + errors @ ptdf)
    assert (flows > direct.limits[n]).mean() == pytest.approx(risk, abs=0.006)


def test_an_ntc_that_changes_within_the_hour_starts_a_period():
    ntc = "time,from_zone,to_zone,limit_mw\n @,A,B,100\n 2026-03-10T09:30Z,A,B,10"
    zones = run("couple", two_zones(ntc=ntc), method="ntc")["zone_results"]
    assert zones.query("zone == 'A'")["net_position_mw"].tolist() == [100, 10]


@pytest.mark.parametrize("method", ["uniform", "ntc", "flow_based"])
def test_one_zone_needs_no_branches_and_ignores_their_outages(method):
    outages = "branch,start,end\n ab,@,2026-03-10T12:00Z"
    tables = two_zones(buses="bus,zone\n a,A\n b,A", branches="", outages=outages)
    assert total_cost(run("couple", tables, method=method, forecast_error=0.1)) == [3500]


def test_links_alone_make_no_domain():
    with pytest.raises(InputError, match="needs branches"):
        run("couple", two_zones(branches="", dc_links=LINK))


def test_a_zone_that_the_domain_leaves_out_is_warned_of():
    tables = two_zones(fb_domain="time,cnec,ram_mw,ptdf_A\n @,ab,100,1")
    (warning,) = run("couple", tables)["warnings"]
    assert warning.startswith("Zone B cannot trade")
    assert run("couple", tables | system(ntc=NTC))["warnings"] == []
