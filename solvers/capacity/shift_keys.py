"""Where a change of a zone's net position is taken to enter the AC grid."""

import numpy as np

from gridclock.solvers.arrays import Floats, Ints, Mask
from gridclock.solvers.dispatch.case import Case


def home_islands(case: Case, t: int) -> Ints:
    """Each zone's island: one that it shares with other zones if any, with most of its buses."""
    islands = case.topology[t].network.islands
    buses = np.zeros((len(case.zones), islands.max() + 1))
    np.add.at(buses, (case.bus_zone, islands), 1)
    is_shared = np.count_nonzero(buses, axis=0) > 1
    return np.asarray((buses + len(islands) * (is_shared & (buses > 0))).argmax(axis=1))


def shift_keys(case: Case, t: int, base_output: Floats) -> Floats:
    """Bus by zone, each column summing to 1. A zone with nothing to weigh by is spread flat."""
    members, at_home = np.eye(len(case.zones))[case.bus_zone], _is_at_home(case, t)[:, None]
    keys = brought_home(case, t, members * _weights(case, base_output)[:, None]) * at_home
    return _shares(np.where(keys.any(axis=0), keys, members * at_home))


def brought_home(case: Case, t: int, injections: Floats) -> Floats:
    """Move what enters a zone's other islands to where its DC links land, by their limits."""
    at_home, ends = _is_at_home(case, t), case.link_ends
    zones, members = case.bus_zone[ends], np.eye(len(case.zones))[case.bus_zone]
    lands = at_home[ends] & ~at_home[ends[::-1]] & (zones[0] == zones[1])
    limits = case.by_bus(ends.ravel(), (lands * case.link_rating).ravel())
    landings = _shares(members * limits[:, None])
    moved = injections * (~at_home & (landings.sum(axis=0) > 0)[case.bus_zone])[:, None]
    return np.asarray(injections - moved + landings @ case.by_zone(moved), float)


def _is_at_home(case: Case, t: int) -> Mask:
    return np.asarray(case.topology[t].network.islands == home_islands(case, t)[case.bus_zone])


def _weights(case: Case, base_output: Floats) -> Floats:
    if case.rules.shift_key == "flat":
        return np.ones(len(case.network.buses))
    if case.rules.shift_key == "pro_rata":
        return case.by_bus(case.unit_bus, base_output.clip(min=0))
    return case.by_bus(case.unit_bus, case.unit_column("max_mw") * case.is_kind("thermal"))


def _shares(weights: Floats) -> Floats:
    total = weights.sum(axis=0)
    return np.asarray(np.divide(weights, total, out=np.zeros_like(weights), where=total > 0))
