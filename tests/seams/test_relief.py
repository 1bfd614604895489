"""Each MW of relief is bought once, from whichever is cheaper, and every later stage sees it."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from tests.coupling.direct import Direct
from tests.coupling.systems import NOON, first, meshed, run, system
from tests.seams.support import CONGESTION, FLEX_BID, flexibility, in_turn, relief, two_buses


@pytest.mark.parametrize(
    ("bids", "bought"),
    [
        (flexibility(1), (20, 0)),
        (flexibility(11), (20, 0)),
        (flexibility(12), (0, 20)),
        (flexibility(1, volume=8), (8, 12)),
        (flexibility(4, least=50), (50, 0)),
        (flexibility(5, least=50), (0, 20)),
    ],
)
def test_the_cheaper_of_the_two_gives_the_relief(bids, bought):
    """Redispatch costs (60 - 30 + 2 x 30) / 4 = 22.5 EUR for each of the 20 MW."""
    results = in_turn("flex redispatch", two_buses(220) | bids)
    assert relief(results) == bought
    assert results["flex_results"]["overflow_mw"].item() == 0
    spared = 22.5 * (20 - bought[1])
    assert results["flex_results"]["spared_redispatch_eur"].item() == pytest.approx(spared)
    assert results["flex_results"]["status"].item() == ("resolved" if spared else "no_congestion")


def test_flexibility_relieves_an_overload_that_only_n_1_has():
    results = in_turn("flex redispatch", two_buses(120) | flexibility(1), redispatch__n_1=True)
    assert relief(results) == (20, 0)
    assert results["remaining_overloads"].empty


def test_no_bid_is_bought_to_replace_a_dear_unit_in_a_grid_that_holds():
    assert relief(in_turn("flex redispatch", two_buses(150) | flexibility(0.01))) == (0, 0)


def test_dear_flexibility_comes_before_cut_load():
    results = in_turn(
        "flex redispatch", two_buses(220, zones="AB") | flexibility(900), redispatch__zones=["A"]
    )
    assert relief(results) == (20, 0)
    assert results["redispatch_results"]["status"].item() == "secure"


def test_an_award_in_a_distribution_grid_acts_at_its_bus_and_reactive_power_does_not():
    town = system(
        flex_nodes="node,system\n root,Town\n end,Town",
        flex_interfaces="system,node,limit_mw,flow_mw\n Town,b,99,0",
        flex_lines="line,system,from_node,to_node,limit_mw,flow_mw\n feeder,Town,root,end,50,0",
        flex_bids=f"{FLEX_BID}\n @,down,a,down,50,0,1\n @,up,end,up,50,0,1",
    )
    results = in_turn("flex redispatch", two_buses(220) | flexibility(1) | town)
    assert first(results["flex_awards"], "bid", "bus") == {"down": "a", "up": "b"}
    assert relief(results) == (20, 0)
    reactive = {"flex_awards": results["flex_awards"].assign(power="reactive")}
    assert relief(in_turn("redispatch", two_buses(220) | reactive) | reactive)[1] == 20


def test_the_mari_check_is_made_on_the_grid_after_redispatch():
    """The lines are then full, so only the bids that unload them go on."""
    bids = f"{FLEX_BID}\n @,unloads,b,up,5,0,99\n @,loads,a,up,5,0,99"
    results = in_turn("flex", two_buses(220, flex_bids=bids))
    assert results["flex_forwarded"]["bid"].tolist() == ["unloads"]
    assert results["flex_flows"]["flow_mw"].tolist() == [100, 100]


@pytest.mark.parametrize("seed", range(3))
def test_both_together_cost_the_least_that_a_search_on_the_full_model_finds(seed):
    tables = meshed(seed, hours=1)
    tables["schedules"] = run("couple", tables, method="uniform")["schedules"]
    prices = first(run("redispatch", tables)["redispatch_prices"], "bus", "price_eur_mwh")
    cheap, dear = min(prices, key=prices.get), max(prices, key=prices.get)
    price = (prices[dear] - prices[cheap]) / 4 / 2 * 0.8
    bids = f"{FLEX_BID}\n @,down,{cheap},down,60,0,{price}\n @,up,{dear},up,60,0,{price}"
    results = in_turn("flex redispatch", tables | flexibility(1) | system(flex_bids=bids))
    direct, shift = Direct(tables), np.array([(b == cheap) - (b == dear) for b in prices])

    def total(mw):
        start = tables["schedules"]["mw"].to_numpy()
        return 2 * price * mw + max(direct.least_cost(NOON, False, start, 30, mw * shift), 0) / 4

    least = minimize_scalar(total, bounds=(0, 60), options={"xatol": 1e-3}).fun
    paid = results["flex_results"]["cost_eur"].item()
    assert paid > 0
    assert paid + results["redispatch_results"]["cost_eur"].item() == pytest.approx(least, abs=0.1)


def test_an_award_reaches_the_borders_and_the_cri_for_its_quarter_hour_alone():
    tables = two_buses(120, zones="AB") | flexibility(1, least=50)
    results = in_turn(CONGESTION, tables, 2, method="nodal", frm=0, redispatch__n_1=True)
    assert results["borders"].query("from_area == 'A'")["limit_mw"].tolist()[:2] == [30, 0]
    north = results["cri"].query("cri_zone == 'N' and direction == 'up'")
    assert north[["level", "cap_mw"]].to_numpy().tolist() == [["medium", 30], ["high", 0]]


@pytest.mark.parametrize(
    ("price", "given_mw", "asked_back"),
    [(1, 100, []), (1, 130, [30]), (99, 100, []), (99, 130, [30])],
)
def test_a_unit_is_not_asked_back_for_the_relief_that_it_gives(price, given_mw, asked_back):
    tables = two_buses(
        220,
        cri="time,cri_zone,direction,level,cap_mw\n @,S,up,medium,50",
        measurements=f"time,unit,mw\n @,ga,200\n @,gb,{given_mw}",
    )
    results = in_turn("flex redispatch security", tables | flexibility(price))
    assert results["return_requests"]["deviation_mw"].tolist() == asked_back
    assert set(results["violations"]["intact_flow_mw"]) == {100 - (given_mw - 100) / 4}
