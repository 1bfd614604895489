"""Branches under outages. A case's flow is the branch's own plus LODF x that of the lost one."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gridclock.solvers.arrays import LEAST_OVERLOAD_MW, Floats, Ints, Mask
from gridclock.solvers.grid.network import Network
from gridclock.solvers.ties import ranks

INTACT = -1
"""Stands for the outage of a case in the intact grid."""
VALUES_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class Cases:
    """A list of cases, each a branch under an outage in a period."""

    branch: Ints
    outage: Ints
    factor: Floats
    period: Ints

    def __len__(self) -> int:
        return len(self.branch)

    def __getitem__(self, chosen: Mask | Ints) -> Cases:
        return Cases(*(values[chosen] for values in vars(self).values()))

    def flows(self, intact: Floats) -> Floats:
        """Each case's flow, from flows in the intact grid by branch and period."""
        return intact[self.branch, self.period] + self.factor * intact[self.outage, self.period]

    def sensitivities(self, intact: Floats) -> Floats:
        """Each case's row of a matrix that has a row for each branch in the intact grid."""
        return intact[self.branch] + self.factor[:, None] * intact[self.outage]


def n_1_blocks(network: Network) -> Iterator[tuple[Ints, Floats]]:
    """Outages and their LODFs, after the intact grid as an outage that moves no flow."""
    if len(network.branches):
        yield np.array([INTACT]), np.zeros((len(network.branches), 1))
    yield from network.lodf_blocks()


def overloaded_cases(
    network: Network, flows: Floats, reach: Floats | None = None
) -> Iterator[Cases]:
    """All cases over their limit, some at a time; also those that `reach` might bring there.

    `reach` bounds how far each intact flow may still move, by branch and period. Pairs are first
    screened on their peaks over all periods, which can only keep too many.
    """
    reach = np.zeros_like(flows) if reach is None else reach
    peak = (abs(flows) + reach).max(axis=1)
    limit = np.where(network.monitored, network.limit_mw + LEAST_OVERLOAD_MW, np.inf)
    at_once = VALUES_AT_ONCE // flows.shape[1]
    for outages, lodf in n_1_blocks(network):
        pairs = np.argwhere(peak[:, None] + abs(lodf) * peak[outages] > limit[:, None])
        for first in range(0, len(pairs), at_once):
            branch, column = pairs[first : first + at_once].T
            outage, factor = outages[column], lodf[branch, column][:, None]
            most = abs(flows[branch] + factor * flows[outage])
            most += reach[branch] + abs(factor) * reach[outage]
            pair, period = np.nonzero(most > limit[branch, None])
            if len(pair):
                yield Cases(branch[pair], outage[pair], factor[pair, 0], period)


def branch_names(network: Network, positions: Ints) -> Any:
    """Identifiers for positions, with none for `INTACT`."""
    return network.branches.array.take(positions, allow_fill=True)


def worst_rows(frame: pd.DataFrame, key: list[str], severity: list[str]) -> pd.DataFrame:
    """For each key, the first row that ranks highest on the `severity` columns."""
    ranked = frame.sort_values(severity, ascending=False, key=ranks, kind="stable")
    return ranked.drop_duplicates(key).sort_values(key, ignore_index=True)
