"""The DC model of a transmission grid.

Arrays follow the row order of `buses` and `branches`, with periods or cases along the last axis.
A branch that is out of service keeps its place and carries nothing.
"""

from gridclock.solvers.grid.injections import balance, bus_injections, capacity_by_bus, sum_by_bus
from gridclock.solvers.grid.network import Network
from gridclock.solvers.grid.periods import held_values, period_starts, topologies

__all__ = [
    "Network",
    "balance",
    "bus_injections",
    "capacity_by_bus",
    "held_values",
    "period_starts",
    "sum_by_bus",
    "topologies",
]
