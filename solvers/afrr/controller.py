"""The output of each area's local controller, which the price rule of August 2024 reads."""

import numpy as np
import pandas as pd

from gridclock.settings.replay import ControlSettings
from gridclock.solvers.afrr.arrays import CYCLE_US, microseconds, positions, rounded
from gridclock.solvers.afrr.control.grid import UNIT, grid_of
from gridclock.solvers.afrr.control.requests import requests_of
from gridclock.solvers.afrr.demand import Demand
from gridclock.solvers.arrays import Floats, totals
from gridclock.tables.frames import Frames


def controller_outputs(
    demand: Demand, cycles: pd.DataFrame, tables: Frames, bids: pd.DataFrame
) -> Floats:
    """By cycle and area: the supplied output, or else the sum of our requests to providers.

    That sum is the selected volume, less what providers with a ramp limit have yet to reach.
    """
    times, areas = demand.times, demand.areas
    selected_mw = (cycles["residual_mw"] - cycles["unsatisfied_mw"]).to_numpy()
    output_mw = selected_mw.reshape(len(times), len(areas)).copy()
    units = pd.concat(
        [tables["providers"].dropna(subset="ramp_mw_min")[UNIT], tables["afrr_requests"][UNIT]]
    )
    grid = grid_of(cycles["time"], units[units["area"].isin(areas)])
    if len(grid.units):
        requests = requests_of(grid, {**tables, "afrr_cycles": cycles}, bids, ControlSettings())
        lag_mw = (requests.request_mw - requests.target_mw).reshape(len(grid.times), -1)
        lag_mw = lag_mw[np.searchsorted(grid.times, times - times % CYCLE_US)]
        output_mw += totals(positions(grid.units["area"], areas), len(areas), lag_mw.T).T
    supplied = tables["controller_outputs"].dropna(subset="mw")
    cycle = pd.Index(times // CYCLE_US).get_indexer(microseconds(supplied["time"]) // CYCLE_US)
    is_used = cycle >= 0
    cell = (cycle[is_used], positions(supplied["area"], areas)[is_used])
    output_mw[cell] = supplied["mw"].to_numpy()[is_used]
    return rounded(output_mw)
