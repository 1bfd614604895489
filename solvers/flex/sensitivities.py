"""Derive sensitivities by DC power flow, as rows of `flex_sensitivities`."""

import numpy as np
import pandas as pd

from gridclock.core.errors import RowError
from gridclock.solvers.arrays import Floats
from gridclock.solvers.grid import Network, capacity_by_bus
from gridclock.solvers.grid.injections import bus_sensitivities

SMALLEST_FACTOR = 1e-9


def factors_of_branches(
    network: Network, units: pd.DataFrame, lines: pd.Series, nodes: pd.Index
) -> pd.DataFrame:
    """The units take up an injection by their `max_mw`; with no units, the first bus does."""
    for node in nodes.difference(network.buses):
        problem = "The factors of its system are derived from the branches, but it is not a bus."
        remedy = "Name it like its bus, or supply flex_sensitivities."
        raise RowError(problem, remedy, "flex_nodes", {"node": node}, "node")
    weights = capacity_by_bus(network, units)
    weights[network.references[np.bincount(network.islands, weights) == 0]] = 1.0
    factors = bus_sensitivities(network, nodes, weights)
    return _as_rows(factors[network.branches.get_indexer(lines)], pd.Index(lines), nodes)


def factors_of_lines(lines: pd.DataFrame, interface: pd.DataFrame) -> pd.DataFrame:
    """The root of the system takes up an injection. A radial system needs no reactances."""
    ends = pd.Index([_root(lines, interface), *lines["from_node"], *lines["to_node"]]).unique()
    branches = lines.rename(
        columns={"line": "branch", "from_node": "from_bus", "to_node": "to_bus"}
    )
    reactance = lines["x_pu"].where(lines["x_pu"] != 0)
    branches = branches.assign(x_pu=reactance.fillna(1.0), shift_deg=0.0, contingency=False)
    network = Network.from_frames(pd.DataFrame({"bus": ends}), branches)
    for line in lines.loc[network.islands[network.from_bus] != network.islands[0], "line"]:
        problem = f"No lines connect it to node {ends[0]}, the root of its system."
        remedy = "Add the missing line, or supply flex_sensitivities."
        raise RowError(problem, remedy, "flex_lines", {"line": line}, "from_node")
    for line in lines.loc[reactance.isna() & ~network.bridges, "line"]:
        problem = "Its system has no sensitivities, and this line lies on a loop."
        remedy = "Supply flex_sensitivities, or give the line a reactance other than 0."
        raise RowError(problem, remedy, "flex_lines", {"line": line}, "x_pu")
    return _as_rows(network.ptdf(), network.branches, ends)


def _root(lines: pd.DataFrame, interface: pd.DataFrame) -> str:
    """The node that the interface names, or else the only one to which no line runs."""
    if interface["root_node"].notna().any():
        return str(interface["root_node"].iloc[0])
    sources = pd.Index(lines["from_node"]).difference(lines["to_node"])
    if len(sources) != 1:
        problem = (
            "Its system has no sensitivities, and the lines do not show which node is its root."
        )
        remedy = "Supply flex_sensitivities, or name the `root_node` in flex_interfaces."
        raise RowError(problem, remedy, "flex_lines", {"line": lines["line"].iloc[0]}, "system")
    return str(sources[0])


def _as_rows(factors: Floats, lines: pd.Index, nodes: pd.Index) -> pd.DataFrame:
    line, node = np.nonzero(abs(factors) > SMALLEST_FACTOR)
    return pd.DataFrame({"line": lines[line], "node": nodes[node], "factor": factors[line, node]})
