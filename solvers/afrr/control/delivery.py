"""What providers were asked for and gave, by the minute, from 4-second values."""

import numpy as np
import pandas as pd

from gridclock.core.calendar import CYCLE, CYCLE_HOURS, MINUTE
from gridclock.settings.replay import ControlSettings
from gridclock.solvers.afrr.arrays import (
    CYCLE_US,
    NOISE_MW,
    QUARTER_HOUR_US,
    as_times,
    microseconds,
    names_at,
    positions,
)
from gridclock.solvers.afrr.control.grid import Grid
from gridclock.solvers.afrr.control.requests import Requests
from gridclock.solvers.arrays import Floats, Ints, Mask, totals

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
    measurement counts neither as aFRR nor as a deviation: it is taken to hold the instruction.
    """
    is_counted = requests.is_due & is_wanted
    requested_mw = _by_direction(requests.request_mw)
    is_unmeasured = np.isnan(measured_mw)
    given_mw = requests.request_mw if rules.assume_delivery else np.nan_to_num(measured_mw)
    instructed_mw = _instructed_mw(grid, mfrr, given_mw - requests.request_mw, is_counted)
    if rules.assume_delivery:
        seen_mw = requested_mw + instructed_mw
        outside_mw = unmeasured_mw = np.zeros_like(seen_mw)
    else:
        seen_mw = _by_direction(given_mw)
        outside_mw = _outside_band_mw(requests, measured_mw - instructed_mw @ SIGNS, rules)
        unmeasured_mw = requested_mw * is_unmeasured[..., None]
    requested_mwh, measured_mwh, outside_mwh, unmeasured_mwh = (
        _by_minute(mw, is_counted) for mw in (requested_mw, seen_mw, outside_mw, unmeasured_mw)
    )
    is_listed = (requested_mwh > 0) | (measured_mwh > 0) | (outside_mwh > 0)
    if len(mfrr) and not rules.assume_delivery:
        measured_mwh += _by_minute(instructed_mw, is_counted & is_unmeasured)
        is_listed |= (measured_mwh > 0) & is_listed.any(axis=-1, keepdims=True)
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


def _instructed_mw(grid: Grid, mfrr: pd.DataFrame, beyond_mw: Floats, is_counted: Mask) -> Floats:
    """The mFRR instructions, on the grid and by direction.

    One that names no area is shared by the provider's areas: by their power beyond the request in
    its direction, or equally.
    """
    is_placed = mfrr["area"].notna()
    placed, loose = mfrr[is_placed], mfrr[~is_placed]
    instructed_mw = _in_force_mw(grid, placed, grid.unit_of(placed), len(grid.units))
    if len(loose):
        provider, names = pd.factorize(grid.units["provider"])
        loose_mw = _in_force_mw(grid, loose, positions(loose["provider"], names), len(names))
        weight = (_by_direction(beyond_mw) + NOISE_MW) * is_counted[..., None]
        total = totals(provider, len(names), weight.swapaxes(0, 2))[provider].swapaxes(0, 2)
        instructed_mw += loose_mw[:, :, provider] * weight / np.maximum(total, NOISE_MW)
    return instructed_mw


def _in_force_mw(grid: Grid, mfrr: pd.DataFrame, column: Ints, count: int) -> Floats:
    """Mean power by cycle, column and direction. A direct one runs on for a quarter-hour more."""
    time, is_direct = microseconds(mfrr["time"]), (mfrr["activation"] == "direct").to_numpy()
    time = time - time % QUARTER_HOUR_US
    start = np.where(is_direct, np.maximum(time, microseconds(mfrr["starts_at"])), time)
    end = time + QUARTER_HOUR_US * (1 + is_direct)
    first, last = np.searchsorted(grid.times, [start - CYCLE_US + 1, end])
    is_up, mw = (mfrr["direction"] == "up").to_numpy(int), mfrr["mw"].to_numpy()
    power_mw = np.zeros((len(grid.times), count, 2))
    for row in np.flatnonzero(column >= 0):
        cycles = slice(first[row], last[row])
        share = np.minimum((grid.times[cycles] - start[row]) / CYCLE_US + 1, 1.0)
        power_mw[cycles, column[row], is_up[row]] += mw[row] * share
    return power_mw.reshape(*grid.shape[:2], count, 2)


def _by_direction(mw: Floats) -> Floats:
    return np.stack([np.maximum(sign * mw, 0.0) for sign in SIGNS], axis=-1)


def _by_minute(mw: Floats, is_counted: Mask) -> Floats:
    cycles = (mw * is_counted[..., None]).reshape(-1, CYCLES_A_MINUTE, *mw.shape[2:])
    return np.asarray(np.round(cycles.sum(axis=1) * CYCLE_HOURS, ENERGY_DECIMALS) + 0.0)
