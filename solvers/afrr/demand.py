"""Demand by cycle and area: who is connected, and which part has a price."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridclock.core.errors import RowError
from gridclock.solvers.afrr.arrays import (
    CYCLE_US,
    QUARTER_HOUR_US,
    as_times,
    during,
    microseconds,
    names_at,
    positions,
    rows_in_force,
)
from gridclock.solvers.arrays import Floats, Ints, Mask

MISSING_DEMAND = "Its demand is missing."


@dataclass(frozen=True)
class Demand:
    """A cycle is a time at which any area has a row."""

    areas: pd.Index
    times: Ints
    mw: Floats
    """NaN where it is missing."""
    is_off: Mask
    """Where a supplied disconnection, or the platform's fall-back, holds."""

    @property
    def is_connected(self) -> Mask:
        return ~(self.is_off | np.isnan(self.mw))

    def missing_spells(self) -> pd.DataFrame:
        """Rows for `disconnections`. A spell ends with its quarter-hour, as a run may do."""
        is_missing = np.isnan(self.mw) & ~self.is_off
        follows = np.diff(self.times // CYCLE_US) == 1
        follows &= np.diff(self.times // QUARTER_HOUR_US) == 0
        goes_on = np.pad(is_missing[:-1] & is_missing[1:] & follows[:, None], ((1, 1), (0, 0)))
        area, first = np.nonzero((is_missing & ~goes_on[:-1]).T)
        _, last = np.nonzero((is_missing & ~goes_on[1:]).T)
        return pd.DataFrame(
            {
                "start": as_times(self.times[first]),
                "end": as_times(self.times[last] + CYCLE_US),
                "area": names_at(self.areas, area),
                "reason": MISSING_DEMAND,
            }
        )


def demand_of(demand: pd.DataFrame, areas: pd.Index, disconnections: pd.DataFrame) -> Demand:
    cycle, times = pd.factorize(microseconds(demand["time"]), sort=True)
    one_time_per_cycle("demand", times)
    mw = np.full((len(times), len(areas)), np.nan)
    mw[cycle, positions(demand["area"], areas)] = demand["mw"].to_numpy()
    # A spell that names no area is the platform's. Its position, -1, is a column of its own.
    is_off = during(disconnections, positions(disconnections["area"], areas), len(areas) + 1, times)
    return Demand(areas, times, mw, is_off[:, :-1] | is_off[:, -1:])


def one_time_per_cycle(table: str, times: Ints) -> None:
    """Each row counts for 4 seconds of energy, so closer rows would count some twice."""
    if len(crowded := times[1:][np.diff(times // CYCLE_US) == 0]):
        raise RowError(
            "This time lies in the same 4-second cycle as an earlier one.",
            "Give one time for each cycle, the same in all its rows.",
            table,
            {"time": as_times(crowded)[0]},
            "time",
        )


@dataclass(frozen=True)
class Elasticity:
    """By change, direction (down, up) and area."""

    changes: Ints
    threshold_mw: Floats
    """Infinite where all demand is served at any price."""
    price: Floats

    def at(self, time: int, demand_mw: Floats) -> tuple[Floats, Floats]:
        """The elastic part of each demand, with its sign, and the prices."""
        change = np.searchsorted(self.changes, time, "right") - 1
        down_mw, up_mw = self.threshold_mw[change]
        return demand_mw - demand_mw.clip(-down_mw, up_mw), self.price[change]


def elasticity_of(elastic: pd.DataFrame, areas: pd.Index, first_cycle: int) -> Elasticity:
    elastic = elastic.sort_values("time", kind="stable", na_position="first")
    since = microseconds(elastic["time"])
    changes = np.union1d(since, [first_cycle])
    is_up = (elastic["direction"] == "up").to_numpy()
    series = is_up * len(areas) + positions(elastic["area"], areas)
    row = rows_in_force(series, since, 2 * len(areas), changes).reshape(-1, 2, len(areas))
    threshold_mw, price = (
        np.append(elastic[name].to_numpy(), np.nan)[row]
        for name in ("threshold_mw", "price_eur_mwh")
    )
    return Elasticity(changes, np.where(np.isnan(price), np.inf, threshold_mw), price)
