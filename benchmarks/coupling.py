"""Nodal and N-1 secure dispatch beside PyPSA, and a day of the German case through every stage.

    python benchmarks/coupling.py [FOLDER]

The folder holds nrel_118_original.zip and DE_2020.zip from POMATO's examples. Both tools get the
same frames and one HiGHS thread, and are timed from those frames to their results.
"""

import logging
import resource
import sys
import time
import warnings
from datetime import timedelta
from pathlib import Path

import pandas as pd
from public_files import PUBLIC

from gridclock.analysis.study import on_day
from gridclock.core.calendar import Period
from gridclock.engine.standalone import compute
from gridclock.formats import combine, read_paths
from gridclock.settings import Settings
from gridclock.solvers.coupling.market import clear_market
from gridclock.solvers.dispatch.case import Case
from gridclock.solvers.grid import Network, period_starts
from gridclock.tables import TABLES
from gridclock.tables.frames import empty, in_key_order, without_origin

REPEATS = 3


def first_day(path):
    tables = combine(read_paths([path], Settings()))
    start = tables["loads"]["time"].min()
    day = on_day(tables, Period(start, start + timedelta(days=1)))
    return {name: in_key_order(TABLES[name], without_origin(frame)) for name, frame in day.items()}


def timed(function, *arguments):
    """Processor seconds, which other work on the machine disturbs less than the clock's."""
    start = time.process_time()
    result = function(*arguments)
    return time.process_time() - start, result


def by_gridclock(tables, n_1):
    everything = {name: empty(table) for name, table in TABLES.items()} | tables
    settings = Settings(coupling={"method": "nodal", "n_1": n_1})
    results = clear_market(Case.of(everything, settings, period_starts([tables["loads"]])))
    return results["market_costs"]["generation_cost_eur"].sum()


def by_pypsa(tables, n_1):
    import pypsa

    def wide(name, key):
        frame = tables[name].pivot(index="time", columns=key, values="mw")
        return frame.tz_localize(None).rename_axis(index="snapshot", columns=None)

    loads, units = wide("loads", "bus"), tables["units"].set_index("unit")
    lines = tables["branches"].set_index("branch")
    shares = (wide("availability", "unit") / units["max_mw"]).fillna(1.0)[units.index]
    network = pypsa.Network(snapshots=loads.index)
    network.add("Bus", tables["buses"]["bus"].tolist())
    ends = {"bus0": lines["from_bus"], "bus1": lines["to_bus"]}
    network.add("Line", lines.index, **ends, x=lines["x_pu"], s_nom=lines["limit_mw"])
    network.add("Load", loads.columns, bus=loads.columns, p_set=loads)
    offers = {"p_nom": units["max_mw"], "marginal_cost": units["cost_eur_mwh"]}
    network.add("Generator", units.index, bus=units["bus"], p_max_pu=shares, **offers)
    options = {"solver_options": {"threads": 1, "output_flag": False}, "io_api": "direct"}
    if n_1:
        grid = Network.from_frames(tables["buses"], tables["branches"])
        outages = pd.Index(grid.branches[grid.outages].tolist())
        network.optimize.optimize_security_constrained(branch_outages=outages, **options)
    else:
        network.optimize(**options)
    return network.objective


def compare(tables, name, rating, n_1):
    """The best of a few runs; PyPSA's secure case is run once."""
    branches = tables["branches"]
    tables = tables | {"branches": branches.assign(limit_mw=branches["limit_mw"] * rating)}
    ours, cost = min(timed(by_gridclock, tables, n_1) for _ in range(REPEATS))
    theirs, their_cost = min(timed(by_pypsa, tables, n_1) for _ in range(1 if n_1 else REPEATS))
    if abs(cost / their_cost - 1) > 1e-7:
        sys.exit(f"{name}: the costs differ: {cost:,.2f} and PyPSA's {their_cost:,.2f} EUR")
    print(
        f"NREL 118, 24 hours, {name}: gridclock {ours:.2f} s, PyPSA {theirs:.2f} s, "
        f"{theirs / ours:.1f} times; both cost {cost:,.0f} EUR"
    )
    return theirs / ours


def german_day(path):
    """Reading and the gates are included. It runs first, so that the peak memory is its own."""
    seconds = {}
    seconds["reading"], tables = timed(first_day, path)
    steps = {"base case to market": "couple", "redispatch": "redispatch"}
    for label, stage in steps.items():
        seconds[label], computed = timed(compute, stage, tables, Settings())
        tables |= computed.tables
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e9 if sys.platform == "darwin" else 1e6
    )
    parts = ", ".join(f"{label} {value:.1f} s" for label, value in seconds.items())
    print(f"Germany, 24 hours: {sum(seconds.values()):.1f} s and {peak_gb:.2f} GB ({parts})")


def main():
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else PUBLIC / "grids"
    if not (folder / "DE_2020.zip").is_file():
        sys.exit(__doc__)
    german_day(folder / "DE_2020.zip")
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    nrel = first_day(folder / "nrel_118_original.zip")
    compare(nrel, "nodal", 0.8, n_1=False)
    print(f"ratio: {compare(nrel, 'N-1 secure', 1.2, n_1=True):.1f}")


if __name__ == "__main__":
    main()
