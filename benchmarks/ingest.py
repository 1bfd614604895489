"""How long `gridclock load` takes on merit order lists, a workbook, CSV and Parquet.

The files are made up, in the layouts and sizes of the public ones. Each load is a process of its
own and includes the imports, the quality gate and the store. Beside it stands pandas, which only
parses the same files. Times are in seconds.
"""

import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import xlsxwriter

from gridclock.core.calendar import QUARTER_HOUR, Period
from gridclock.formats import read_paths
from gridclock.formats.csv_writer import to_csv
from gridclock.formats.entsoe.outgoing import merit_order_list
from gridclock.formats.entsoe.writing import Sender
from gridclock.formats.published.german import BID_LIST
from gridclock.settings import Settings
from gridclock.store.workspace import Workspace

START = pd.Timestamp("2026-03-09T23:00Z")
BIDS_PER_LIST, WORKBOOK_ROWS, DEMAND_ROWS = 1716, 112_344, 648_000
RANDOM = np.random.default_rng(8)


def merit_order_lists(folder, share):
    """Indented as PICASSO's are, which makes each about 2 MB."""
    bids = pd.DataFrame(
        {
            "product": "afrr",
            "provider": None,
            "area": RANDOM.choice([f"10YAREA-{n:02}-----X" for n in range(11)], BIDS_PER_LIST),
            "direction": RANDOM.choice(["up", "down"], BIDS_PER_LIST),
            "volume_mw": RANDOM.integers(1, 40, BIDS_PER_LIST),
            "min_volume_mw": None,
            "price_eur_mwh": RANDOM.normal(0, 400, BIDS_PER_LIST).round(2),
            "status": "available",
        }
    )
    for number in range(round(96 * share)):
        start = START + number * QUARTER_HOUR
        named = bids.assign(bid=[f"{number:03}-{RANDOM.bytes(20).hex()}" for _ in bids.index])
        period, rows = Period(start, start + QUARTER_HOUR), list(named.itertuples())
        content = merit_order_list(Sender("TSO", {}, start), "PLATFORM", period, rows)
        (folder / f"{number}.xml").write_bytes(content.replace(b"  ", b"    "))
    return lambda path: pd.read_xml(path, xpath="//*[local-name()='TimeSeries']")


def workbook(folder, share):
    count = round(WORKBOOK_ROWS * share)
    with xlsxwriter.Workbook(folder / "list.xlsx") as book:
        sheet, day = book.add_worksheet(), book.add_format({"num_format": "dd.mm.yyyy"})
        sheet.write_row(0, 0, [*BID_LIST.columns, "OFFERED_CAPACITY_[MW]", "NOTE"])
        for row, price in enumerate(RANDOM.uniform(0, 900, count).round(2), start=1):
            product = f"{'POS' if row % 2 else 'NEG'}_{row // 2 % 96 + 1:03}"
            sheet.write_datetime(row, 0, START.date(), day)
            sheet.write_row(row, 1, ["aFRR", product, price, "GRID_TO_PROVIDER", 5, "DE", 5])
    return lambda path: pd.read_excel(path, engine="calamine")


def cycle_demand(share):
    cycles = pd.date_range(START, periods=round(DEMAND_ROWS * share) // 30, freq="4s")
    index = pd.MultiIndex.from_product(
        [cycles, [f"Z{n}" for n in range(30)]], names=["time", "area"]
    )
    return index.to_frame(index=False).assign(mw=RANDOM.normal(0, 99, len(index)).round(2))


def demand(folder, share):
    (folder / "demand.csv").write_bytes(to_csv(cycle_demand(share)))
    return lambda path: pd.read_csv(path, parse_dates=["time"])


def demand_parquet(folder, share):
    cycle_demand(share).to_parquet(folder / "demand.parquet")
    return pd.read_parquet


def cpu_seconds(work, *arguments):
    started = time.process_time()
    work(*arguments)
    return time.process_time() - started


def timed_load(files, workspace):
    """CPU and wall time of the command."""
    command = [sys.executable, "-m", "gridclock", "load", files, "--workspace", workspace]
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return sum(after[:2]) - sum(before[:2]), time.perf_counter() - started


def measure(make, share):
    with TemporaryDirectory() as scratch:
        (files := Path(scratch, "files")).mkdir()
        parse = make(files, share)
        paths = list(files.iterdir())
        cpu, wall = timed_load(files, Workspace.create(Path(scratch, "workspace")).root)
        return {
            "input": make.__name__,
            "files": len(paths),
            "MB": sum(path.stat().st_size for path in paths) / 1e6,
            "load, wall": wall,
            "load, CPU": cpu,
            "reader, CPU": cpu_seconds(read_paths, [files], Settings()),
            "pandas, CPU": sum(cpu_seconds(parse, path) for path in paths),
        }


def main():
    workloads = (merit_order_lists, workbook, demand, demand_parquet)
    results = [measure(make, share) for make in workloads for share in (0.1, 1)]
    print(pd.DataFrame(results).round(2).to_string(index=False))


if __name__ == "__main__":
    main()
