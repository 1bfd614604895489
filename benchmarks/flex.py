"""Clear the flexibility market and check it for MARI: Litgrid's case, and a large made-up one.

The peer is the same problem written out in full, every limit against every bid, for SciPy's
`milp`. It is given the sensitivities and does no MARI check.
"""

import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from gridclock.engine.standalone import compute, span_of
from gridclock.formats import combine, read_paths
from gridclock.settings import Settings
from gridclock.solvers.flex.purchase import signs
from gridclock.solvers.flex.systems import Systems
from gridclock.stages.flex import STAGE
from gridclock.stages.stage import Context
from gridclock.tables import TABLES
from gridclock.tables.frames import conform, empty, without_origin

LITGRID = Path("tests/cases/flex/litgrid/input")
TIME = pd.Timestamp("2026-03-10T17:00Z")
TRANSMISSION_NODES, SYSTEMS, NODES_PER_SYSTEM, BIDS = 400, 30, 20, 5_000
OVERLOADS = 40
PEER_SECONDS = 30
OVERFLOW_EUR_MW = 1e5
SEMI_CONTINUOUS = 2


def made_up(seed):
    """A meshed transmission grid and radial distribution grids, some of their lines overloaded."""
    rng = np.random.default_rng(seed)
    top = [f"T{n}" for n in range(TRANSMISSION_NODES)]
    ends = [("T", top[rng.integers(max(n - 8, 0), n)], top[n]) for n in range(1, len(top))]
    ends += [("T", top[n - rng.integers(2, 40)], top[n]) for n in rng.integers(40, len(top), 200)]
    systems = [f"D{n}" for n in range(SYSTEMS)]
    for system in systems:
        own = [f"{system}-{n}" for n in range(NODES_PER_SYSTEM)]
        ends += [(system, own[rng.integers(n)], own[n]) for n in range(1, len(own))]
    lines = pd.DataFrame(ends, columns=["system", "from_node", "to_node"])
    limit = np.where(lines["system"] == "T", 200.0, 20.0)
    loading = rng.uniform(0.3, 0.98, len(lines))
    loading[rng.choice(len(lines), OVERLOADS, replace=False)] = rng.uniform(1.01, 1.08, OVERLOADS)
    lines = lines.assign(
        line=lines.index.astype(str),
        limit_mw=limit,
        flow_mw=limit * loading * rng.choice([-1, 1], len(lines)),
        x_pu=rng.uniform(0.01, 0.1, len(lines)),
    )
    nodes = lines.melt("system", ["from_node", "to_node"], value_name="node")
    nodes = nodes[["node", "system"]].drop_duplicates()
    volume = rng.uniform(0.5, 12, BIDS).round(1)
    bids = {
        "time": TIME,
        "bid": [f"B{n:04}" for n in range(BIDS)],
        "node": rng.permutation(np.resize(nodes["node"], BIDS)),
        "direction": rng.choice(["up", "down"], BIDS),
        "volume_mw": volume,
        "min_volume_mw": volume * rng.choice([0, 0.4, 1], BIDS),
        "price_eur_mw": rng.integers(20, 350, BIDS),
    }
    interfaces = {
        "system": systems,
        "node": rng.choice(top, SYSTEMS),
        "limit_mw": 60,
        "flow_mw": -45,
    }
    return {
        "flex_nodes": nodes,
        "flex_lines": lines,
        "flex_interfaces": pd.DataFrame(interfaces),
        "flex_bids": pd.DataFrame(bids),
        "flex_needs": pd.DataFrame(
            [{"time": TIME, "imbalance_mw": 0, "min_mw": -20, "max_mw": 20}]
        ),
    }


def written_out(tables):
    """What SciPy reaches with semi-continuous awards and a high price on overflow."""
    grid, (need,) = Systems(tables).reference("active"), tables["flex_needs"].itertuples()
    bids = tables["flex_bids"][tables["flex_bids"]["node"].isin(grid.nodes)]
    effect = grid.factors[:, grid.nodes.get_indexer(bids["node"])] * signs(bids)
    slack = sparse.eye_array(len(grid.flow_mw))

    def padded(values, rest=0.0):
        return np.r_[values, np.full(2 * len(grid.flow_mw), rest)]

    room = (-grid.limit_mw - grid.flow_mw, grid.limit_mw - grid.flow_mw)
    band = (need.min_mw - need.imbalance_mw, need.max_mw - need.imbalance_mw)
    found = milp(
        padded(bids["price_eur_mw"], OVERFLOW_EUR_MW),
        integrality=padded(np.where(bids["min_volume_mw"] > 0, SEMI_CONTINUOUS, 0)),
        bounds=Bounds(padded(bids["min_volume_mw"]), padded(bids["volume_mw"], np.inf)),
        constraints=[
            LinearConstraint(sparse.hstack([effect, slack, -slack]), *room),
            LinearConstraint(padded(signs(bids)), *band),
        ],
        options={"time_limit": PEER_SECONDS, "mip_rel_gap": 0},
    )
    if found.x is None:
        return "no solution found"
    awards, overflows = np.split(found.x, [len(bids)])
    return f"{awards @ bids['price_eur_mw']:,.2f} EUR, overflow {overflows.sum():.2f} MW"


def timed(work, repeats):
    """The median of the seconds taken, and the result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return np.median(seconds), result


def measure(name, given, repeats=1, with_peer=True):
    tables = {read.table: empty(TABLES[read.table]) for read in STAGE.reads}
    tables |= {n: without_origin(conform(TABLES[n], frame)) for n, frame in given.items()}
    context = Context(span_of({"flex_bids": tables["flex_bids"]}), Settings(), tables)
    seconds, results = timed(lambda: STAGE.calculate(context), repeats)
    (result,) = results["flex_results"].itertuples()
    print(f"{name}: {len(tables['flex_bids']):,} bids, {len(tables['flex_nodes']):,} nodes")
    print(
        f"  clear and check  {seconds:6.2f} s  {result.cost_eur:,.2f} EUR, "
        f"overflow {result.overflow_mw:.2f} MW, gap {result.gap_pct:.2f}%, "
        f"{len(results['flex_forwarded']):,} forwarded"
    )
    if repeats > 1:
        print(
            f"  with the gates   {timed(lambda: compute('flex', given, Settings()), 3)[0]:6.2f} s"
        )
    if with_peer:
        seconds, outcome = timed(lambda: written_out(tables), repeats)
        print(f"  written out      {seconds:6.2f} s  {outcome}", flush=True)


if __name__ == "__main__":
    measure("Litgrid", combine(read_paths([LITGRID], Settings())), repeats=7)
    measure("Made up, seed 1", made_up(1))
    measure("Made up, seed 2", made_up(2), with_peer=False)
