"""Resolve a month's mismatches and write its report, beside the released commit.

The month is a made-up February of two areas with every 4-second cycle, loaded as a settlement
analyst gets it, and with one mismatch a day. Each side loads, matches and settles it itself.

Run from the repository's root: python benchmarks/month.py
"""

import tempfile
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
    gridclock("init", cwd=folder)
    gridclock("load", files, cwd=folder)
    with suppress(RuntimeError):  # It matches and settles, and the mismatches then stop it.
        gridclock("month", "close", MONTH, "--name", "Analyst", cwd=folder)
    for name, command in MEASURED.items():
        yield name, gridclock(*command, cwd=folder).cpu_s


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_month(files := folder / "files")
        now = dict(measure(Gridclock(), files, folder / "now"))
        released = Gridclock.released(folder / "source")
        for name, before in measure(released, files, folder / "released"):
            print(
                f"{name}: {now[name]:.1f} s of CPU, released {before:.1f} s, "
                f"{before / now[name]:.1f} times faster",
                flush=True,
            )


if __name__ == "__main__":
    main()
