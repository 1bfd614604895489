"""What providers were asked for and gave, by the minute, from 4-second values."""

import numpy as np
import pandas as pd

from gridclock.calendar import CYCLE, HOUR, MINUTE
from gridclock.settings.replay import ControlSettings
from gridclock.solvers.afrr.arrays import Flags, Floats, as_times, microseconds, names_at
from gridclock.solvers.afrr.control.grid import Grid
from gridclock.solvers.afrr.control.requests import Requests

DIRECTIONS = pd.Index(["down", "up"])
SIGNS = np.array([-1.0, 1.0])
CYCLES_A_MINUTE = MINUTE // CYCLE
ENERGY_DECIMALS = 9


def delivery(
    grid: Grid,
    requests: Requests,
    measured_mw: Floats,
    is_wanted: Flags,
    mfrr: pd.DataFrame,
    rules: ControlSettings,
) -> pd.DataFrame:
    """The table `afrr_delivery`.

    A measurement includes any mFRR instruction, so the band is moved by that. A cycle with no
    measurement counts neither as energy nor as a deviation.
    """
    is_counted = requests.is_due & is_wanted
    instructed_mw = _instructed_mw(grid, mfrr)
    requested_mwh = _by_minute(_by_direction(requests.request_mw), is_counted)
    if rules.assume_delivery:
        given_mw = _by_direction(requests.request_mw) + instructed_mw
        outside_mw = np.zeros_like(given_mw)
    else:
        given_mw = _by_direction(np.nan_to_num(measured_mw))
        outside_mw = _outside_band_mw(requests, measured_mw - instructed_mw @ SIGNS, rules)
    measured_mwh, outside_mwh = (_by_minute(mw, is_counted) for mw in (given_mw, outside_mw))
    is_listed = (requested_mwh > 0) | (measured_mwh > 0) | (outside_mwh > 0)
    minute, unit, direction = np.nonzero(is_listed)
    return grid.units.take(unit).assign(
        time=as_times(grid.times[minute * CYCLES_A_MINUTE]),
        direction=names_at(DIRECTIONS, direction),
        requested_mwh=requested_mwh[is_listed],
        measured_mwh=measured_mwh[is_listed],
        outside_band_mwh=outside_mwh[is_listed],
    )


def _outside_band_mw(requests: Requests, afrr_mw: Floats, rules: ControlSettings) -> Floats:
    """A deviation is booked in the direction of the request, or in its own if there is none."""
    beyond_mw = np.nan_to_num(afrr_mw - afrr_mw.clip(*requests.band_mw(rules)))
    side = np.where(requests.request_mw != 0, requests.request_mw, beyond_mw)
    return _by_direction(np.copysign(beyond_mw, side))


def _instructed_mw(grid: Grid, mfrr: pd.DataFrame) -> Floats:
    """Each quarter-hour's mFRR instructions, by unit and direction, for any of its cycles."""
    units = grid.units.assign(unit=np.arange(len(grid.units)))
    rows = mfrr.merge(units, on="provider")
    quarter_hour = pd.Index(grid.starts).get_indexer(microseconds(rows["time"]))
    cell = (quarter_hour, 0, rows["unit"], (rows["direction"] == "up").to_numpy(int))
    instructed_mw = np.zeros((len(grid.starts) + 1, 1, len(grid.units), 2))
    np.add.at(instructed_mw, cell, rows["mw"].to_numpy())
    return instructed_mw[:-1]


def _by_direction(mw: Floats) -> Floats:
    return np.stack([np.maximum(sign * mw, 0.0) for sign in SIGNS], axis=-1)


def _by_minute(mw: Floats, is_counted: Flags) -> Floats:
    cycles = (mw * is_counted[..., None]).reshape(-1, CYCLES_A_MINUTE, *mw.shape[2:])
    return np.asarray(np.round(cycles.sum(axis=1) * (CYCLE / HOUR), ENERGY_DECIMALS) + 0.0)
