"""Clear a made-up day of mFRR auctions: 30 areas, 50 borders, 3,000 bids each, 30% indivisible.

The baseline is the plain mixed-integer programme, with a binary for every bid and a price for every
area, solved rank by rank on HiGHS. It is timed on a few auctions and scaled to the day. Its optima
must equal ours in all three ranks. Ours is the whole stage with its gates, from frames to frames.
"""

import resource
import time

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from gridclock.engine.standalone import compute
from gridclock.settings import Settings
from gridclock.solvers.highs import Programme

AREAS, BORDERS, BIDS, AUCTIONS, INDIVISIBLE = 30, 50, 3_000, 96, 0.3
TIMED = (0, 32, 64)
START = pd.Timestamp("2026-03-09T23:00Z")


def made_up(seed=1, auctions=AUCTIONS, areas=AREAS, borders=BORDERS, bids=BIDS):
    """A ring with chords. Price levels differ by area, and upward and downward prices overlap."""
    rng = np.random.default_rng(seed)
    names = np.array([f"A{n:02}" for n in range(areas)])
    pairs = {tuple(sorted((n, (n + 1) % areas))) for n in range(areas)}
    while len(pairs) < borders:
        pairs.add(tuple(sorted(rng.choice(areas, 2, replace=False))))
    ends = np.array([*sorted(pairs), *(pair[::-1] for pair in sorted(pairs))])
    times = pd.date_range(START, periods=auctions, freq="15min")
    count = auctions * bids
    area, is_up = np.tile(np.arange(bids) % areas, auctions), rng.random(count) < 0.5
    volume = rng.integers(5, 51, count)
    price = np.where(is_up, rng.uniform(70, 400, count), rng.uniform(-150, 80, count))
    need = rng.normal(0, 150, auctions * areas).round()
    return {
        "areas": pd.DataFrame({"area": names, "picasso": True, "igcc": True}),
        "mfrr_borders": pd.DataFrame(
            {
                "time": times.repeat(len(ends)),
                "from_area": np.tile(names[ends[:, 0]], auctions),
                "to_area": np.tile(names[ends[:, 1]], auctions),
                "limit_mw": rng.choice([0, 25, 50, 100, 200, 400], auctions * len(ends)),
            }
        ),
        "bids": pd.DataFrame(
            {
                "time": times.repeat(bids),
                "bid": np.tile([f"B{n:04}" for n in range(bids)], auctions),
                "product": "mfrr",
                "provider": np.char.add("P", names[area]),
                "area": names[area],
                "direction": np.where(is_up, "up", "down"),
                "volume_mw": volume,
                "min_volume_mw": volume * (rng.random(count) < INDIVISIBLE),
                "price_eur_mwh": (price + rng.uniform(-15, 15, areas)[area]).round(2),
                "activation": "sa",
            }
        ),
        "mfrr_demand": pd.DataFrame(
            {
                "time": times.repeat(areas),
                "demand": np.tile(names, auctions),
                "area": np.tile(names, auctions),
                "direction": np.where(need > 0, "up", "down"),
                "mw": np.abs(need),
            }
        ),
    }


def plain_model(areas, bids, demands, limits):
    """The rule written out. Returns the model and its three objectives, each to be minimised."""
    prices = [bid.price_eur_mwh for bid in bids]
    span, sign = max(prices) - min(prices), {"up": 1, "down": -1}
    m = pyo.ConcreteModel()
    m.mw = pyo.Var(range(len(bids)), bounds=lambda _, n: (0, bids[n].volume_mw))
    m.taken = pyo.Var(range(len(bids)), domain=pyo.Binary)
    m.met = pyo.Var(range(len(demands)), bounds=lambda _, n: (0, demands[n].mw))
    m.flow = pyo.Var(list(limits), bounds=lambda _, *border: (0, limits[border]))
    m.full = pyo.Var(list(limits), domain=pyo.Binary)
    m.price = pyo.Var(areas, bounds=(min(prices), max(prices)))
    m.rules = pyo.ConstraintList()
    surplus = {area: [] for area in areas}
    for n, bid in enumerate(bids):
        m.rules.add(m.mw[n] <= bid.volume_mw * m.taken[n])
        m.rules.add(m.mw[n] >= bid.min_volume_mw * m.taken[n])
        loss = sign[bid.direction] * (bid.price_eur_mwh - m.price[bid.area])
        m.rules.add(loss <= span * (1 - m.taken[n]))
        surplus[bid.area].append(sign[bid.direction] * m.mw[n])
    for n, demand in enumerate(demands):
        surplus[demand.area].append(-sign[demand.direction] * m.met[n])
    for (a, b), limit in limits.items():
        net = m.flow[a, b] - m.flow[b, a]
        m.rules.add(net >= limit - (limit + limits[b, a]) * (1 - m.full[a, b]))
        m.rules.add(m.price[b] - m.price[a] <= span * m.full[a, b])
        surplus[a].append(-m.flow[a, b])
        surplus[b].append(m.flow[a, b])
    for terms in surplus.values():
        m.rules.add(pyo.quicksum(terms) == 0)
    costs = [sign[bid.direction] * bid.price_eur_mwh for bid in bids]
    return m, ((m.met, -1.0), (m.mw, costs), (m.flow, 1.0))


def baseline(tables, start):
    """Demand satisfied, cost and exchange at the optimum of one auction."""
    bids, demands, borders = (
        list(tables[name][tables[name]["time"] == start].itertuples())
        for name in ("bids", "mfrr_demand", "mfrr_borders")
    )
    limits = {(row.from_area, row.to_area): row.limit_mw for row in borders}
    model, objectives = plain_model(list(tables["areas"]["area"]), bids, demands, limits)
    programme, optima = Programme(model, "The baseline"), []
    for variables, weights in objectives:
        cost = np.zeros(programme.highs.getNumCol())
        cost[programme.columns(variables.values())] = weights
        programme.highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
        optima.append(programme.solve())
        programme.add_rows([cost], np.array([-np.inf]), np.array([optima[-1] + 1e-5]))
    return np.array(optima) * [-1, 1, 1]


def our_optimum(results, start):
    areas, awards, exchanges = (
        results[name][results[name]["time"] == start]
        for name in ("mfrr_results", "mfrr_awards", "mfrr_exchanges")
    )
    signs = np.where(awards["direction"] == "up", 1, -1)
    cost = (signs * awards["mw"] * awards["bid_price_eur_mwh"]).sum()
    return np.array([areas["satisfied_mw"].abs().sum(), cost, exchanges["mw"].sum()])


def cpu_seconds(work, *arguments):
    start = time.process_time()
    result = work(*arguments)
    return time.process_time() - start, result


def main():
    compute("mari", made_up(auctions=1, bids=300), Settings())  # Imports are not timed.
    tables = made_up()
    seconds, computed = cpu_seconds(compute, "mari", tables, Settings())
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    results = computed.tables["mfrr_results"]
    assert results["gap_mw"].isna().all(), "An auction reached its time limit."
    print(f"{AUCTIONS} auctions of {BIDS:,} bids in {AREAS} areas; seconds are CPU time")
    print(
        f"price areas in an auction: {results.groupby('time')['price_area'].nunique().mean():.1f}"
    )
    print(f"gridclock: {seconds:.1f} s, {seconds / AUCTIONS:.3f} s each, peak {peak_mb:,.0f} MB")
    timings = []
    for start in results["time"].unique()[list(TIMED)]:
        taken, optimum = cpu_seconds(baseline, tables, start)
        ours = our_optimum(computed.tables, start)
        np.testing.assert_allclose(ours, optimum, atol=0.02)
        timings.append(taken)
        print(
            f"baseline at {start:%H:%M}: {taken:.1f} s; both satisfy {ours[0]:,.0f} MW "
            f"at {ours[1]:,.2f} EUR/h and exchange {ours[2]:,.0f} MW",
            flush=True,
        )
    print(f"ratio: {np.mean(timings) * AUCTIONS / seconds:.1f}")


if __name__ == "__main__":
    main()
