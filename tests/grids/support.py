"""Made-up grid models, and our flows on a grid that has been read."""

import warnings
from pathlib import Path

import pandas as pd

import gridclock
from gridclock.engine.gates import check_inputs
from gridclock.solvers.grid import Network, balance, bus_injections, capacity_by_bus
from gridclock.tables import TABLES
from gridclock.tables.frames import empty
from tests.formats.support import read

SAMPLES = Path(__file__).with_name("samples")


def computed(stage, sample, **settings):
    with warnings.catch_warnings(action="ignore", category=gridclock.GridclockWarning):
        return gridclock.compute(stage, SAMPLES / sample, settings=settings)


def our_flows(path, step=0, **replaced):
    tables = {name: empty(table) for name, table in TABLES.items()} | read(path)[0] | replaced
    check_inputs(tables, [])
    grid = Network.from_frames(tables["buses"], tables["branches"])
    times = pd.DatetimeIndex(tables["loads"]["time"].unique()).sort_values()
    injections = bus_injections(grid, tables, times[[step]])
    balanced = balance(grid, injections, capacity_by_bus(grid, tables["units"]))
    return dict(zip(tables["branches"]["branch"], grid.flows(balanced)[:, 0], strict=True))
