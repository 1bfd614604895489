"""Seeded small auctions against brute force, and larger ones against the plain programme."""

import random
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from benchmarks import mari as benchmark
from gridclock.solvers.mfrr import core
from tests.mfrr import brute_force
from tests.mfrr.support import cleared, quarter_hour

AREAS = ["A", "B", "C"]


def random_case(rng):
    """Few prices and small volumes, so that ties, full borders and shortages are common."""
    bids = []
    for n in range(rng.randint(3, 6)):
        volume, direction = rng.randint(1, 3), rng.choice(["up", "up", "down"])
        bid = {
            "bid": f"b{n}",
            "area": rng.choice(AREAS),
            "direction": direction,
            "volume_mw": volume,
            "min_volume_mw": rng.choice([0, volume, volume, rng.randint(1, volume)]),
            "price_eur_mwh": rng.choice([-20, 10, 35, 40, 45, 50, 90]),
        }
        names = {"exclusive_group": "x", "inclusive_group": "i", "parent_child_group": direction}
        bids.append(bid | {kind: name for kind, name in names.items() if rng.random() < 0.15})
    demands = [
        {
            "demand": f"d{n}",
            "area": area,
            "direction": rng.choice(["up", "up", "down"]),
            "mw": rng.randint(0, 3),
            "price_eur_mwh": rng.choice([None, None, None, 42]),
        }
        for n, area in enumerate(rng.sample(AREAS, 2))
    ]
    borders = [border for a, b in combinations(AREAS, 2) for border in ((a, b), (b, a))]
    limits = {border: rng.choice([0, 0, 1, 2, 3]) for border in borders}
    profiles = [
        (kind, rng.sample(borders, 2), rng.randint(0, 2))
        for kind in ("net", "directed")
        if rng.random() < 0.3
    ]
    return brute_force.Case(AREAS, bids, demands, limits, profiles)


def tables_of(cases):
    """Each case is a quarter-hour. A profile with no limit lifts that of the one before."""
    rows = {"bids": [], "mfrr_demand": [], "mfrr_borders": [], "profiles": []}
    for n, case in enumerate(cases):
        time = {"time": quarter_hour(n)}
        rows["bids"] += [time | bid for bid in case.bids]
        rows["mfrr_demand"] += [time | demand for demand in case.demands]
        for (a, b), limit in case.limits.items():
            rows["mfrr_borders"].append(time | {"from_area": a, "to_area": b, "limit_mw": limit})
        lifted = dict.fromkeys(("net", "directed"), ([("A", "B")], None))
        for kind, (borders, limit) in (lifted | {p[0]: p[1:] for p in case.profiles}).items():
            profile = time | {"profile": kind, "kind": kind, "limit_mw": limit}
            rows["profiles"] += [profile | {"from_area": a, "to_area": b} for a, b in borders]
    return rows


def published(case, time, tables):
    """The power of each offer, the net flows and the prices."""
    awards, results, exchanges = (
        tables[name][tables[name]["time"] == time]
        for name in ("mfrr_awards", "mfrr_results", "mfrr_exchanges")
    )
    awarded, results = (
        dict(zip(awards["bid"], awards["mw"], strict=True)),
        results.set_index("area"),
    )
    taken = [awarded.get(bid["bid"], 0) for bid in case.bids]
    taken += [abs(results.at[demand["area"], "satisfied_mw"]) for demand in case.demands]
    net = dict.fromkeys(case.limits, 0)
    for row in exchanges.itertuples():
        net |= {(row.from_area, row.to_area): row.mw, (row.to_area, row.from_area): -row.mw}
    return taken, net, results["price_eur_mwh"].to_dict()


def check_against_brute_force(seed, count):
    rng = random.Random(seed)
    cases = [random_case(rng) for _ in range(count)]
    tables = cleared(**tables_of(cases)).tables
    for n, case in enumerate(cases):
        taken, net, prices = published(case, quarter_hour(n), tables)
        assert brute_force.keeps_bid_rules(case, taken), case
        assert brute_force.keeps_limits(case, net), case
        assert brute_force.keeps_price_rule(case, taken, net, prices), case
        priced = (
            o[0] for o, mw in zip(brute_force.offers(case), taken, strict=True) if mw and o[2]
        )
        assert not any(pd.isna(prices[area]) for area in priced), case
        balance = pytest.approx(brute_force.exports(case, net), abs=1e-5)
        assert brute_force.injections(case, taken) == balance, case
        ours, best = brute_force.score(case, taken, net), brute_force.best_score(case)
        is_whole = all(mw == round(mw) for mw in (*taken, *net.values()))
        assert ours == best if is_whole else tuple(np.round(ours, 3)) <= best, case


@pytest.mark.parametrize("nearest", [0, core.NEAREST])
def test_small_auctions_agree_with_brute_force_whatever_the_first_core(nearest, monkeypatch):
    monkeypatch.setattr(core, "NEAREST", nearest)
    check_against_brute_force(seed=nearest, count=100)


@pytest.mark.slow
def test_many_small_auctions_agree_with_brute_force():
    check_against_brute_force(seed=1, count=1000)


@pytest.mark.parametrize("auctions", [3, pytest.param(30, marks=pytest.mark.slow)])
def test_the_core_problem_reaches_the_optimum_of_the_plain_programme(auctions):
    tables = benchmark.made_up(seed=auctions, auctions=auctions, areas=5, borders=7, bids=150)
    results = cleared(**tables).tables
    for start in results["mfrr_results"]["time"].unique():
        optimum = pytest.approx(benchmark.baseline(tables, start), abs=0.02)
        assert benchmark.our_optimum(results, start) == optimum
