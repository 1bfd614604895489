"""A month's mismatches, report and first refresh of the warehouse, beside the released commit.

    python benchmarks/month.py

The month is a made-up February of two areas with every 4-second cycle and one mismatch a day. Each
side loads it, backfills it so that it has all the runs of a month in service, and settles it. Times
are CPU seconds with start-up. The sides run in two threads.
"""

import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
from released import Gridclock

MONTH = "2026-02"
CYCLES = pd.date_range(MONTH, "2026-03", freq="4s", inclusive="left", tz="Europe/Brussels")
DECISION = ("--accept", "platform", "--name", "Analyst", "--reason", "Our link dropped cycles")
MEASURED = {
    "Resolve one mismatch": ("resolve", "--day", f"{MONTH}-01", *DECISION),
    "Resolve the other 27": ("resolve", "--all", "--month", MONTH, *DECISION),
    "The month's report": ("report", "--month", MONTH),
}


def write_month(folder):
    mw = np.random.default_rng(1).uniform(0, 50, len(CYCLES)).round(1)
    mwh, quarter_hours = mw.reshape(-1, 225).sum(axis=1) / 900, CYCLES[::225]
    reported = mwh + 2 * ((quarter_hours.hour == 12) & (quarter_hours.minute == 0))
    nothing = {"netting_correction_mw": 0.0, "unsatisfied_mw": 0.0}
    sides = [
        {"area": "A", "demand_mw": 0.0, "afrr_correction_mw": mw, "residual_mw": mw},
        {"area": "B", "demand_mw": mw, "afrr_correction_mw": -mw, "residual_mw": 0.0},
    ]
    tables = {
        "afrr_cycles": [{"time": CYCLES, "price_eur_mwh": 90.0} | nothing | side for side in sides],
        "afrr_exchanges": [
            {"time": CYCLES, "from_area": "A", "to_area": "B", "process": "afrr", "mw": mw}
        ],
        "platform_volumes": [
            {"time": quarter_hours, "area": "A", "import_mwh": 0.0, "export_mwh": mwh},
            {"time": quarter_hours, "area": "B", "import_mwh": reported, "export_mwh": 0.0},
        ],
    }
    folder.mkdir()
    for name, pieces in tables.items():
        frame = pd.concat(map(pd.DataFrame, pieces), ignore_index=True)
        frame.to_parquet(folder / f"{name}.parquet")


def measure(gridclock, files, folder):
    folder.mkdir()
    gridclock("init", "-w", folder)
    gridclock("load", files, "-w", folder)
    days = ("--from", f"{MONTH}-01", "--to", f"{MONTH}-28")
    gridclock("backfill", *days, "--workers", 1, "-w", folder)
    with suppress(RuntimeError):  # It settles, and the mismatches then stop it.
        gridclock("month", "close", MONTH, "--name", "Analyst", "-w", folder)
    seconds = {name: gridclock(*words, "-w", folder).cpu_s for name, words in MEASURED.items()}
    for made in ("cache", "warehouse.data"):
        shutil.rmtree(folder / made, ignore_errors=True)
    (folder / "warehouse.duckdb").unlink()
    return seconds | {"The first refresh": gridclock("sql", "select 1", "-w", folder).cpu_s}


def main():
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(1) as thread:
        folder = Path(scratch)
        write_month(files := folder / "files")
        released = Gridclock.released(folder / "source")
        theirs = thread.submit(measure, released, files, folder / "released")
        now, before = measure(Gridclock(), files, folder / "now"), theirs.result()
    print(f"{'':24}{'Released':>10}{'This':>10}{'Ratio':>8}")
    for name, seconds in now.items():
        print(f"{name:24}{before[name]:10.1f}{seconds:10.1f}{before[name] / seconds:8.1f}")


if __name__ == "__main__":
    main()
