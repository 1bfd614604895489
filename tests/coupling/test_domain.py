import numpy as np
import pandas as pd
import pytest

from gridclock.core.errors import InputError
from gridclock.solvers.capacity.ram import Margin, least_ram_mw
from tests.coupling.direct import Direct, furthest
from tests.coupling.systems import NOON, first, meshed, run, system, two_zones
from tests.support import PUBLIC, needs_public_files

ZONES = ["ptdf_A", "ptdf_B", "ptdf_C"]


def rams(results):
    return first(results["fb_domain"], "cnec", "ram_mw")


def ranges(results):
    return results["net_position_ranges"][["min_mw", "max_mw"]].to_numpy()


@pytest.mark.parametrize("key", ["gmax", "flat", "pro_rata"])
@pytest.mark.parametrize("seed", [0, 1])
def test_the_domain_is_that_of_one_power_flow_per_outage(seed, key):
    tables = meshed(seed, hours=1)
    results, direct = run("domain", tables, shift_key=key, min_ram=0.5), Direct(tables)
    output, units = results["base_schedules"]["mw"].to_numpy(), tables["units"]
    weights = {
        "gmax": units["max_mw"] * (units["kind"] == "thermal"),
        "flat": 1,
        "pro_rata": output,
    }
    expected = direct.domain(output - direct.load(NOON), direct.keys(weights[key]), min_ram=0.5)
    domain = results["fb_domain"].astype({"outage": object}).replace({"outage": {np.nan: None}})
    found = domain.set_index(["branch", "outage", "sense"], drop=False)
    assert found["outage"].isna().sum() == sum(outage is None for _, outage, _ in expected)
    for row in found.itertuples():
        factors, ram = expected[row.branch, row.outage, row.sense]
        assert row.ram_mw == pytest.approx(ram, abs=1e-4)
        assert np.diff([row.ptdf_A, row.ptdf_B, row.ptdf_C]) == pytest.approx(
            np.diff(factors), abs=1e-9
        )
    kept = domain[domain["presolved"]]
    assert domain["presolved"][domain["outage"].notna()].all()
    for factors, ram in list(expected.values())[::7]:
        assert furthest(factors, kept[ZONES], kept["ram_mw"]) <= ram + 1e-4
    factors, bounds = map(np.array, zip(*expected.values(), strict=True))
    reach = [[s * furthest(s * axis, factors, bounds) for s in (-1, 1)] for axis in np.eye(3)]
    assert ranges(results) == pytest.approx(np.array(reach), abs=1e-3)


def test_screening_loses_no_row_with_a_link_and_a_phase_shifter(monkeypatch):
    tables = meshed(5, shifter=True, link=True)
    screened = run("domain", tables)["fb_domain"]
    everything = "gridclock.solvers.capacity.domain.may_bound"
    monkeypatch.setattr(everything, lambda _, ram, __: np.ones(ram.shape, bool))
    pd.testing.assert_frame_equal(screened, run("domain", tables)["fb_domain"])


def test_a_row_predicts_the_flow_when_zones_move_by_their_keys():
    """With one unit in each zone the shift key is exact, and so is the domain."""
    tables = meshed(4, shifter=True, link=True, hours=1)
    tables["units"] = tables["units"].iloc[[0, 6, 10]].assign(max_mw=2000.0)
    tables["branches"] = tables["branches"].assign(limit_mw=tables["branches"]["limit_mw"] * 2)
    results, direct = run("couple", tables), Direct(tables)
    point = first(results["hub_positions"], "hub", "position")
    assert point["dc_dc"] != 0
    assert point["pst_l12"] != 0
    injections, shifts = direct.state(results, NOON)
    for row in results["fb_domain"].dropna(subset="f0_mw").to_dict("records"):
        flow = direct.flows(injections, row["outage"], shifts)[int(row["branch"][1:])]
        predicted = row["f0_mw"] + sum(row[f"ptdf_{hub}"] * x for hub, x in point.items())
        assert predicted == pytest.approx(flow if row["sense"] == "forward" else -flow, abs=1e-3)


def test_an_import_over_a_link_loads_the_branches_behind_its_converter():
    tables = system(
        buses="bus,zone\n a,A\n b1,B\n b2,B",
        branches="branch,from_bus,to_bus,x_pu,limit_mw\n inland,b1,b2,0.1,100",
        units="unit,bus,kind,max_mw,cost_eur_mwh\n ga,a,thermal,500,10\n gb,b2,thermal,500,50",
        loads="time,bus,mw\n @,b2,300",
    )
    for coast, imported in (("b1", 90), ("b2", 250)):
        link = system(dc_links=f"link,from_bus,to_bus,limit_mw\n dc,a,{coast},250")
        assert first(run("couple", tables | link)["dc_schedules"], "link") == {"dc": imported}


def test_a_published_domain_stands_on_its_own():
    outage = "branch,start,end\n ab,2026-03-10T00:00Z,2026-03-11T00:00Z"
    island = two_zones(dc_links="link,from_bus,to_bus,limit_mw\n dc,b,a,40", outages=outage)
    for tables in (island, meshed(6, shifter=True, link=True)):
        calculated = run("domain", tables)
        again = run("domain", {"fb_domain": calculated["fb_domain"]})
        assert ranges(again) == pytest.approx(ranges(calculated), abs=1e-4)
    assert ranges(run("domain", island)).tolist() == [[-40, 40], [-40, 40]]


def test_a_radial_tie_line_stays_in_the_domain():
    results = run("domain", two_zones())
    assert rams(results) == {"ab forward": 90, "ab backward": 90}
    assert results["skipped_outages"]["branch"].tolist() == ["ab"]


def test_a_big_line_tripping_onto_a_small_one_bounds_the_domain():
    branches = "branch,from_bus,to_bus,x_pu,limit_mw\n big,a,b,0.001,3000\n small,b,a,0.5,100"
    domain = run("domain", two_zones(branches=branches))["fb_domain"]
    bounding = first(domain[domain["presolved"]], "cnec", "ram_mw")
    assert bounding == pytest.approx(
        {"small forward without big": 90, "small backward without big": 90}
    )


def test_cross_border_only_leaves_out_the_branches_inside_zones():
    domain = run("domain", meshed(0), cross_border_only=True)["fb_domain"]
    assert set(domain["branch"]) == {"l03", "l07", "l10", "l11", "l12", "l13"}


@pytest.mark.parametrize(("kind", "mw"), [("nodal", 100), ("ntc", 60), ("zero", 0)])
def test_each_kind_of_base_case(kind, mw):
    results = run("domain", two_zones(ntc="from_zone,to_zone,limit_mw\n A,B,60"), base_case=kind)
    assert first(results["fb_domain"], "cnec", "base_flow_mw")["ab forward"] == mw


def test_adjustments_add_up_and_come_after_the_minimum():
    adjustments = "branch,sense,fav_mw\n ab,,15\n ab,forward,-5"
    results = run("domain", two_zones(cnec_adjustments=adjustments), frm=0.5, min_ram=0.7)
    assert rams(results) == {"ab forward": 60, "ab backward": 55}


def test_an_adjustment_may_name_its_outage():
    branches = "branch,from_bus,to_bus,x_pu,limit_mw\n one,a,b,0.1,100\n two,a,b,0.1,100"
    adjustments = "branch,outage,sense,fav_mw\n two,one,forward,30"
    found = rams(run("domain", two_zones(branches=branches, cnec_adjustments=adjustments)))
    assert (found["two forward without one"], found["two forward"]) == pytest.approx((60, 90))


def test_forecast_errors_add_to_the_reliability_margin():
    units = "unit,bus,kind,max_mw,cost_eur_mwh\n wind,a,renewable,200,0\n gas,b,thermal,500,50"
    results = run("domain", two_zones(units=units), forecast_error=0.1, overload_risk=0.05)
    assert rams(results)["ab forward"] == pytest.approx(90 - 1.644854 * 20, abs=1e-4)


def test_the_ntc_domain_can_be_included():
    ntc = system(ntc="from_zone,to_zone,limit_mw\n A,B,300\n B,C,200\n C,A,100\n B,A,50")
    corners = np.array(np.meshgrid([0, 300], [0, 200], [0, 100], [0, 50])).reshape(4, -1).T
    positions = corners @ np.array([[1, -1, 0], [0, 1, -1], [-1, 0, 1], [-1, 1, 0]])
    for include, fits in ((False, False), (True, True)):
        domain = run("domain", meshed(0, hours=1) | ntc, include_ntc=include)["fb_domain"]
        excess = domain[ZONES].to_numpy() @ positions.T - domain[["ram_mw"]].to_numpy()
        assert (excess.max() < 1e-6) == fits
    assert excess.max() == pytest.approx(0, abs=1e-6)


def test_exchanges_outside_the_region_count_towards_the_minimum():
    """C imports 120 MW from B; a third of that passes through A, against the sense A to B."""
    tables = system(
        buses="bus,zone\n a,A\n b,B\n c,C",
        branches="""branch,from_bus,to_bus,x_pu,limit_mw
            ab,a,b,0.1,100
            bc,b,c,0.1,
            ca,c,a,0.1,""",
        units="""unit,bus,kind,max_mw,cost_eur_mwh
            ga,a,thermal,500,9
            gb,b,thermal,500,20
            gc,c,thermal,500,90""",
        loads="time,bus,mw\n @,c,120\n @,b,300",
        ntc="from_zone,to_zone,limit_mw\n B,C,70",
    )
    tables["branches"] = tables["branches"].assign(contingency=False)
    base = system(base_schedules="time,unit,mw\n @,gb,420")
    results = run("couple", tables | base, region=["A", "B"], frm=0.9, min_ram=0.7)
    rows = results["fb_domain"].set_index("sense")
    fuaf = rows.loc["backward", "fuaf_mw"]
    assert fuaf == pytest.approx(40 - 40 * 2 / 3)
    assert rows["ram_mw"].to_dict() == pytest.approx({"forward": 70 + fuaf, "backward": 70 - fuaf})
    assert "ptdf_C" not in rows
    positions = first(results["zone_results"], "zone", "net_position_mw")
    assert (positions["A"], positions["C"]) == pytest.approx(((70 + fuaf) * 1.5, -70))


def test_an_unknown_zone_in_the_region_is_refused():
    with pytest.raises(InputError, match=r'`coupling\.region` names "X"'):
        run("domain", two_zones(), region=["A", "X"])


def test_an_empty_domain_names_the_period_and_the_rows_in_conflict():
    with pytest.raises(InputError, match="2026-03-10 10:00 CET is empty") as refusal:
        run("domain", two_zones(cnec_adjustments="branch,sense,fav_mw\n ab,forward,200"))
    assert '"ab forward" (RAM -110 MW), "ab backward" (RAM 90 MW).' in str(refusal.value)
    given = "time,cnec,ptdf_A,ptdf_B,ram_mw\n @,low,-1,0,-10\n @,idle,1,0,99\n @,high,1,0,5"
    with pytest.raises(InputError, match=r'keep "low" \(RAM -10 MW\), "high" \(RAM 5 MW\)\.'):
        run("domain", system(fb_domain=given))


def test_a_supplied_domain_is_kept_and_the_other_hours_are_calculated():
    tables = two_zones(
        loads="time,bus,mw\n @,b,300\n 2026-03-10T10:00Z,b,300",
        fb_domain="time,cnec,ptdf_A,ptdf_B,ram_mw\n @,own,1,0,35",
    )
    assert run("couple", tables)["zone_exchanges"]["mw"].tolist() == [35, 90]


@needs_public_files
def test_the_terms_of_ram_agree_with_jao():
    rows = pd.read_csv(PUBLIC / "domains" / "jao_core_ram_rows.csv")
    jao = {name: rows[name].to_numpy() for name in rows}
    least = least_ram_mw(jao["fmax"], jao["minRamFactor"] / 100, jao["fcore"] - jao["fall"], 0.2)
    margin = Margin(
        jao["fmax"],
        jao["frm"],
        jao["fcore"],
        least,
        fav_mw=jao["cva"] + jao["iva"],
        allocated_mw=jao["fltn"],
    )
    assert least / jao["fmax"] == pytest.approx(jao["minRamTarget"], abs=0.002)
    assert margin.amr_mw == pytest.approx(jao["amr"], abs=1)
    assert margin.ram_mw == pytest.approx(jao["ram"], abs=1)
