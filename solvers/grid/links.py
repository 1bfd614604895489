"""What the DC links carry: their schedules, as far as the islands at their ends allow."""

import numpy as np
import pandas as pd

from gridclock.core.errors import RowError
from gridclock.solvers.arrays import NOISE_MW, Floats, Ints, totals
from gridclock.solvers.grid.network import Network
from gridclock.solvers.grid.periods import held_values
from gridclock.solvers.grid.units import available_mw, charging_mw
from gridclock.tables.frames import Frames

MOST_ROUNDS = 100


def scheduled_link_flows(tables: Frames, times: pd.DatetimeIndex) -> Floats:
    """By DC link and time. No row means 0 MW."""
    schedules, links = tables["dc_schedules"], pd.Index(tables["dc_links"]["link"])
    for link in schedules.loc[~schedules["link"].isin(links), "link"]:
        problem = f'Link "{link}" is not listed in dc_links, so its flow has nowhere to go.'
        raise RowError(problem, "Supply dc_links.csv.", "dc_schedules", {"link": link}, "link")
    return np.nan_to_num(held_values(schedules, "link", links, times))


def carried_link_flows(
    network: Network, tables: Frames, times: pd.DatetimeIndex, flows: Floats, load: Floats
) -> Floats:
    """These flows by link and time, with none into a dead end and none out of nowhere.

    `network` is the topology of these times, and `load` is by bus and time. With no branches
    known there are no islands either.
    """
    if network.branches.empty or not flows.any():
        return flows
    units, links, count = tables["units"], tables["dc_links"], len(network.references)

    def island_of(buses: pd.Series) -> Ints:
        return np.asarray(network.islands[network.buses.get_indexer(buses)])

    ends = np.array([island_of(links["from_bus"]), island_of(links["to_bus"])])
    homes, demand = island_of(units["bus"]), totals(network.islands, count, load)
    can_give = totals(homes, count, available_mw(tables, times)) - demand
    can_take = totals(homes, count, charging_mw(units))[:, None] + demand
    carried, crosses = flows.copy(), ends[0] != ends[1]
    for t in range(len(times)) if crosses.any() else ():
        room = (can_give[:, t].clip(min=0), can_take[:, t].clip(min=0))
        carried[crosses, t] = _scaled_back(flows[crosses, t], ends[:, crosses], *room)
    return carried


def _scaled_back(flows: Floats, ends: Ints, can_give: Floats, can_take: Floats) -> Floats:
    """An island's links give way in proportion. That may leave the next one short, so repeat."""
    (source, sink), mw = np.where(flows >= 0, ends, ends[::-1]), abs(flows)
    for _ in range(MOST_ROUNDS):
        exports, imports = (totals(end, len(can_give), mw) for end in (source, sink))
        share = np.minimum(
            _share(exports, can_give + imports)[source], _share(imports, can_take + exports)[sink]
        )
        if (share == 1).all():
            break
        mw = mw * share
    return np.copysign(mw, flows) + 0.0


def _share(wanted: Floats, allowed: Floats) -> Floats:
    return np.divide(allowed, wanted, out=np.ones_like(wanted), where=wanted > allowed + NOISE_MW)
