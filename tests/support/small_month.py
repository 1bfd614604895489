"""A made-up February with one busy quarter-hour, as files and a workspace to load them into.

On 1 February at 10:00 Alder and Birch are each asked for 20 MW at 120 EUR/MWh: 600 EUR each.
"""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from gridclock.store.workspace import Workspace
from tests.support import gridclock

BUSY = "2026-02-01 10:00"
BID_HEADER = "time,bid,product,provider,area,direction,volume_mw,price_eur_mwh"
OFFERS = (
    "A-1,afrr,Alder,North,up,20,80",
    "B-1,afrr,Birch,North,up,40,120",
    "S-1,afrr,,South,up,100,60",
)


def csv(header, lines):
    return "\n".join([header, *lines, ""])


def cycles(header, *rows, start=BUSY):
    """Each row in each of a quarter-hour's 225 cycles."""
    times = pd.date_range(start, periods=225, freq="4s")
    return csv(header, (f"{time},{row}" for time in times for row in rows))


def meters(*rows, start=BUSY):
    return cycles("time,provider,area,mw", *rows, start=start)


def bids(*offers, start=BUSY):
    return csv(BID_HEADER, (f"{start},{offer}" for offer in offers))


def busy_quarter_hour(start=BUSY):
    return {
        "areas.csv": "area,picasso,igcc\nNorth,true,true\nSouth,true,true\n",
        "borders.csv": "from_area,to_area,limit_mw\nNorth,South,20\nSouth,North,20\n",
        "providers.csv": "provider,area,max_up_mw\nAlder,North,20\nBirch,North,40\n",
        "bids.csv": bids(*OFFERS, start=start),
        "demand.csv": cycles("time,area,mw", "North,60", "South,10", start=start),
        "afrr_measurements.csv": meters("Alder,North,20", "Birch,North,20", start=start),
    }


def idle_rest():
    """What else the month needs to close: the platform's volumes, and results of 0."""
    times = pd.date_range("2026-02-01", "2026-03-01", freq="15min", inclusive="left")
    idle = [f"{t},{area}" for t in times.drop(pd.Timestamp(BUSY)) for area in ("North", "South")]
    return {
        "afrr_cycles.csv": csv(
            "time,area,demand_mw,afrr_correction_mw,netting_correction_mw,residual_mw,"
            "unsatisfied_mw,price_eur_mwh",
            (f"{key},0,0,0,0,0,60" for key in idle),
        ),
        "platform_volumes.csv": csv(
            "time,area,import_mwh,export_mwh",
            [f"{BUSY},North,5,0", f"{BUSY},South,0,5", *(f"{key},0,0" for key in idle)],
        ),
        "afrr_delivery.csv": csv(
            "time,provider,area,direction,requested_mwh,measured_mwh",
            (f"2026-02-{day:02} 00:00,Alder,North,up,0,0" for day in range(2, 29)),
        ),
    }


@dataclass
class Desk:
    """An analyst's folder: files in `in/`, beside `workspace/`."""

    folder: Path

    def __post_init__(self):
        self.workspace = Workspace.create(self.folder / "workspace")

    def __call__(self, *arguments):
        return gridclock(*arguments, "--workspace", self.workspace.root)

    def must(self, *arguments):
        outcome = self(*arguments)
        assert outcome.code == 0, outcome.err
        return outcome

    def write(self, files):
        paths = [self.folder / "in" / name for name in files]
        for path, text in zip(paths, files.values(), strict=True):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        return paths

    def load(self, files, *options):
        return self.must("load", *self.write(files), *options)

    def replay(self, time=BUSY):
        return self.must("run", "replay", "--time", time.replace(" ", "T"))

    def read(self, table):
        return self.workspace.snapshot().read(table)

    @property
    def last_load(self):
        return self.workspace.snapshot().versions(stage="load")[-1].id
