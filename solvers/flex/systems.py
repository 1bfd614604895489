"""One grid out of a transmission system and any number of distribution systems."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from gridclock.core.calendar import HOUR, QUARTER_HOUR, floor
from gridclock.core.errors import InputError, RowError
from gridclock.solvers.arrays import Mask
from gridclock.solvers.flex.grid import Grid
from gridclock.solvers.flex.products import UNIT, Power
from gridclock.solvers.flex.sensitivities import factors_of_branches, factors_of_lines
from gridclock.solvers.grid import Network, bus_injections, held_values
from gridclock.solvers.grid.periods import is_covered
from gridclock.solvers.grid.states import states
from gridclock.tables.frames import Frames

TRANSMISSION = "transmission"
"""The name of the system that the buses and branches make up."""

SUFFIX: dict[Power, str] = {"active": "mw", "reactive": "mvar"}


@dataclass(frozen=True, eq=False)
class Systems:
    """The flexibility grid tables, completed from the transmission grid's where they need it."""

    tables: Frames

    def reference(self, power: Power) -> Grid:
        """The intact grid with its reference flows."""
        return self._references[power]

    def at(self, power: Power, times: pd.DatetimeIndex) -> list[Grid]:
        """The grid in each quarter-hour, with its outages and forecast flows."""
        forecasts = self.tables["flex_forecasts"]
        self.require_elements("flex_forecasts", forecasts)
        names = pd.Index(self.elements["element"])
        flows = held_values(forecasts, "element", names.unique(), times, f"flow_{SUFFIX[power]}")
        flows = flows[names.unique().get_indexer(names)]
        grids = (
            self._scheduled(times) if power == "active" else [self.reference(power)] * len(times)
        )
        return [grid.with_flows(flow) for grid, flow in zip(grids, flows.T, strict=True)]

    def scheduled_branches(self, time: datetime) -> Mask:
        """By element: the branches with no forecast of their own at this time."""
        forecasts = self.tables["flex_forecasts"]
        is_in_force = forecasts["time"].between(floor(time, HOUR), time)
        named = forecasts.loc[is_in_force & forecasts["flow_mw"].notna(), "element"]
        return np.asarray(self._is_branch & ~self.elements["element"].isin(named))

    def require_elements(self, table: str, rows: pd.DataFrame) -> None:
        """Refuse a flow that does not name exactly one line or interface."""
        names = self.elements["element"].drop_duplicates(keep=False)
        for row in rows[~rows["element"].isin(names)].to_dict("records"):
            problem = f'"{row["element"]}" is not the name of one line or distribution system.'
            raise RowError(problem, "Correct the name.", table, row, "element")

    def doubts(self) -> Iterator[str]:
        """What is allowed, but more often means that a file is missing."""
        if self._lines.empty:
            yield "The flexibility market has no lines, so it sees no congestion on any."
        tops = sorted(set(self.system_of) - set(self.tables["flex_interfaces"]["system"]))
        if len(tops) > 1:
            yield f"{', '.join(tops)} have no row in flex_interfaces, so they count as unconnected."

    @cached_property
    def has_reactive_factors(self) -> bool:
        return bool(self.tables["flex_sensitivities"]["reactive_factor"].notna().any())

    @cached_property
    def system_of(self) -> pd.Series:
        """Each node's system."""
        nodes = self.tables["flex_nodes"].set_index("node")["system"]
        if self.buses_serve:
            for node in nodes.index.intersection(self._network.buses):
                problem, remedy = "A bus has the same name.", "Rename the node."
                raise RowError(problem, remedy, "flex_nodes", {"node": node}, "node")
            nodes = pd.concat([pd.Series(TRANSMISSION, self._network.buses), nodes])
        if nodes.empty:
            raise InputError(
                "The flexibility market has no grid.",
                "Supply flex_nodes.csv and flex_lines.csv, or buses.csv and branches.csv.",
            )
        return nodes

    @cached_property
    def paths(self) -> dict[str, list[str]]:
        """For each node: itself, then each connection point on the way up to transmission."""
        interfaces = self.tables["flex_interfaces"]
        above = dict(zip(interfaces["system"], interfaces["node"], strict=True))
        systems = self.system_of.to_dict()
        paths = {node: [node] for node in systems}
        for path in paths.values():
            while (system := systems[path[-1]]) in above:
                if above[system] not in systems or above[system] in path:
                    problem = f"Node {above[system]} does not lead to a transmission system."
                    remedy = "Name a node of the system above, and list it in flex_nodes or buses."
                    raise RowError(problem, remedy, "flex_interfaces", {"system": system}, "node")
                path.append(above[system])
        return paths

    @cached_property
    def top_nodes(self) -> pd.Series:
        """Each node's connection point to the topmost system."""
        return pd.Series({node: path[-1] for node, path in self.paths.items()}, dtype="str")

    @cached_property
    def _is_branch(self) -> pd.Series:
        is_listed = self.elements["element"].isin(self.tables["flex_lines"]["line"])
        return self.elements["is_line"].astype(bool) & ~is_listed

    @cached_property
    def elements(self) -> pd.DataFrame:
        """Monitored branches first, then the other lines, then interfaces."""
        interfaces = self.tables["flex_interfaces"]
        interfaces = interfaces.assign(element=interfaces["system"], is_line=False, critical=True)
        lines = self._lines.assign(element=self._lines["line"], is_line=True)
        return pd.concat([lines, interfaces], ignore_index=True)

    @cached_property
    def buses_serve(self) -> bool:
        """Whether the buses and branches are the market's transmission system."""
        systems, interfaces = self.tables["flex_nodes"]["system"], self.tables["flex_interfaces"]
        return len(self.tables["buses"]) > 0 and bool(systems.isin(interfaces["system"]).all())

    @cached_property
    def _network(self) -> Network:
        return Network.from_frames(self.tables["buses"], self.tables["branches"])

    @cached_property
    def _lines(self) -> pd.DataFrame:
        lines = self.tables["flex_lines"]
        if not self.buses_serve:
            return lines
        branches = self.tables["branches"].dropna(subset="limit_mw")
        for line in lines.loc[lines["line"].isin(branches["branch"]), "line"]:
            problem, remedy = "A branch has the same name.", "Rename the line."
            raise RowError(problem, remedy, "flex_lines", {"line": line}, "line")
        monitored = branches[["limit_mw"]].assign(
            line=branches["branch"], system=TRANSMISSION, critical=True
        )
        return pd.concat([monitored, lines], ignore_index=True)

    @cached_property
    def _unsupplied(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The lines of systems with no sensitivities: transmission branches, and the others."""
        lines, tables = self._lines, self.tables
        supplied = lines.loc[lines["line"].isin(tables["flex_sensitivities"]["line"]), "system"]
        lines = lines[~lines["system"].isin(supplied)]
        is_branch = lines["line"].isin(tables["branches"]["branch"])
        is_branch &= ~lines["system"].isin(tables["flex_interfaces"]["system"])
        is_branch = is_branch.groupby(lines["system"]).transform("all").astype(bool)
        return lines[is_branch], lines[~is_branch]

    @cached_property
    def _references(self) -> dict[Power, Grid]:
        supplied = self.tables["flex_sensitivities"]
        for column, known in (("line", self._lines["line"]), ("node", self.system_of.index)):
            for row in supplied[~supplied[column].isin(known)].to_dict("records"):
                problem = f'The grid has no {column} "{row[column]}".'
                remedy = f"Correct the name, or add it to flex_{column}s."
                raise RowError(problem, remedy, "flex_sensitivities", row, column)
        reactive = supplied.assign(factor=supplied["reactive_factor"].fillna(0.0))
        return {
            "active": self._grid("active", self._factors(self._network)),
            "reactive": self._grid("reactive", reactive),
        }

    def _factors(self, network: Network) -> pd.DataFrame:
        branches, others = self._unsupplied
        units, interfaces = self.tables["units"], self.tables["flex_interfaces"]
        derived = [
            factors_of_lines(lines, interfaces[interfaces["system"] == system])
            for system, lines in others.groupby("system")
        ]
        if len(branches):
            nodes = self.system_of.index[self.system_of.isin(branches["system"])]
            derived.append(factors_of_branches(network, units, branches["line"], nodes))
        return pd.concat([self.tables["flex_sensitivities"], *derived])

    def _grid(self, power: Power, factors: pd.DataFrame) -> Grid:
        nodes, lines, elements = self.system_of.index, pd.Index(self._lines["line"]), self.elements
        places = (lines.get_indexer(factors["line"]), nodes.get_indexer(factors["node"]))
        on_lines = sparse.csr_array((factors["factor"], places), shape=(len(lines), len(nodes)))
        systems = self.tables["flex_interfaces"]["system"].to_numpy()
        on_interfaces = sparse.csr_array(systems[:, None] == self.system_of.to_numpy(), dtype=float)
        return Grid(
            nodes=nodes,
            elements=elements,
            limit_mw=elements[f"limit_{SUFFIX[power]}"].fillna(np.inf).to_numpy(float),
            flow_mw=elements[f"flow_{SUFFIX[power]}"].to_numpy(float),
            factors=(sparse.vstack([on_lines, on_interfaces]) @ self._also_acts_at).tocsc(),
            unit=UNIT[power],
        )

    @cached_property
    def _also_acts_at(self) -> Any:
        """Sparse, node by node: an injection at the column's node also acts at the row's."""
        nodes = self.system_of.index
        steps = nodes.get_indexer([step for path in self.paths.values() for step in path])
        origins = np.repeat(np.arange(len(nodes)), [len(path) for path in self.paths.values()])
        return sparse.csc_array((np.ones(len(steps)), (steps, origins)), shape=(len(nodes),) * 2)

    def _scheduled(self, times: pd.DatetimeIndex) -> list[Grid]:
        """Where branches are lines of the market, outages and schedules change the grid."""
        tables, intact, reference = self.tables, self._network, self.reference("active")
        if not (self.buses_serve or len(self._unsupplied[0])):
            return [reference] * len(times)
        is_known = is_covered(tables["schedules"], times) & is_covered(tables["loads"], times)
        is_known &= self.buses_serve
        injections = bus_injections(intact, tables, times, times + QUARTER_HOUR)
        grids: dict[int, Grid] = {}
        for state in states(intact, tables, injections, times, times + QUARTER_HOUR):
            is_intact = state.network is intact
            grid = reference if is_intact else self._grid("active", self._factors(state.network))
            monitored = state.flows[np.isfinite(intact.limit_mw)]
            for period, flows in zip(state.periods, monitored.T, strict=True):
                with_others = np.r_[flows, grid.flow_mw[len(flows) :]]
                grids[period] = grid.with_flows(with_others) if is_known[period] else grid
        return [grids[period] for period in range(len(times))]
