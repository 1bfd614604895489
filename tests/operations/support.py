"""Small made-up workspaces, and ways to compare them and to wait for processes."""

import shutil
import time
from datetime import date

import pandas as pd
import psutil

from gridclock.core.calendar import CYCLE, MINUTE, QUARTER_HOUR, Period, day_period
from gridclock.operations.intake.supply import supply
from gridclock.operations.periods import Asked
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.timeline import FLOWS, run_flow
from tests.support import rows, utc

DAY = date(2026, 3, 10)
NOON = utc("2026-03-10 11:00").to_pydatetime()
PATIENCE_S = 240


def supply_bids(workspace, start=NOON, quarter_hours=2):
    """Three bids of 10 MW in each quarter-hour, in a zone with room for two."""
    times = pd.DataFrame({"time": [start + n * QUARTER_HOUR for n in range(quarter_hours)]})
    bids = pd.DataFrame({"bid": ["a", "b", "c"], "price_eur_mwh": [10, 20, 30]}).assign(
        product="mfrr", provider="P", area="A", direction="up", volume_mw=10, points="dp"
    )
    points = rows("points", "point,cri_zone,kind,max_mw\ndp,Z,su,50")
    supply(workspace, {"bids": times.merge(bids, how="cross"), "points": points}, "bids")
    supply_cap(workspace, 20, start, quarter_hours)


def supply_cap(workspace, cap_mw, start=NOON, quarter_hours=1):
    times = [start + n * QUARTER_HOUR for n in range(quarter_hours)]
    cri = pd.DataFrame({"time": times, "cri_zone": "Z", "direction": "up", "level": "medium"})
    supply(workspace, {"cri": cri.assign(cap_mw=cap_mw)}, "cri")


def supply_midnight(workspace, day):
    """Two areas that are short for two minutes on either side of the start of a day."""
    midnight = day_period(day, workspace.settings.zone).start
    cycles = Period(midnight - 2 * MINUTE, midnight + 2 * MINUTE).starts(CYCLE)
    areas = rows("areas", "area,picasso,igcc\nA,true,true\nB,true,true")
    demand = pd.DataFrame({"time": cycles}).merge(areas[["area"]], how="cross").assign(mw=20)
    bids = pd.DataFrame({"time": [midnight - QUARTER_HOUR, midnight]}).assign(
        bid="x", product="afrr", provider="P", area="A", direction="up", volume_mw=90
    )
    tables = {
        "areas": areas,
        "borders": rows("borders", "from_area,to_area,limit_mw\nA,B,99\nB,A,99"),
        "bids": bids.assign(price_eur_mwh=50),
        "demand": demand,
    }
    supply(workspace, tables, f"midnight of {day}")


def run(workspace, flow, **period):
    slots = Asked(**period).slots(FLOWS[flow], workspace.settings)
    return list(run_flow(workspace, FLOWS[flow], slots))


def available(workspace, start=NOON):
    frame = workspace.snapshot().read("bid_availability", Period(start, start + QUARTER_HOUR))
    return frame.loc[frame["status"] == "available", "bid"].tolist()


def contents(workspace):
    """Every table that has rows, as text."""
    snapshot = workspace.snapshot()
    names = {part.table for version in snapshot.versions() for part in version.parts if part.rows}
    return {name: snapshot.read(name).to_csv() for name in names & set(TABLES)}


def outbox(workspace):
    files = (path for path in workspace.outbox.rglob("[!.]*") if path.is_file())
    return {str(path.relative_to(workspace.outbox)): path.read_bytes() for path in files}


def copy_of(workspace, folder):
    return Workspace.open(shutil.copytree(workspace.root, folder))


def eventually(condition):
    """The first true answer. The deadline is only there to end a test that would hang."""
    deadline = time.monotonic() + PATIENCE_S
    while not (answer := condition()):
        assert time.monotonic() < deadline, "It did not happen."
        time.sleep(0.2)
    return answer


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
