"""One topology of a grid, factorised once: flows, PTDFs and LODFs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from gridclock.core.errors import InputError, Place, RowError
from gridclock.solvers.arrays import Floats, Ints, Mask
from gridclock.solvers.grid.graph import bridges
from gridclock.solvers.ties import first_min

BASE_MVA = 100.0
OUTAGES_PER_BLOCK = 64
SINGULAR = 1e-12


@dataclass(frozen=True, eq=False)
class Network:
    """Flow = 100 / x_pu x (angle_from - angle_to - shift), positive from `from_bus` to `to_bus`."""

    buses: pd.Index
    branches: pd.Index
    from_bus: Ints
    to_bus: Ints
    susceptance: Floats
    """MW per radian; 0 for a branch that is out of service."""
    shift_rad: Floats
    limit_mw: Floats
    """Infinite for a branch that is not monitored."""
    contingency: Mask

    @classmethod
    def from_frames(cls, buses: pd.DataFrame, branches: pd.DataFrame) -> Self:
        for name in branches.loc[branches["x_pu"] == 0, "branch"]:
            remedy = "Merge its two buses, or give it a small reactance such as 0.0001."
            raise RowError("A reactance cannot be 0.", remedy, "branches", {"branch": name}, "x_pu")
        names = pd.Index(buses["bus"])
        return cls(
            buses=names,
            branches=pd.Index(branches["branch"]),
            from_bus=names.get_indexer(branches["from_bus"]),
            to_bus=names.get_indexer(branches["to_bus"]),
            susceptance=BASE_MVA / branches["x_pu"].to_numpy(float),
            shift_rad=np.radians(branches["shift_deg"].to_numpy(float)),
            limit_mw=branches["limit_mw"].fillna(np.inf).to_numpy(float),
            contingency=branches["contingency"].to_numpy(bool),
        )

    def without(self, out: Mask | Ints) -> Self:
        """The same grid with some branches out of service."""
        susceptance = self.susceptance.copy()
        susceptance[out] = 0.0
        return replace(self, susceptance=susceptance)

    @cached_property
    def in_service(self) -> Mask:
        return np.asarray(self.susceptance != 0)

    @cached_property
    def monitored(self) -> Mask:
        return self.in_service & np.isfinite(self.limit_mw)

    @cached_property
    def islands(self) -> Ints:
        """For each bus, the number of its synchronous island, counted from 0."""
        links = abs(self.incidence[np.flatnonzero(self.in_service)])
        return np.asarray(connected_components(links.T @ links, directed=False)[1], np.int64)

    @cached_property
    def references(self) -> Ints:
        """Each island's first bus. Its angle is 0 and it takes up what does not balance."""
        return np.unique(self.islands, return_index=True)[1]

    @cached_property
    def bridges(self) -> Mask:
        """The branches whose loss would split an island."""
        ends = np.column_stack([np.arange(len(self.branches)), self.from_bus, self.to_bus])
        found = bridges(len(self.buses), ends[self.in_service].tolist())
        return np.isin(np.arange(len(self.branches)), found)

    @cached_property
    def outages(self) -> Ints:
        """The branches whose loss N-1 studies."""
        return np.flatnonzero(self.contingency & self.in_service & ~self.bridges)

    @cached_property
    def splitting_outages(self) -> Ints:
        """The contingencies that N-1 skips, as they split the grid."""
        return np.flatnonzero(self.contingency & self.bridges)

    @cached_property
    def incidence(self) -> Any:
        """Sparse, branch by bus: 1 at `from_bus` and -1 at `to_bus`."""
        rows = np.arange(len(self.branches))
        places = (np.r_[rows, rows], np.r_[self.from_bus, self.to_bus])
        signs = np.repeat([1.0, -1.0], len(rows))
        return sparse.csr_array((signs, places), shape=(len(rows), len(self.buses)))

    @cached_property
    def shifter_flows(self) -> Floats:
        """What the phase shifters drive round the grid when nothing is injected."""
        return self.turn_flows(self.shift_rad)

    def turn_flows(self, turns_rad: Floats) -> Floats:
        """The flows that further phase shifts add, given by branch or by branch and period."""
        driven = (self.susceptance * turns_rad.T).T
        return self.flow_changes(self.incidence.T @ driven) - driven

    def flows(self, injections: Floats) -> Floats:
        """Branch flows for injections by bus, or by bus and period, with the phase shifts."""
        return (self.flow_changes(injections).T + self.shifter_flows).T

    def flow_changes(self, injections: Floats) -> Floats:
        """PTDF x injections, without forming the PTDF."""
        if not self._free.size:
            return np.zeros((len(self.branches), *injections.shape[1:]))
        return np.asarray(self._flow_per_angle @ self._factors.solve(injections[self._free]))

    def ptdf(self, branches: Ints | None = None) -> Floats:
        """Dense, branch by bus: the flow per MW sent from the bus to its island's reference."""
        rows = self._flow_per_angle if branches is None else self._flow_per_angle[branches]
        factors = np.zeros((rows.shape[0], len(self.buses)))
        if self._free.size:
            factors[:, self._free] = self._factors.solve(rows.T.toarray()).T
        return factors

    def lodf(self, outages: Ints) -> Floats:
        """Dense, branch by outage: the share of the lost branch's flow that each branch takes.

        The lost branch's own factor is -1. No outage may be a bridge.
        """
        own = (outages, np.arange(len(outages)))
        factors = self.flow_changes(self.incidence[outages].T.toarray())
        detour = 1.0 - factors[own]
        if (abs(detour) < SINGULAR).any():
            raise _no_solution(
                f" without {self.branches[outages[first_min(abs(detour), None, SINGULAR)]]}"
            )
        factors /= detour
        factors[own] = -1.0
        return factors

    def lodf_blocks(self) -> Iterator[tuple[Ints, Floats]]:
        """All of N-1 as outages and their LODFs, a few at a time, so that memory stays small."""
        for first in range(0, len(self.outages), OUTAGES_PER_BLOCK):
            outages = self.outages[first : first + OUTAGES_PER_BLOCK]
            yield outages, self.lodf(outages)

    @cached_property
    def _free(self) -> Ints:
        return np.setdiff1d(np.arange(len(self.buses)), self.references)

    @cached_property
    def _flow_per_angle(self) -> Any:
        return (sparse.diags_array(self.susceptance) @ self.incidence[:, self._free]).tocsr()

    @cached_property
    def _factors(self) -> Any:
        matrix = (self.incidence[:, self._free].T @ self._flow_per_angle).tocsc()
        try:
            return splu(matrix, "MMD_AT_PLUS_A", 0.01, options={"SymmetricMode": True})
        except RuntimeError:
            raise _no_solution("") from None


def _no_solution(case: str) -> InputError:
    return InputError(
        f"The power flow{case} has no solution: positive and negative reactances cancel.",
        "Check the branches with a negative reactance.",
        Place("branches", column="x_pu"),
    )
