"""European days from Parquet files to published results, beside the released commit.

    python benchmarks/year.py

The day is that of benchmarks/replay.py. Each side runs `load` and `backfill --workers 1`, and is
charged the CPU time of those commands, start-up included.

The released commit takes about six minutes, and always writes its documents. It runs in a second
thread while this checkout runs five times, so that a change in the machine's speed touches both.
"""

import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd
from released import Gridclock
from replay_day import european_day

from gridclock.core.calendar import DAY
from gridclock.core.process import own_the_process
from gridclock.operations.backfill import fill_day
from gridclock.operations.intake.supply import supply
from gridclock.operations.warehouse import refresh
from gridclock.store.workspace import Workspace

FIRST = date(2026, 3, 10)
DAYS, MONTH, RUNS = 4, 30, 5
COMPARED = {
    "bid_availability": "time, bid, status, reason",
    "afrr_cycles": "time, area, round(residual_mw, 3) + 0, price_eur_mwh",
    "afrr_merit_order": "time, direction, rank, bid",
    "daily_benefits": "area, exchange_benefit_eur",
}


def later(day, days):
    """The tables of a day, moved on. The areas come only with the first."""
    moved = {
        name: day[name].assign(time=day[name]["time"] + pd.Timedelta(days=days))
        for name in ("bids", "borders", "demand")
    }
    return moved if days else moved | {"areas": day["areas"]}


def as_files(folder, day, count):
    folders = [folder / str(FIRST + n * DAY) for n in range(count)]
    for n, own in enumerate(folders):
        own.mkdir(parents=True)
        for name, frame in later(day, n).items():
            frame.dropna(axis=1, how="all").to_parquet(own / f"{name}.parquet", index=False)
    return folders


def load_and_backfill(gridclock, workspace, folders, *options):
    gridclock("init", "-w", workspace)
    days = ("--from", folders[0].name, "--to", folders[-1].name)
    cost = gridclock("load", *folders, "-w", workspace)
    return cost + gridclock("backfill", *days, "--workers", 1, *options, "-w", workspace)


def released_side(folder, tiny, whole):
    """The first run compiles its kernels and parses its dbt project."""
    gridclock = Gridclock.released(folder / "release")
    load_and_backfill(gridclock, folder / "first", tiny)
    return load_and_backfill(gridclock, folder / "theirs", whole)


def cost_of_day(workspace, day, number):
    """As a backfill's worker does it, and with a refresh."""
    started = time.process_time()
    supply(workspace, later(day, number - 1), f"day {number}")
    if error := fill_day(workspace, FIRST + (number - 1) * DAY).error:
        raise error
    refresh(workspace)
    return time.process_time() - started


def early_and_late(folder, day):
    """The median of days 2 to 4, and of days 29 to 31.

    The days have one quarter-hour of data and all their runs, so what grows with history shows.
    Two workspaces take turns, so that a change in the machine's speed touches both.
    """
    own_the_process()
    young, old = (replace(Workspace.create(folder / n), writes_documents=False) for n in "ab")
    for number in range(1, MONTH - 1):
        cost_of_day(old, day, number)
    cost_of_day(young, day, 1)
    pairs = [(cost_of_day(young, day, 3 + n), cost_of_day(old, day, MONTH + n)) for n in (-1, 0, 1)]
    return tuple(map(statistics.median, zip(*pairs, strict=True)))


def differing_tables(theirs, ours):
    with duckdb.connect() as both:
        for name, workspace in (("theirs", theirs), ("ours", ours)):
            both.execute(f"attach '{workspace}/warehouse.duckdb' as {name} (read_only)")
        query = "select count(*), sum(hash({})) from {}.{}"
        return [
            table
            for table, columns in COMPARED.items()
            if both.sql(query.format(columns, "theirs", table)).fetchall()
            != both.sql(query.format(columns, "ours", table)).fetchall()
        ]


def main(folder):
    gridclock, quarter_hour = Gridclock(), european_day(quarter_hours=1)
    tiny = as_files(folder / "tiny", quarter_hour, 1)
    whole = as_files(folder / "whole", european_day(), DAYS)
    with ThreadPoolExecutor(1) as thread:
        theirs = thread.submit(released_side, folder, tiny, whole)
        load_and_backfill(gridclock, folder / "warm", tiny)
        runs = sorted(
            load_and_backfill(gridclock, folder / f"ours-{n}", whole, "--no-outbox")
            for n in range(RUNS)
        )
        written = load_and_backfill(gridclock, folder / "written", whole)
        early, late = early_and_late(folder / "month", quarter_hour)
        released = theirs.result()

    plain = runs[RUNS // 2]
    costs = {"Released": released, "With documents": written, "Without, the median": plain}
    for name, cost in costs.items():
        print(
            f"{name}: {cost.cpu_s / DAYS:.1f} s a day, {cost.peak_mb:,.0f} MB, "
            f"ratio {released.cpu_s / cost.cpu_s:.1f}"
        )
    print(f"Each run without: {', '.join(f'{run.cpu_s / DAYS:.1f}' for run in runs)} s a day")
    print(f"A small day, as the median of three: day 3 takes {early:.2f} s, day 30 {late:.2f} s")
    if different := differing_tables(folder / "theirs", folder / "ours-0"):
        sys.exit(f"The results differ in {', '.join(different)}.")
    print(f"ratio: {released.cpu_s / plain.cpu_s:.1f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
