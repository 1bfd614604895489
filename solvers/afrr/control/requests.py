"""Each provider's request: its share by the local merit order, within its ramp limit."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from gridclock.core.calendar import CYCLE, MINUTE
from gridclock.settings.replay import ControlSettings
from gridclock.solvers.afrr.arrays import as_times, during, positions, rounded
from gridclock.solvers.afrr.control.grid import CYCLES, UNIT, Grid
from gridclock.solvers.afrr.ladder import Offers, ladder_of
from gridclock.solvers.afrr.offers import OfferBook
from gridclock.solvers.arrays import Floats, Mask
from gridclock.tables.frames import Frames


@dataclass(frozen=True)
class Requests:
    """Arrays on the grid."""

    is_due: Mask
    """Whether the unit's area has a cycle, or the unit a supplied request."""
    is_suspended: Mask
    target_mw: Floats
    request_mw: Floats
    lowest_mw: Floats
    """Of the recent requests, which the band spans."""
    highest_mw: Floats

    def band_mw(self, rules: ControlSettings) -> tuple[Floats, Floats]:
        def margin(edge_mw: Floats) -> Floats:
            return np.maximum(np.abs(edge_mw) * rules.band_pct / 100, rules.band_floor_mw)

        return self.lowest_mw - margin(self.lowest_mw), self.highest_mw + margin(self.highest_mw)

    def frame(self, grid: Grid, is_wanted: Mask, rules: ControlSettings) -> pd.DataFrame:
        """The table `afrr_requests`, which leaves out providers at rest."""
        is_active = (self.target_mw != 0) | (self.lowest_mw != 0) | (self.highest_mw != 0)
        is_listed = (is_active | self.is_suspended) & self.is_due & is_wanted
        cycle, unit = np.divmod(np.flatnonzero(is_listed), len(grid.units))
        low_mw, high_mw = self.band_mw(rules)
        return grid.units.take(unit).assign(
            time=as_times(grid.times[cycle]),
            request_mw=self.request_mw[is_listed],
            target_mw=self.target_mw[is_listed],
            band_low_mw=rounded(low_mw[is_listed]),
            band_high_mw=rounded(high_mw[is_listed]),
            suspended=self.is_suspended[is_listed],
        )


def requests_of(grid: Grid, tables: Frames, bids: pd.DataFrame, rules: ControlSettings) -> Requests:
    """Each quarter-hour is reached from rest at the start of the one before.

    A request would otherwise depend on all that went before it, and so on where a run begins.
    """
    cycles, suspensions = tables["afrr_cycles"], tables["afrr_suspensions"]
    area, areas = pd.factorize(grid.units["area"])
    asked_mw = cycles["residual_mw"] - cycles["unsatisfied_mw"]
    selected_mw = grid.means(cycles["time"], positions(cycles["area"], areas), len(areas), asked_mw)
    target_mw = rounded(_targets(grid, np.nan_to_num(selected_mw), areas, bids, suspensions))

    is_suspended = _suspended(grid, suspensions)
    supplied_mw = grid.by_unit(tables["afrr_requests"], "request_mw")
    imposed_mw = np.where(is_suspended & np.isnan(supplied_mw), 0.0, supplied_mw)
    ramp_mw_min = grid.units.merge(tables["providers"], on=UNIT, how="left")["ramp_mw_min"]
    path_mw = _ramped(
        grid.with_lead_in(target_mw, 0.0),
        grid.with_lead_in(imposed_mw, np.nan),
        ramp_mw_min.fillna(np.inf).to_numpy() * (CYCLE / MINUTE),
    )
    earlier = rules.band_delay_s // CYCLE.seconds
    recent_mw = sliding_window_view(path_mw[:, CYCLES - earlier :], earlier + 1, axis=1)
    return Requests(
        ~(np.isnan(selected_mw[:, :, area]) & np.isnan(supplied_mw)),
        is_suspended,
        target_mw,
        path_mw[:, CYCLES:],
        recent_mw.min(axis=-1),
        recent_mw.max(axis=-1),
    )


def _targets(
    grid: Grid, selected_mw: Floats, areas: pd.Index, bids: pd.DataFrame, suspensions: pd.DataFrame
) -> Floats:
    bids = bids[bids["area"].isin(areas)]
    book, unit = OfferBook(bids, areas, suspensions), grid.unit_of(bids)
    times, selected_mw = grid.times, selected_mw.reshape(-1, len(areas))
    target_mw = np.zeros((len(times), len(grid.units) + 1))  # Anonymous bids go to the last, -1.
    edges = np.union1d(np.searchsorted(times, book.changes(times)), [len(times)])
    for first, last in pairwise(edges):
        offers = book.at(int(times[first]))
        for area in np.unique(offers.area):
            local = offers.take(offers.area == area)
            units, owner = np.unique(unit[local.row], return_inverse=True)
            shares = _shares(local._replace(area=owner), len(units), selected_mw[first:last, area])
            target_mw[first:last, units] = shares
    return target_mw[:, :-1].reshape(grid.shape)


def _shares(offers: Offers, owners: int, selected_mw: Floats) -> Floats:
    """By cycle and owner: the merit order is filled, and bids of one price share pro rata."""
    rung_mw = ladder_of(offers, np.full((2, owners), np.nan)).rung_mw[1:-1]
    total_mw = rung_mw.sum(axis=1)
    return np.column_stack([np.interp(selected_mw, total_mw, own_mw) for own_mw in rung_mw.T])


def _suspended(grid: Grid, suspensions: pd.DataFrame) -> Mask:
    provider, names = pd.factorize(grid.units["provider"])
    held = during(
        suspensions, positions(suspensions["provider"], names), len(names) + 1, grid.times
    )
    return held[:, provider].reshape(grid.shape)


def _ramped(target_mw: Floats, imposed_mw: Floats, step_mw: Floats) -> Floats:
    """Follow the target by at most a step a cycle. An imposed request applies at once."""
    path_mw, request_mw = np.empty_like(target_mw), np.zeros_like(target_mw[:, 0])
    for cycle in range(target_mw.shape[1]):
        request_mw = target_mw[:, cycle].clip(request_mw - step_mw, request_mw + step_mw)
        np.copyto(request_mw, imposed_mw[:, cycle], where=~np.isnan(imposed_mw[:, cycle]))
        path_mw[:, cycle] = request_mw
    return rounded(path_mw)
