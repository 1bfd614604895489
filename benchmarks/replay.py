"""Replay a made-up European day, beside one warm-started HiGHS LP per cycle.

Run from the repository's root: python benchmarks/replay.py
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from replay_day import (
    CYCLES,
    NAMES,
    european_day,
    with_a_wide_profile,
    with_regions_and_profiles,
)
from scipy import sparse

from gridclock.formats.csv_writer import to_csv
from gridclock.settings.replay import ReplaySettings
from gridclock.solvers.afrr.replay import replay
from gridclock.solvers.highs import add_rows, new_highs, run

SHORTAGE_WEIGHT, ACTIVATION_WEIGHT, EXCHANGE_WEIGHT = 1e6, 5e4, 1e-4
REPEATS = 5


def timed_replay(day, repeats=REPEATS):
    """The median CPU time from input frames to result frames, and the results."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        results = replay(day, day["bids"], ReplaySettings())
        seconds.append(time.process_time() - start)
    return statistics.median(seconds), results


def timed_baseline(day):
    """The CPU time of the solves alone, and the cost of the last cycle of each quarter-hour.

    Building each quarter-hour's model and reading its solutions are not charged to it.
    """
    demand_mw = day["demand"]["mw"].to_numpy().reshape(-1, CYCLES, len(NAMES))
    quarter_hours = zip(day["bids"].groupby("time"), day["borders"].groupby("time"), strict=True)
    rows, seconds, costs = np.arange(len(NAMES)), 0.0, []
    for ((_, bids), (_, borders)), demands in zip(quarter_hours, demand_mw, strict=True):
        highs = weighted_lp(bids, borders)
        start = time.process_time()
        for mw in demands:
            highs.changeRowsBounds(len(rows), rows, mw, mw)
            run(highs, "The baseline")
        seconds += time.process_time() - start
        costs.append(signed_price(bids) @ highs.getSolution().col_value[: len(bids)])
    return seconds, np.array(costs)


def signed_price(bids):
    return np.where(bids["direction"] == "up", 1, -1) * bids["price_eur_mwh"].to_numpy()


def weighted_lp(bids, borders):
    """Columns: the bids, the flows, and each area's shortage in each direction."""

    def at(areas):
        return sparse.eye_array(len(NAMES), format="csc")[:, np.searchsorted(NAMES, list(areas))]

    supply = at(bids["area"]) * np.where(bids["direction"] == "up", 1, -1)
    imports = at(borders["to_area"]) - at(borders["from_area"])
    matrix = sparse.hstack([supply, imports, at(NAMES), -at(NAMES)])
    shortages = np.ones(2 * len(NAMES))
    upper = np.concatenate([bids["volume_mw"], borders["limit_mw"], np.inf * shortages])
    cost = [ACTIVATION_WEIGHT + signed_price(bids), np.full(len(borders), EXCHANGE_WEIGHT)]
    cost = np.concatenate([*cost, SHORTAGE_WEIGHT * shortages])
    highs = new_highs()
    highs.addVars(len(upper), np.zeros(len(upper)), upper)
    highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
    add_rows(highs, matrix, np.zeros(len(NAMES)), np.zeros(len(NAMES)))
    return highs


def costs_of(day, cycles):
    """The cost of each quarter-hour's last cycle, from the volumes that the replay selected."""
    last = cycles[cycles["time"].isin(cycles["time"].unique()[CYCLES - 1 :: CYCLES])]
    selected = last[["area"]].assign(
        time=last["time"].dt.floor("15min"), mw=last["residual_mw"] - last["unsatisfied_mw"]
    )
    bids = day["bids"].assign(cost=signed_price(day["bids"])).merge(selected).sort_values("cost")
    ahead = bids.groupby(["time", "area", "direction"])["volume_mw"].cumsum() - bids["volume_mw"]
    wanted = bids["mw"].where(bids["direction"] == "up", -bids["mw"])
    taken = (wanted - ahead).clip(0, bids["volume_mw"])
    return (taken * bids["cost"]).groupby(bids["time"]).sum().to_numpy()


def timed_command(day):
    """Wall time, CPU time and peak memory of `gridclock compute replay`, CSV files in and out."""
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "input"), Path(folder, "output")
        source.mkdir()
        for name, frame in day.items():
            if len(frame):
                (source / f"{name}.csv").write_bytes(to_csv(frame.dropna(axis=1, how="all")))
        command = [sys.executable, "-m", "gridclock", "compute", "replay", source, output]
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit("gridclock compute replay failed")
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes


def report(name, seconds, day):
    cycles = day["demand"]["time"].nunique()
    print(f"{name}: {seconds:.2f} s for {cycles:,} cycles, {1e6 * seconds / cycles:,.0f} µs each")


def main():
    timed_replay(european_day(quarter_hours=1), repeats=1)  # Compiles or loads the kernels.
    day = european_day()
    wall, cpu, megabytes = timed_command(day)
    print(f"gridclock compute replay: {wall:.1f} s, {cpu:.1f} s of CPU, {megabytes:,.0f} MB")

    regional = with_regions_and_profiles(day)
    report("regions, netting and 8 area profiles", timed_replay(regional, 3)[0], regional)
    wide = with_a_wide_profile(european_day(quarter_hours=8))
    report("a profile across areas", timed_replay(wide, 3)[0], wide)

    seconds, results = timed_replay(day)
    cycles = results["afrr_cycles"]
    report("replay", seconds, day)
    price_areas = cycles.groupby("time")["price_area"].nunique().mean()
    short = pd.Series(cycles["unsatisfied_mw"] != 0).groupby(cycles["time"]).any().mean()
    print(f"  {price_areas:.1f} price areas on average; a shortage in {short:.0%} of the cycles")
    baseline, costs = timed_baseline(day)
    report("baseline", baseline, day)
    gap = np.abs(costs - costs_of(day, cycles)).max()
    print(f"  greatest difference in cost, over {len(costs)} cycles compared: {gap:.3f} EUR/h")
    if gap > 0.1:
        sys.exit("The replay and the baseline disagree.")
    print(f"ratio: {baseline / seconds:.1f}")


if __name__ == "__main__":
    main()
