"""How a zone's production is shifted, and how far it can be."""

import numpy as np
import pandas as pd

from gridclock.core.calendar import HOUR, QUARTER_HOUR
from gridclock.settings.congestion import CriSettings
from gridclock.solvers.arrays import SIGNS, Floats, Mask
from gridclock.solvers.grid import Network, balance, capacity_by_bus, held_values, sum_by_bus
from gridclock.solvers.grid.units import available_mw
from gridclock.tables.frames import Frames


def zone_shifts(buses: pd.DataFrame) -> pd.MultiIndex:
    """Every electrical zone in both directions."""
    zones = sorted(buses["cri_zone"].dropna().unique())
    return pd.MultiIndex.from_product([zones, list(SIGNS)], names=["cri_zone", "direction"])


def shift_injections(network: Network, tables: Frames, rules: CriSettings) -> Floats:
    """By bus and shift: 1 MW more or less in the zone, against the other units of each island."""
    capacity, keys = capacity_by_bus(network, tables["units"]), tables["cri_shift_keys"]
    columns = []
    for zone, direction in zone_shifts(tables["buses"]):
        inside = (tables["buses"]["cri_zone"] == zone).to_numpy()
        supplied = _supplied_weights(network, keys, direction)
        preferred = [supplied, capacity] if rules.shift_key == "max_mw" else [supplied]
        weights = next((w * inside for w in preferred if w[inside].any()), inside)
        shift = SIGNS[direction] * weights / weights.sum()
        columns.append(balance(network, shift[:, None], _counterweights(network, capacity, inside)))
    return np.hstack(columns)


def movable_mw(tables: Frames, offered: pd.DataFrame, starts: pd.DatetimeIndex) -> Floats:
    """By shift and period: what the zone's units can still move, or its offered bids if more."""
    units, shifts = tables["units"], zone_shifts(tables["buses"])
    names = pd.Index(units["unit"])
    scheduled = np.nan_to_num(held_values(tables["schedules"], "unit", names, starts))
    charges = (units["kind"] == "storage") & units["charge_mw"].notna()
    minimum = np.where(charges, -units["charge_mw"], units["min_mw"])
    room = {"up": available_mw(tables, starts) - scheduled, "down": scheduled - minimum[:, None]}
    zone_of_unit = units["bus"].map(tables["buses"].set_index("bus")["cri_zone"]).to_numpy()
    own = [room[way][zone_of_unit == zone].clip(min=0).sum(axis=0) for zone, way in shifts]
    return np.maximum(own, most_offered(offered, shifts, starts))


def _supplied_weights(network: Network, keys: pd.DataFrame, direction: str) -> Floats:
    """A bus's row for this direction comes before its row for both."""
    rows = pd.concat([keys[keys["direction"] == direction], keys[keys["direction"].isna()]])
    rows = rows.drop_duplicates("bus")
    return sum_by_bus(network, rows["bus"], rows["weight"].to_numpy())


def _counterweights(network: Network, capacity: Floats, inside: Mask) -> Floats:
    """Who takes the other side. In an island with no unit outside the zone, its other buses do."""
    outside = capacity * ~inside
    has_units = np.bincount(network.islands, outside)[network.islands] > 0
    return np.where(has_units, outside, ~inside)


def most_offered(offered: pd.DataFrame, shifts: pd.MultiIndex, starts: pd.DatetimeIndex) -> Floats:
    """The largest offer among the quarter-hours that each period touches."""
    most = np.zeros((len(shifts), len(starts)))
    rows = shifts.get_indexer(pd.MultiIndex.from_frame(offered[list(shifts.names)]))
    hours, first = starts.floor(HOUR), starts.floor(QUARTER_HOUR)
    for time, positions in offered.groupby("time").indices.items():
        known = positions[rows[positions] >= 0]
        in_force = np.flatnonzero((hours == time.floor(HOUR)) & (first <= time))
        begun = in_force[starts[in_force] <= time]
        cells = np.ix_(rows[known], np.union1d(begun[-1:], in_force[first[in_force] == time]))
        most[cells] = np.maximum(most[cells], offered[["mw"]].to_numpy()[known])
    return most
