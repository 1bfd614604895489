"""Determine the level and cap of each zone, hour and direction."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridclock.core.calendar import HOUR
from gridclock.settings.congestion import CriSettings
from gridclock.solvers.arrays import NOISE_MW, Floats, totals
from gridclock.solvers.cri.caps import Caps
from gridclock.solvers.cri.shifts import movable_mw, shift_injections, zone_shifts
from gridclock.solvers.grid import Network, bus_injections
from gridclock.solvers.grid.cases import branch_names, n_1_blocks, worst_rows
from gridclock.solvers.grid.injections import bus_loads
from gridclock.solvers.grid.states import States, states
from gridclock.solvers.grid.worst import WorstFlows
from gridclock.tables.frames import Frames

CAP_STEP_MW = 0.1
LEVELS = np.array(["low", "medium", "high"])
ROUNDING = {"flow_mw": 3, "n_1_flow_mw": 3, "movable_mw": 3, "sensitivity": 6}


@dataclass(frozen=True)
class Determination:
    cri: pd.DataFrame
    branch_loadings: pd.DataFrame
    skipped_outages: pd.DataFrame
    gap_pct: pd.Series
    """By period: how far schedules and loads differ, against the larger of them."""


def determine(
    tables: Frames, offered: pd.DataFrame, starts: pd.DatetimeIndex, rules: CriSettings
) -> Determination:
    """Run N-1 on every period. An hour takes its worst period.

    `offered` holds the `mw` of bids by time, cri_zone and direction.
    """
    network = Network.from_frames(tables["buses"], tables["branches"])
    injections = bus_injections(network, tables, starts)
    shifts, movable = zone_shifts(tables["buses"]), movable_mw(tables, offered, starts)
    loads = bus_loads(network, tables, starts)
    gap_pct = np.zeros(len(starts))
    levels, loadings, skipped = [], [], []
    for state in states(network, tables, injections, starts):
        grid, hours = state.network, starts[state.periods].floor(HOUR)
        caps = Caps(state, shift_injections(grid, tables, rules), rules.min_sensitivity)
        worst = WorstFlows(state.flows)
        for outages, lodf in n_1_blocks(grid):
            caps.add(outages, lodf)
            worst.add(outages, lodf)
        levels.append(_levels(grid, caps, movable[:, state.periods], shifts, hours))
        loadings.append(_loadings(state, worst, hours))
        skipped.append(_product(grid.branches[grid.splitting_outages].rename("branch"), hours))
        gap_pct[state.periods] = _gap_pct(state, injections, loads)
    return Determination(
        cri=worst_levels(pd.concat(levels)),
        branch_loadings=_worst_loadings(pd.concat(loadings)),
        skipped_outages=pd.concat(skipped).drop_duplicates(),
        gap_pct=pd.Series(gap_pct, starts),
    )


def period_levels(
    tables: Frames, movable: Floats, starts: pd.DatetimeIndex, rules: CriSettings
) -> pd.DataFrame:
    """The level of each period on its own, given what each zone can move in it."""
    network = Network.from_frames(tables["buses"], tables["branches"])
    shifts, levels = zone_shifts(tables["buses"]), []
    for state in states(network, tables, bus_injections(network, tables, starts), starts):
        grid, own = state.network, state.periods
        caps = Caps(state, shift_injections(grid, tables, rules), rules.min_sensitivity)
        for outages, lodf in n_1_blocks(grid):
            caps.add(outages, lodf)
        levels.append(_levels(grid, caps, movable[:, own], shifts, starts[own]))
    return pd.concat(levels)


def _levels(
    network: Network, caps: Caps, movable: Floats, shifts: pd.MultiIndex, hours: pd.DatetimeIndex
) -> pd.DataFrame:
    room, branch, sensitivity = caps.mw.ravel(), caps.branch.ravel(), caps.sensitivity.ravel()
    cap = np.floor((room + NOISE_MW) / CAP_STEP_MW).clip(min=0) * CAP_STEP_MW
    is_high, is_low = cap == 0, room + NOISE_MW >= movable.ravel()
    rank = np.select([is_high, is_low], [2, 0], default=1)
    limit = pd.Series(network.limit_mw).reindex(branch).to_numpy()
    return _product(shifts, hours).assign(
        rank=rank,
        shortfall=-room,
        level=LEVELS[rank],
        cap_mw=np.where(rank > 0, cap.round(1), np.nan),
        branch=branch_names(network, branch),
        outage=branch_names(network, caps.outage.ravel()),
        flow_mw=limit - room * sensitivity,
        limit_mw=limit,
        sensitivity=sensitivity,
        movable_mw=movable.ravel(),
    )


def worst_levels(levels: pd.DataFrame) -> pd.DataFrame:
    """Rows of `cri`: for each time, zone and direction, the one with least room."""
    worst = worst_rows(levels, ["time", "cri_zone", "direction"], ["rank", "shortfall"])
    return worst.drop(columns=["rank", "shortfall"]).round(ROUNDING)


def _loadings(state: States, worst: WorstFlows, hours: pd.DatetimeIndex) -> pd.DataFrame:
    network = state.network
    live = network.in_service
    return _product(network.branches[live].rename("branch"), hours).assign(
        limit_mw=np.where(network.monitored, network.limit_mw, np.nan)[live].repeat(len(hours)),
        flow_mw=state.flows[live].ravel(),
        n_1_flow_mw=worst.flow[live].ravel(),
        outage=branch_names(network, worst.outage[live].ravel()),
    )


def _worst_loadings(loadings: pd.DataFrame) -> pd.DataFrame:
    intact, worst = (
        worst_rows(loadings.assign(size=loadings[flow].abs()), ["time", "branch"], ["size"])
        for flow in ("flow_mw", "n_1_flow_mw")
    )
    one_percent = worst["limit_mw"].where(worst["limit_mw"] > 0) / 100
    hourly = worst.assign(
        flow_mw=intact["flow_mw"],
        loading_pct=(intact["size"] / one_percent).round(2),
        n_1_loading_pct=(worst["size"] / one_percent).round(2),
    )
    return hourly.drop(columns="size").round(ROUNDING)


def _product(rows: pd.Index, hours: pd.DatetimeIndex) -> pd.DataFrame:
    """The labels of a raveled array that has `rows` by `hours`."""
    times = hours[np.tile(np.arange(len(hours)), len(rows))]
    return rows.repeat(len(hours)).to_frame(index=False).assign(time=times)


def _gap_pct(state: States, injections: Floats, loads: Floats) -> Floats:
    """One island's surplus does not make up for another's shortage."""
    network, load = state.network, loads[:, state.periods].sum(axis=0)
    gaps = totals(network.islands, len(network.references), injections[:, state.periods])
    gap = np.maximum(gaps.clip(min=0).sum(axis=0), -gaps.clip(max=0).sum(axis=0))
    return np.asarray(100 * gap / np.maximum(load, load + gaps.sum(axis=0)).clip(min=NOISE_MW))
