"""What providers were asked for and gave, by the minute, from 4-second values."""

import numpy as np
import pandas as pd

from gridclock.core.calendar import CYCLE, CYCLE_HOURS, MINUTE
from gridclock.settings.replay import ControlSettings
from gridclock.solvers.afrr.arrays import NOISE_MW, as_times, microseconds, names_at, positions
from gridclock.solvers.afrr.control.grid import Grid
from gridclock.solvers.afrr.control.requests import Requests
from gridclock.solvers.arrays import Floats, Mask, totals

DIRECTIONS = pd.Index(["down", "up"])
SIGNS = np.array([-1.0, 1.0])
CYCLES_A_MINUTE = MINUTE // CYCLE
ENERGY_DECIMALS = 9


def delivery(
    grid: Grid,
    requests: Requests,
    measured_mw: Floats,
    is_wanted: Mask,
    mfrr: pd.DataFrame,
    rules: ControlSettings,
) -> pd.DataFrame:
    """The table `afrr_delivery`.

    A measurement includes any mFRR instruction, so the band is moved by that. A cycle with no
    measurement counts neither as energy nor as a deviation.
    """
    is_counted = requests.is_due & is_wanted
    requested_mw = _by_direction(requests.request_mw)
    given_mw = requested_mw if rules.assume_delivery else _by_direction(np.nan_to_num(measured_mw))
    instructed_mw = _instructed_mw(grid, mfrr, np.maximum(given_mw - requested_mw, 0.0), is_counted)
    if rules.assume_delivery:
        given_mw = given_mw + instructed_mw
        outside_mw = unmeasured_mw = np.zeros_like(given_mw)
    else:
        outside_mw = _outside_band_mw(requests, measured_mw - instructed_mw @ SIGNS, rules)
        unmeasured_mw = requested_mw * np.isnan(measured_mw)[..., None]
    requested_mwh, measured_mwh, outside_mwh, unmeasured_mwh = (
        _by_minute(mw, is_counted) for mw in (requested_mw, given_mw, outside_mw, unmeasured_mw)
    )
    is_listed = (requested_mwh > 0) | (measured_mwh > 0) | (outside_mwh > 0)
    minute, unit, direction = np.nonzero(is_listed)
    return grid.units.take(unit).assign(
        time=as_times(grid.times[minute * CYCLES_A_MINUTE]),
        direction=names_at(DIRECTIONS, direction),
        requested_mwh=requested_mwh[is_listed],
        measured_mwh=measured_mwh[is_listed],
        outside_band_mwh=outside_mwh[is_listed],
        unmeasured_mwh=unmeasured_mwh[is_listed],
    )


def _outside_band_mw(requests: Requests, afrr_mw: Floats, rules: ControlSettings) -> Floats:
    """A deviation is booked in the direction of the request, or in its own if there is none."""
    beyond_mw = np.nan_to_num(afrr_mw - afrr_mw.clip(*requests.band_mw(rules)))
    side = np.where(requests.request_mw != 0, requests.request_mw, beyond_mw)
    return _by_direction(np.copysign(beyond_mw, side))


def _instructed_mw(grid: Grid, mfrr: pd.DataFrame, surplus_mw: Floats, is_counted: Mask) -> Floats:
    """The mFRR instructions, on the grid and by direction.

    One names no area, so a provider's areas share it by their power beyond the request, or equally.
    """
    provider, names = pd.factorize(grid.units["provider"])
    quarter_hour = pd.Index(grid.starts).get_indexer(microseconds(mfrr["time"]))
    is_up = (mfrr["direction"] == "up").to_numpy(int)
    instructed_mw = np.zeros((len(grid.starts) + 1, 1, len(names) + 1, 2))  # -1 is off the grid.
    cell = (quarter_hour, positions(mfrr["provider"], names), is_up)
    np.add.at(instructed_mw[:, 0], cell, mfrr["mw"].to_numpy())
    weight = (surplus_mw + NOISE_MW) * is_counted[..., None]
    total = totals(provider, len(names), weight.swapaxes(0, 2))[provider].swapaxes(0, 2)
    return np.asarray(instructed_mw[:-1, :, provider] * weight / np.maximum(total, NOISE_MW))


def _by_direction(mw: Floats) -> Floats:
    return np.stack([np.maximum(sign * mw, 0.0) for sign in SIGNS], axis=-1)


def _by_minute(mw: Floats, is_counted: Mask) -> Floats:
    cycles = (mw * is_counted[..., None]).reshape(-1, CYCLES_A_MINUTE, *mw.shape[2:])
    return np.asarray(np.round(cycles.sum(axis=1) * CYCLE_HOURS, ENERGY_DECIMALS) + 0.0)
