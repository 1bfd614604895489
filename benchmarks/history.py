"""What a T-10 run, a `status`, a small load and a refresh cost in a workspace ten times as old.

    python benchmarks/history.py [DAYS]

Each made-up day has a border file for every quarter-hour, known from half an hour before, and the
bids, filter run and replay of one quarter-hour. Each command is measured without its imports, in
CPU seconds and in files of the workspace opened. The runs include their refresh of the warehouse.
"""

import gc
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from datetime import date
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd

from gridclock.cli import main as gridclock
from gridclock.core.calendar import DAY, HOUR, MINUTE, QUARTER_HOUR, day_period, now
from gridclock.core.process import own_the_process
from gridclock.operations.intake.supply import supply
from gridclock.operations.intake.writing import write_supplied
from gridclock.store import catalogue, records
from gridclock.store.manifest import LOAD
from gridclock.store.provenance import new_run
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.tables.frames import conform
from gridclock.timeline import flow_named, run_flow

DAYS = 6
SETTINGS = "[operations]\nlook_back_days = 3\n"
"""So that `status` has as many days to show in the young workspace as in the old."""
TODAY = date(2026, 9, 1)
REPEATS = 7
AREAS = ["North", "South", "East"]
BORDERS = pd.DataFrame(
    [(a, b) for a in AREAS for b in AREAS if a != b], columns=["from_area", "to_area"]
)
BID = {"product": "afrr", "provider": "Alder", "area": "North", "direction": "up"}


def add_day(workspace, day):
    """The border files skip the load's checks, which would take most of the time to build this."""
    period = day_period(day, workspace.settings.zone)
    for number, start in enumerate(period.starts(QUARTER_HOUR)):
        limits = conform(TABLES["borders"], BORDERS.assign(time=start, limit_mw=100 + number))
        run = new_run(LOAD, workspace.settings, now())
        run = run.model_copy(update={"effective_at": start - 30 * MINUTE})
        workspace.publish(run, write_supplied(workspace, "borders", limits, "borders.csv"))
    noon = period.start + 12 * HOUR
    bids = pd.DataFrame(BID | {"bid": ["a", "b"], "volume_mw": 5, "price_eur_mwh": 90})
    demand = pd.DataFrame({"time": noon, "area": AREAS, "mw": 4})
    supply(workspace, {"bids": bids.assign(time=noon), "demand": demand}, "day")
    quiet = replace(workspace, writes_documents=False)
    for flow in map(flow_named, ("filter", "replay")):
        slots = [slot for slot in flow.slots(day, workspace.settings) if noon in slot.period]
        list(run_flow(quiet, flow, slots))


def commands(folder, repeat):
    file = folder / "borders.csv"
    BORDERS.assign(time=f"{TODAY + DAY} 00:00", limit_mw=repeat).to_csv(file, index=False)
    return {
        "T-10 run": ["run", "filter", "--time", f"{TODAY}T12:00"],
        "replay of an hour": ["run", "replay", "--time", f"{TODAY}T12:00"],
        "status": ["status"],
        "small load": ["load", str(file)],
        "refresh after it": ["sql", "select count(*) from areas"],
    }


def measure(workspace, arguments, opened):
    """As in a new process, the store remembers nothing."""
    records.read_manifest.cache_clear()
    catalogue._known.cache_clear()
    catalogue._listed_at.cache_clear()
    opened.clear()
    gc.collect()
    started = time.process_time()
    with redirect_stdout(StringIO()), redirect_stderr(StringIO()) as said:
        try:
            gridclock([*arguments, "--workspace", str(workspace.root)])
        except SystemExit as stop:
            if stop.code and arguments != ["status"]:
                raise RuntimeError(said.getvalue()) from None
    seconds = time.process_time() - started
    return seconds, sum(path.startswith(str(workspace.root)) for path in opened)


def costs(workspaces, opened):
    """They take turns, so that a change in the machine's speed touches each of them.

    The first round fills the warehouse, and is left out.
    """
    found = [defaultdict(list) for _ in workspaces]
    for repeat in range(REPEATS + 1):
        for name, arguments in commands(workspaces[0].root.parent, repeat).items():
            for workspace, own in zip(workspaces, found, strict=True):
                own[name].append(measure(workspace, arguments, opened))
    return [{name: np.median(runs[1:], axis=0) for name, runs in own.items()} for own in found]


def aged(folder, days):
    workspace = Workspace.create(folder, SETTINGS)
    areas = pd.DataFrame({"area": AREAS, "picasso": True, "igcc": True})
    supply(workspace, {"areas": areas}, "areas")
    for back in range(days):
        add_day(workspace, TODAY - back * DAY)
    return workspace


def main(days):
    own_the_process()
    opened = []
    sys.addaudithook(lambda event, values: event == "open" and opened.append(str(values[0])))
    with tempfile.TemporaryDirectory() as folder:
        young, old = costs([aged(Path(folder, str(n)), n) for n in (days, 10 * days)], opened)
    print(f"{'':18}{f'{days} days':>22}{f'{10 * days} days':>22}")
    for name in young:
        cells = (f"{cpu:.3f} s, {files:5.0f} files" for cpu, files in (young[name], old[name]))
        print(f"{name:18}" + "".join(f"{cell:>22}" for cell in cells))
    print(f"ratio: {max(old[name][0] / young[name][0] for name in young):.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else DAYS)
