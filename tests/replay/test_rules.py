"""Each rule of the clearing on a system small enough to work out by hand, in every engine."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from gridclock.solvers.afrr.engines.fast import FastEngine
from gridclock.solvers.afrr.engines.linear import LinearEngine
from gridclock.solvers.afrr.engines.reference import ReferenceEngine
from tests.replay.support import START, frame, replayed, series, typed
from tests.support import rows

NAN = np.nan


def system(demand, borders="", bids="", outsiders="", **tables):
    """Areas are letters. A border reads `AB:10` (both ways) or `A>B:10`, with no number if it is
    unlimited. A bid reads `A+10@50`: 10 MW upward at 50 EUR/MWh."""
    names = list("ABCDE"[: len(demand)])
    limits = []
    for ends, _, mw in (border.partition(":") for border in borders.split()):
        ways = [ends] if ">" in ends else [ends, ends[::-1]]
        limits += [
            {"from_area": way[0], "to_area": way[-1], "limit_mw": float(mw or NAN)} for way in ways
        ]
    offers = [
        {"time": START, "bid": bid, "product": "afrr", "provider": f"P{n}", "area": bid[0]}
        | {"direction": "up" if bid[1] == "+" else "down"}
        | dict(zip(("volume_mw", "price_eur_mwh"), map(float, bid[2:].split("@")), strict=True))
        for n, bid in enumerate(bids.split())
    ]
    by_area = zip(names, demand, strict=True)
    demands = [series("demand", "mw", np.atleast_1d(mw), area=name) for name, mw in by_area]
    return {
        "areas": frame("areas", area=names, picasso=[n not in outsiders for n in names], igcc=True),
        "demand": typed("demand", pd.concat(demands)),
        "borders": typed("borders", limits),
        "bids": typed("bids", offers),
    } | {name: rows(name, text) for name, text in tables.items()}


@pytest.fixture(params=[FastEngine, LinearEngine, ReferenceEngine])
def clear(request):
    return partial(replayed, solver=request.param())


def check(results, **expected):
    for column, values in expected.items():
        actual = results["afrr_cycles"][column].tolist()
        assert actual == pytest.approx(values, abs=1e-5, nan_ok=True), column


def flows(results):
    exchanges = results["afrr_exchanges"]
    return {f"{f.from_area}{f.to_area} {f.process}": f.mw for f in exchanges.itertuples()}


def test_less_activation_comes_before_cost(clear):
    """Activating both ways would earn money here."""
    results = clear(system([10, -10], "AB", "A+50@-100 B-50@100"))
    check(results, residual_mw=[0, 0], price_eur_mwh=[0, 0], price_set_by=["offers"] * 2)


def test_an_area_keeps_its_own_bids_in_a_shortage(clear):
    tables = system([40, 20, 10], "AB BC", "A+10@10 B+10@20 C+30@30")
    check(clear(tables), unsatisfied_mw=[15, 5, 0], price_eur_mwh=[30] * 3)
    check(clear(tables, own_bids_first=False), unsatisfied_mw=np.array([4, 2, 1]) * 20 / 7)


def test_the_largest_share_of_a_shortage_is_least_and_then_the_next(clear):
    results = clear(system([0, 100, 100, 300], "AB:10 AC AD", "A+210@10"))
    check(results, unsatisfied_mw=[0, 90, 50, 150])


def test_tied_bids_go_by_least_exchange_and_then_pro_rata(clear):
    results = clear(system([30, 0, 0, 0], "AB AC CD", "A+10@50 B+10@50 C+30@50 D+99@50"))
    check(results, residual_mw=[10, 5, 15, 0])


def test_of_equal_routes_one_is_taken_and_never_a_longer_one(clear):
    results = clear(system([0, 0, 0, 10, 0], "AB BD AC CD BE ED", "A+10@50"))
    assert flows(results) == flows(replayed(system([0, 0, 0, 10], "AB BD AC CD", "A+10@50")))
    assert list(flows(results).values()) == [10, 10]


def test_a_full_border_splits_the_price(clear):
    results = clear(system([[0] * 3, [9.99, 9.996, 30]], "AB:10", "A+50@10 B+50@90"))
    cycles = results["afrr_cycles"][lambda rows: rows["area"] == "B"]
    assert cycles["price_eur_mwh"].tolist() == [10, 90, 90]
    assert cycles["price_area"].tolist() == ["A", "B", "B"]
    assert cycles["marginal_bid"].fillna("").tolist() == ["A+50@10", "", "B+50@90"]


def test_one_way_borders_in_a_ring_share_a_price(clear):
    check(clear(system([5, 0, 0], "A>B B>C C>A", "A+9@10 B+9@70")), price_eur_mwh=[10] * 3)
    check(clear(system([5, 0, 0], "A>B B>C", "A+9@10 B+9@70")), price_eur_mwh=[10, 70, NAN])


def test_a_sliver_sets_no_price(clear):
    demand = [10.004, 10.005, -10.004, -10.005, 0.004]
    results = clear(system([demand], bids="A+10@50 A+10@900 A-10@20 A-10@-900"))
    check(results, price_eur_mwh=[50, 900, 20, -900, 35])


def test_the_idle_price_is_a_setting():
    check(replayed(system([0], bids="A+10@50"), idle_price="none"), price_eur_mwh=[NAN])


def test_elastic_demand_takes_no_bid_beyond_its_price(clear):
    elastic = "area,direction,threshold_mw,price_eur_mwh\nA,up,10,100\nA,down,0,-5"
    demand = [[18, 40, -40], [0, 0, 0]]
    tables = system(demand, "AB", "B+20@100 B+99@101 B-8@0 B-99@-6", elastic_demand=elastic)
    check(
        clear(tables),
        unsatisfied_mw=[0, 0, 20, 0, -32, 0],
        price_eur_mwh=[100] * 4 + [-5] * 2,
        price_set_by=["bid"] * 2 + ["elastic_demand"] * 4,
    )
    check(clear(tables, elastic_demand=False), price_eur_mwh=[100, 100, 101, 101, -6, -6])


def test_demand_below_its_threshold_is_served_at_any_price(clear):
    elastic = "area,direction,threshold_mw,price_eur_mwh\nA,up,10,100"
    results = clear(system([40], bids="A+99@500", elastic_demand=elastic))
    check(results, unsatisfied_mw=[30], price_eur_mwh=[500])


def test_netting_uses_the_room_that_afrr_frees(clear):
    """B may not export, but C's surplus can take the place of what A sends to B."""
    results = clear(system([0, 30, -20], "A>B:30 BC", "A+50@10", outsiders="C"))
    check(results, netting_correction_mw=[-20, 0, 20], residual_mw=[10, 0, 0])
    assert flows(results) == {"AB afrr": 30, "BA netting": 20, "CB netting": 20}


def test_picasso_takes_its_share_of_netting_at_its_dearest_bids(clear):
    tables = system([30, 30, 60, -40], "AD BD CD", "A+50@10 B+50@90", outsiders="CD")
    check(clear(tables), netting_correction_mw=[0, -20, -20, 40], price_eur_mwh=[10, 90, NAN, NAN])


@pytest.mark.parametrize(
    ("applies_to", "afrr_mw", "netting_mw"), [("afrr", 5, 15), ("netting", 20, 0), ("both", 5, 0)]
)
def test_a_profile_limits_the_process_that_it_names(clear, applies_to, afrr_mw, netting_mw):
    profile = f"profile,kind,from_area,to_area,limit_mw,applies_to\nP,net,A,B,5,{applies_to}"
    results = clear(system([-20, 20], "AB", "A-50@0 B+50@90", profiles=profile))
    check(results, afrr_correction_mw=[afrr_mw, -afrr_mw])
    check(results, netting_correction_mw=[netting_mw, -netting_mw])


def test_a_profile_on_unrelated_borders_goes_to_the_greater_saving(clear):
    profile = "profile,kind,from_area,to_area,limit_mw\nP,directed,A,B,15\nP,directed,C,D,15"
    bids = "A+50@10 B+50@40 C+50@10 D+50@90"
    results = clear(system([0, 10, 0, 10], "AB CD", bids, profiles=profile))
    check(results, residual_mw=[5, 5, 10, 0], price_eur_mwh=[10, 40, 10, 90])


def test_a_later_edition_of_a_profile_replaces_its_borders_and_an_empty_limit_lifts_it():
    profile = """time,profile,kind,from_area,to_area,limit_mw
        ,P,directed,A,B,1
        2026-03-10T09:00:04Z,P,directed,A,C,2
        2026-03-10T09:00:08Z,P,directed,A,C,"""
    results = replayed(system([[0] * 3, [9] * 3, [9] * 3], "AB AC", "A+50@10", profiles=profile))
    check(results, afrr_correction_mw=[10, -1, -9, 11, -9, -2, 18, -9, -9])


def test_an_lfc_block_nets_first():
    areas = "area,picasso,igcc,lfc_block\nA,false,true,X\nB,false,true,X\nC,false,true,"
    tables = system([-10, 10, 30], "AB AC", areas=areas)
    check(replayed(tables), netting_correction_mw=[10, -10, 0])
    check(replayed(tables, regions=False), netting_correction_mw=[10, -2.5, -7.5])


def test_an_lfc_block_nets_first_inside_a_wider_region():
    """The block takes 10 MW of A's 16, the region the other 6, and IGCC's D none."""
    areas = """area,picasso,igcc,lfc_block,region
        A,false,true,X,R
        B,false,true,X,R
        C,false,true,,R
        D,false,true,,"""
    tables = system([-16, 10, 30, 50], "AB AC AD", areas=areas)
    check(replayed(tables), netting_correction_mw=[16, -10, -6, 0])


def test_exchange_and_netting_can_be_switched_off():
    tables = system([-10, 30], "AB", "A+50@10 A-50@5 B+50@90")
    check(replayed(tables, exchange=False), residual_mw=[0, 20], afrr_correction_mw=[0, 0])
    check(replayed(tables, exchange=False, netting=False), price_eur_mwh=[5, 90])
    check(replayed(system([-10, 30], "AB", outsiders="A"), netting=False), residual_mw=[-10, 30])


def test_the_least_limit_applies_from_the_next_cycle_under_its_cap():
    tables = system([[0] * 4, [99] * 4], bids="A+99@10")
    tables["technical_limits"] = rows("technical_limits", "from_area,to_area,limit_mw\nA,B,60")
    tables["borders"] = rows(
        "borders",
        """time,from_area,to_area,limit_mw,submitted_by
        ,A,B,80,TSO A
        2026-03-10T09:00:04Z,A,B,50,TSO B
        2026-03-10T09:00:06Z,A,B,20,affected
        2026-03-10T09:00:12Z,A,B,,affected""",
    )
    results = replayed(tables)
    assert results["afrr_exchanges"]["mw"].tolist() == [60, 50, 20, 50]
    assert results["afrr_limits"][["limit_mw", "basis", "set_by"]].fillna(
        ""
    ).to_numpy().tolist() == [
        [60, "technical", ""],
        [50, "submitted", "TSO B"],
        [20, "submitted", "affected"],
        [50, "submitted", "TSO B"],
    ]


def test_borders_inside_a_bidding_zone_are_unlimited():
    areas = "area,picasso,igcc,bidding_zone\nA,true,true,DE\nB,true,true,DE\nC,true,true,"
    results = replayed(system([0, 5000, 10], bids="A+9000@10", areas=areas))
    check(results, unsatisfied_mw=[0, 0, 10])
    assert results["afrr_limits"]["basis"].tolist() == ["bidding_zone"] * 2


@pytest.mark.parametrize(("area", "connected"), [("B", [True, False, True]), ("", [False] * 3)])
def test_a_disconnected_area_uses_its_own_bids_and_carries_no_transit(clear, area, connected):
    spell = f"start,end,area\n2026-03-10T09:00:04Z,2026-03-10T09:00:08Z,{area}"
    demand = [[0] * 3, [5] * 3, [5] * 3]
    results = clear(system(demand, "AB BC", "A+50@10 B+50@20 C+50@30", disconnections=spell))
    check(results, connected=[True] * 3 + connected + [True] * 3)
    check(results, price_eur_mwh=[10] * 3 + [10, 20, 30] + [10] * 3)


def test_missing_demand_disconnects_an_area_and_is_listed():
    results = replayed(system([[0, NAN, NAN, 0], [5] * 4], "AB", "A+50@10 B+50@20"))
    check(results, residual_mw=[5, 0, 0, 5, 0, 5, 5, 0])
    spell = results["disconnections"].iloc[0]
    assert (spell["area"], spell["start"].second, spell["end"].second) == ("A", 4, 12)


def test_a_suspended_provider_is_passed_over():
    spell = "start,end,provider\n2026-03-10T09:00:04Z,2026-03-10T09:00:08Z,P0"
    results = replayed(system([[5] * 3], bids="A+50@10 A+50@20", afrr_suspensions=spell))
    check(results, price_eur_mwh=[10, 20, 10])
