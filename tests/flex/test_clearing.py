"""The clearing, by hand and against trying every combination of bids."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from gridclock.core.errors import InputError
from gridclock.engine.standalone import compute
from gridclock.settings import Settings
from tests.flex.support import T, at_ten, awards, band, bids, by, calculate, feeder, reasons
from tests.support import rows


@pytest.mark.parametrize(
    ("offers", "expected"),
    [
        ("a,B,up,5,0,10\nb,B,up,5,0,20", {"a": 3}),
        ("a,B,up,5,4,10\nb,B,up,5,0,20", {"a": 4}),
        ("a,B,up,7,7,10\nb,B,up,5,0,20", {"b": 3}),
        ("a,B,up,2,2,10\nb,B,up,5,0,20", {"a": 2, "b": 1}),
        ("free,B,up,5,0,0\nidle,A,up,5,0,0", {"free": 3}),
        ("pays,B,up,5,0,-1", {"pays": 5}),
    ],
)
def test_divisibility_and_price(offers, expected):
    assert awards(calculate("flex", feeder(flex_bids=bids(offers)))) == expected


def test_the_band_is_kept_by_a_counter_trade_that_also_costs():
    tables = feeder(flex_bids=bids("a,B,up,5,0,10\nb,A,down,5,0,4"), flex_needs=band(0, -1, 1))
    results = calculate("flex", tables)
    assert awards(results) == {"a": 3, "b": 2}
    (result,) = results["flex_results"].itertuples()
    assert (result.cost_eur, result.imbalance_mw, result.status) == (38, 1, "resolved")


@pytest.mark.parametrize(
    ("need", "mw", "status", "warning"),
    [
        (band(0, -9, 9), 2, "overflow", "1 MW of overflow cannot be solved"),
        (band(0, -1, 1), 1, "overflow", "2 MW of overflow cannot be solved"),
        (band(-9, -1, 1), 2, "out_of_band", "stays 6 MW outside its band"),
    ],
)
def test_what_cannot_be_solved_is_minimised_at_any_price_and_reported(need, mw, status, warning):
    results = compute(
        "flex", feeder(flex_bids=bids("a,B,up,2,0,9999"), flex_needs=need), Settings()
    )
    assert awards(results.tables) == {"a": mw}
    assert results.tables["flex_results"]["status"].item() == status
    assert results.tables["flex_flows"]["overflow_mw"].item() == 3 - mw
    assert warning in "".join(results.warnings)


def test_a_need_with_no_bids_reports_the_overflow():
    results = compute("flex", feeder(flex_needs=band(0, "", "")), Settings()).tables
    assert results["flex_results"]["overflow_mw"].item() == 3


def test_a_line_that_is_not_critical_is_shown_but_not_relieved():
    tables = feeder(flex_bids=bids("a,B,up,5,0,10"))
    tables["flex_lines"]["critical"] = False
    results = calculate("flex", tables)
    assert awards(results) == {}
    assert results["flex_flows"]["overflow_mw"].item() == 3
    assert results["flex_results"]["status"].item() == "no_congestion"


def test_a_slower_product_clears_first_and_the_next_sees_its_flows():
    offers = bids("slow,B,up,2,0,50,ST-P-E\nfast,B,up,5,0,10,NRT-P-E", ",product")
    needs = at_ten("flex_needs", "product,imbalance_mw,min_mw,max_mw\nST-P-E,5,,\nNRT-P-E,5,,")
    results = calculate("flex", feeder(flex_bids=offers, flex_needs=needs))
    assert awards(results) == {"slow": 2, "fast": 1}
    assert by(results["flex_results"], "product", "imbalance_mw") == {"ST-P-E": 7, "NRT-P-E": 8}


def test_reactive_products_use_their_own_factors_and_limits():
    tables = feeder(5, flex_bids=bids("q,B,up,5,0,10,NRT-Q-E", ",product"))
    tables["flex_lines"] = tables["flex_lines"].assign(limit_mvar=2.0, flow_mvar=3.0)
    assert "no reactive factors" in reasons(calculate("flex", tables))["q"]
    factors = rows("flex_sensitivities", "line,node,factor,reactive_factor\nAB,B,-1,-0.5")
    results = calculate("flex", tables | {"flex_sensitivities": factors})
    assert awards(results) == {"q": 2}
    assert results["flex_forwarded"].empty


def test_each_bad_bid_is_rejected_alone():
    offers = bids(
        """good,B,up,5,0,10,
        nowhere,Z,up,5,0,1,
        negative,B,up,-5,0,1,
        minimum,B,up,5,6,1,
        dear,B,up,5,0,1e12,
        capacity,B,up,5,0,1,ST-P-C
        damaged,B,,,0,1,
        late,B,up,5,0,1,
        ,B,up,5,0,1,""",
        ",product",
    )
    offers.loc[[6, 8], "defect"] = "It could not be read."
    offers.loc[7, "time"] += pd.Timedelta(minutes=1)
    results = compute("flex", feeder(flex_bids=offers), Settings())
    assert awards(results.tables) == {"good": 3}
    assert set(reasons(results.tables)) == set(offers["bid"][1:8])
    assert "A row of flex_bids was left out. It could not be read." in results.warnings


@pytest.mark.parametrize(
    ("need", "message"),
    [
        (band(0, 1, -1), "must not exceed"),
        (band(0, -1, 1).assign(product="LT-P-C"), 'no energy product "LT-P-C"'),
    ],
)
def test_a_bad_need_is_refused(need, message):
    with pytest.raises(InputError, match=message):
        compute("flex", feeder(flex_needs=need), Settings())


def random_market(seed, count):
    rng = np.random.default_rng(seed)
    nodes, lines = list("ABCDE"), list("uvw")
    factors = rng.uniform(-1, 1, (3, 5)).round(2)
    volume = rng.integers(1, 9, count)
    offers = pd.DataFrame(
        {
            "time": T,
            "bid": [f"{n:03}" for n in range(count)],
            "node": rng.choice(nodes, count),
            "direction": rng.choice(["up", "down"], count),
            "volume_mw": volume,
            "min_volume_mw": volume * rng.choice([0, 0.5, 1], count),
            "price_eur_mw": rng.integers(1, 99, count),
        }
    )
    flows = rng.uniform(8, 13, 3).round(1) * rng.choice([-1, 1], 3)
    ends = {"system": "TN", "from_node": "A", "to_node": "B", "limit_mw": 10}
    listed = pd.DataFrame(product(lines, nodes), columns=["line", "node"])
    tables = {
        "flex_nodes": pd.DataFrame({"node": nodes, "system": "TN"}),
        "flex_lines": pd.DataFrame({"line": lines, "flow_mw": flows, **ends}),
        "flex_sensitivities": listed.assign(factor=factors.ravel()),
        "flex_bids": offers,
        "flex_needs": band(0, -2, 2),
    }
    return tables, factors[:, [nodes.index(node) for node in offers["node"]]], flows


def best_of_all_combinations(offers, factors, flows):
    sign = np.where(offers["direction"] == "up", 1, -1)
    effect, slack, none = factors * sign, -np.eye(3), np.zeros(3)
    matrix = np.block([[effect, slack], [-effect, slack], [sign, none], [-sign, none]])
    room = np.r_[10 - flows, 10 + flows, 2, 2]
    ranges = zip(offers["min_volume_mw"], offers["volume_mw"], strict=True)
    found = []
    for chosen in product(*([(0, 0), span] if span[0] else [span] for span in ranges)):
        bounds = [*chosen, *[(0, None)] * 3]
        overflow = np.r_[0 * sign, 1, 1, 1]
        if (least := linprog(overflow, matrix, room, bounds=bounds)).success:
            held = np.vstack([matrix, overflow]), np.r_[room, least.fun + 1e-9]
            cost = linprog(np.r_[offers["price_eur_mw"], none], *held, bounds=bounds).fun
            found.append((round(least.fun, 6), cost))
    return min(found)


@pytest.mark.parametrize("seed", range(12))
def test_the_optimum_is_the_best_of_all_combinations(seed):
    tables, factors, flows = random_market(seed, 7)
    overflow, cost = best_of_all_combinations(tables["flex_bids"], factors, flows)
    (result,) = calculate("flex", tables)["flex_results"].itertuples()
    assert result.overflow_mw == pytest.approx(overflow, abs=1e-4)
    assert result.cost_eur == pytest.approx(cost, abs=0.011)
    assert result.gap_pct == 0


@pytest.mark.parametrize("shortcut", [{"max_open_bids": 1}, {"search_budget": 1}, {"gap_pct": 20}])
@pytest.mark.parametrize("seed", range(3))
def test_a_search_cut_short_is_as_secure_and_within_its_stated_gap(seed, shortcut):
    tables, *_ = random_market(seed, 40)
    (best,) = calculate("flex", tables)["flex_results"].itertuples()
    (quick,) = calculate("flex", tables, flex=shortcut)["flex_results"].itertuples()
    assert quick.overflow_mw == best.overflow_mw
    assert quick.cost_eur * (1 - quick.gap_pct / 100) - 0.02 <= best.cost_eur <= quick.cost_eur
