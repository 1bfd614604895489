"""The limit in force on each border: the least that anyone submitted, under its technical cap."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridclock.solvers.afrr.arrays import (
    QUARTER_HOUR_US,
    as_times,
    microseconds,
    names_at,
    positions,
    rows_in_force,
)
from gridclock.solvers.arrays import Floats, Ints
from gridclock.tables.replay import COMPUTED, bidding_zones

BASES = pd.Index(["submitted", "technical", "bidding_zone"])
SUBMITTED, TECHNICAL, BIDDING_ZONE, NO_ROW = 0, 1, 2, -1
NEVER = np.iinfo(np.int64).max


@dataclass(frozen=True)
class BorderLimits:
    """By change and border. A border is named by its code: exporter x areas + importer."""

    areas: pd.Index
    codes: Ints
    changes: Ints
    """The start of each quarter-hour that has cycles, and every change within those."""
    limit_mw: Floats
    basis: Ints
    set_by: Ints
    submitters: pd.Index

    def at(self, times: Ints) -> Floats:
        return self.limit_mw[np.searchsorted(self.changes, times, "right") - 1]

    def frame(self) -> pd.DataFrame:
        """The table `afrr_limits`."""
        is_new = np.zeros(self.basis.shape, bool)
        for values in (self.limit_mw, self.basis, self.set_by):
            is_new[1:] |= values[1:] != values[:-1]
        is_new[self.changes % QUARTER_HOUR_US == 0] = True
        change, border = np.nonzero(is_new & (self.basis != NO_ROW))
        tail, head = np.divmod(self.codes[border], len(self.areas))
        limit_mw = self.limit_mw[change, border]
        return pd.DataFrame(
            {
                "time": as_times(self.changes[change]),
                "from_area": names_at(self.areas, tail),
                "to_area": names_at(self.areas, head),
                "limit_mw": np.where(np.isinf(limit_mw), np.nan, limit_mw),
                "basis": names_at(BASES, self.basis[change, border]),
                "set_by": names_at(self.submitters, self.set_by[change, border]),
            }
        )


def border_codes(rows: pd.DataFrame, areas: pd.Index) -> Ints:
    """Each row's border; -1 if it leads to an area that is not listed."""
    tail, head = positions(rows["from_area"], areas), positions(rows["to_area"], areas)
    return np.where((tail >= 0) & (head >= 0), tail * len(areas) + head, -1)


def opposite_codes(codes: Ints, areas: int) -> Ints:
    return codes % areas * areas + codes // areas


def border_limits(
    areas: pd.DataFrame, borders: pd.DataFrame, technical: pd.DataFrame, times: Ints
) -> BorderLimits:
    """A direction with no row in force is closed, or unlimited inside a bidding zone."""
    names = pd.Index(areas["area"])
    borders = borders.assign(code=border_codes(borders, names))
    borders = borders[borders["code"] >= 0].sort_values("time", kind="stable", na_position="first")
    zone = pd.factorize(bidding_zones(areas))[0]
    inside = np.flatnonzero((zone[:, None] == zone) & ~np.eye(len(zone), dtype=bool))
    codes = np.union1d(borders["code"].unique(), inside)
    codes = np.union1d(codes, opposite_codes(codes, len(names)))
    changes = _changes(microseconds(borders["time"]), times)

    submitters = pd.Index(borders["submitted_by"].dropna().unique()).sort_values()
    limit_mw, basis, set_by = _least_submitted(borders, submitters, codes, changes)
    basis[(basis == NO_ROW) & np.isin(codes, inside)] = BIDDING_ZONE
    limit_mw[basis == NO_ROW] = 0.0
    caps = technical["limit_mw"].groupby(border_codes(technical, names)).min()
    cap_mw = caps.reindex(codes, fill_value=np.inf).to_numpy()
    is_capped = limit_mw > cap_mw
    basis[is_capped], set_by[is_capped] = TECHNICAL, -1
    return BorderLimits(
        names, codes, changes, np.minimum(limit_mw, cap_mw), basis, set_by, submitters
    )


def _changes(since: Ints, times: Ints) -> Ints:
    quarter_hours, since = np.unique(times // QUARTER_HOUR_US), np.unique(since)
    within = since[np.isin(since // QUARTER_HOUR_US, quarter_hours)]
    return np.union1d(quarter_hours * QUARTER_HOUR_US, within)


def _least_submitted(
    borders: pd.DataFrame, submitters: pd.Index, codes: Ints, changes: Ints
) -> tuple[Floats, Ints, Ints]:
    """Of equal limits, the first submitter by name is said to have set it."""
    border = np.searchsorted(codes, borders["code"].to_numpy())
    submitter = positions(borders["submitted_by"], submitters)
    _, first, series = np.unique(
        submitter * len(codes) + border, return_index=True, return_inverse=True
    )
    rows = rows_in_force(series, microseconds(borders["time"]), len(first), changes)
    rows[changes[:, None] >= _ends(borders)[rows]] = -1
    offered_mw = borders["limit_mw"].fillna(np.inf).to_numpy()
    limit_mw = np.full((len(changes), len(codes)), np.inf)
    basis, set_by = np.full(limit_mw.shape, NO_ROW), np.full(limit_mw.shape, -1)
    for row, own, who in zip(rows.T, border[first], submitter[first], strict=True):
        is_least = (row >= 0) & (offered_mw[row] < limit_mw[:, own])
        limit_mw[is_least, own], set_by[is_least, own] = offered_mw[row[is_least]], who
        basis[row >= 0, own] = SUBMITTED
    return limit_mw, basis, set_by


def _ends(borders: pd.DataFrame) -> Ints:
    """A computed limit lapses with its hour, or when a submitted one for its border begins.

    It would otherwise hold on in a replay of several hours, but not in that of the next alone.
    """
    since, is_computed = microseconds(borders["time"]), borders["submitted_by"] == COMPUTED
    submitted = pd.Series(since, borders.index).mask(is_computed, NEVER)
    hour_end = (since // (4 * QUARTER_HOUR_US) + 1) * 4 * QUARTER_HOUR_US
    ends = np.minimum(hour_end, submitted.groupby(borders["code"]).transform("min").to_numpy())
    return np.where(is_computed & borders["time"].notna() & (since < ends), ends, NEVER)
