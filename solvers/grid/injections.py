"""From schedules, loads and DC links to what each bus injects."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from gridclock.solvers.arrays import Floats, totals
from gridclock.solvers.grid.links import carried_link_flows, scheduled_link_flows
from gridclock.solvers.grid.network import Network
from gridclock.solvers.grid.periods import held_values, topologies
from gridclock.tables.frames import Frames


def sum_by_bus(network: Network, buses: pd.Series, values: Floats) -> Floats:
    """Add up rows of values, each at the bus that `buses` names for it."""
    return totals(network.buses.get_indexer(buses), len(network.buses), values)


def capacity_by_bus(network: Network, units: pd.DataFrame) -> Floats:
    return sum_by_bus(network, units["bus"], units["max_mw"].to_numpy(float))


def bus_injections(
    network: Network,
    tables: Frames,
    times: pd.DatetimeIndex,
    ends: pd.DatetimeIndex | None = None,
    load: Floats | None = None,
) -> Floats:
    """Schedules less loads, with the DC links, by bus and time. They need not balance yet.

    No row means 0 MW. `ends` are as for `topologies`, and `load` stands in for the table.
    """
    units, links = tables["units"], tables["dc_links"]
    load = bus_loads(network, tables, times) if load is None else load
    output = np.nan_to_num(held_values(tables["schedules"], "unit", pd.Index(units["unit"]), times))
    carried = link_flows(network, tables, times, ends, load)
    return (
        sum_by_bus(network, units["bus"], output)
        - load
        + sum_by_bus(network, links["to_bus"], carried)
        - sum_by_bus(network, links["from_bus"], carried)
    )


def bus_loads(network: Network, tables: Frames, times: pd.DatetimeIndex) -> Floats:
    return np.nan_to_num(held_values(tables["loads"], "bus", network.buses, times))


def link_flows(
    network: Network,
    tables: Frames,
    times: pd.DatetimeIndex,
    ends: pd.DatetimeIndex | None,
    load: Floats,
) -> Floats:
    """By DC link and time: what it carries of its schedule, given the planned outages."""
    flows = scheduled_link_flows(tables, times)
    for grid, alike in topologies(network, tables["outages"], times, ends) if flows.any() else ():
        own = (times[alike], flows[:, alike], load[:, alike])
        flows[:, alike] = carried_link_flows(grid, tables, *own)
    return flows


def bus_sensitivities(network: Network, buses: Iterable[str], weights: Floats) -> Floats:
    """By branch and given bus: the flow of 1 MW there, which its island takes up by `weights`."""
    injections = np.arange(len(network.buses))[:, None] == network.buses.get_indexer(list(buses))
    return network.flow_changes(balance(network, injections * 1.0, weights))


def balance(network: Network, injections: Floats, weights: Floats) -> Floats:
    """Close each island's gap, in every column, by spreading it over its buses by `weights`.

    The weights are usually `capacity_by_bus`. In an island that has none, whatever causes the gap
    is scaled back: load that no unit can reach is not served.
    """
    islands, count = network.islands, len(network.references)
    gap = totals(islands, count, injections)[islands]
    has_weight = (totals(islands, count, weights) > 0)[islands, None]
    shares = np.where(has_weight, weights[:, None], np.maximum(injections * np.sign(gap), 0))
    total = totals(islands, count, shares)[islands]
    return injections - gap * np.divide(shares, total, out=np.zeros_like(total), where=total > 0)
