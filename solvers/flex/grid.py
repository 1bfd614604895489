"""What the market knows of the grids: limits, flows, and how injections change them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from gridclock.solvers.arrays import NOISE_MW, Floats, Ints, Mask
from gridclock.solvers.ties import ascending, first_max

OVERFLOW_TOLERANCE_MW = 1e-4
"""Less than this beyond a limit is the solver's rounding, not an overflow."""


@dataclass(frozen=True, eq=False)
class Grid:
    """Lines and interfaces, together called elements, for one kind of power."""

    nodes: pd.Index
    elements: pd.DataFrame
    """Each one's `element`, `system`, `is_line` and `critical`."""
    limit_mw: Floats
    """Infinite where there is none."""
    flow_mw: Floats
    """NaN where it is not known. Such an element is not guarded."""
    factors: Any
    """Sparse, element by node, including the effect on the systems above a node's own."""
    unit: str = "MW"

    @cached_property
    def guarded(self) -> Mask:
        critical = self.elements["critical"].to_numpy(bool)
        return np.asarray(critical & np.isfinite(self.limit_mw) & np.isfinite(self.flow_mw))

    @cached_property
    def overflow_mw(self) -> Floats:
        excess = np.nan_to_num(abs(self.flow_mw)) - self.limit_mw
        return np.where(excess > OVERFLOW_TOLERANCE_MW, excess, 0.0)

    @cached_property
    def congestion_mw(self) -> float:
        return float(self.overflow_mw[self.guarded].sum())

    def with_flows(self, flow_mw: Floats) -> Self:
        """The same grid with other flows; an element keeps its own where these are NaN."""
        return replace(self, flow_mw=np.where(np.isnan(flow_mw), self.flow_mw, flow_mw))

    def after(self, nodes: Ints, injections_mw: Floats) -> Self:
        """The grid once these injections are made together."""
        by_node = np.bincount(nodes, injections_mw, minlength=len(self.nodes))
        return replace(self, flow_mw=self.flow_mw + self.factors @ by_node)

    def objections(self, nodes: Ints, injections_mw: Floats) -> list[str | None]:
        """For each injection made alone, the worst overload that it causes or worsens, if any."""
        changes = self.factors[:, nodes].tocoo()
        element, which = changes.coords
        flow = self.flow_mw[element] + changes.data * injections_mw[which]
        excess = self._excess(element, flow)
        harmful = np.flatnonzero(excess > NOISE_MW)
        worst_first = harmful[ascending(-excess[harmful])]
        found: list[str | None] = [None] * len(nodes)
        for entry in worst_first[np.unique(which[worst_first], return_index=True)[1]]:
            found[which[entry]] = self._describe(element[entry], flow[entry])
        return found

    def joint_objection(self, nodes: Ints, injections_mw: Floats) -> str | None:
        """The same for injections that are made together."""
        flow = self.after(nodes, injections_mw).flow_mw
        excess = self._excess(np.arange(len(flow)), flow)
        if not (excess > NOISE_MW).any():
            return None
        worst = int(first_max(excess))
        return self._describe(worst, flow[worst])

    def _excess(self, elements: Ints, flow_mw: Floats) -> Floats:
        """How far a new flow is beyond both the limit and any overflow that was there."""
        now, limit = self.flow_mw[elements], self.limit_mw[elements]
        excess = np.maximum(flow_mw - np.fmax(limit, now), np.fmin(-limit, now) - flow_mw)
        return np.where(self.guarded[elements], excess, 0.0)

    @cached_property
    def _labels(self) -> list[str]:
        pairs = zip(self.elements["element"], self.elements["is_line"], strict=True)
        return [f"{'line' if is_line else 'the interface of'} {name}" for name, is_line in pairs]

    def _describe(self, element: int, flow_mw: float) -> str:
        return (
            f"takes {self._labels[element]} from {figure(self.flow_mw[element])} to "
            f"{figure(flow_mw)} {self.unit}, against a limit of {figure(self.limit_mw[element])}"
        )


def figure(value: float) -> str:
    """A quantity as a reason shows it."""
    return f"{round(float(value), 4) + 0.0:.10g}"
