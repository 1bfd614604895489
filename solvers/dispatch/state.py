"""The grid under given schedules."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gridclock.solvers.arrays import Floats
from gridclock.solvers.dispatch.case import Case
from gridclock.solvers.grid import balance
from gridclock.solvers.grid.links import scheduled_link_flows


@dataclass(frozen=True, eq=False)
class State:
    """Schedules by thing and period. A gap in an island is spread over its units by `max_mw`."""

    case: Case
    output: Floats
    link_flows: Floats
    turns: Floats
    """Degrees from each phase shifter's `shift_deg`."""

    @classmethod
    def scheduled(cls, case: Case) -> Self:
        """The state in `schedules`, `dc_schedules` and `shift_schedules`."""
        shifters = case.network.branches[case.shifters]
        angles = case.series("shift_schedules", "branch", shifters, "shift_deg")
        return cls(
            case,
            np.nan_to_num(case.series("schedules", "unit", case.units)),
            case.carried(scheduled_link_flows(case.tables, case.times)),
            np.nan_to_num(angles - case.resting_angles),
        )

    def unbalanced(self, t: int) -> Floats:
        case = self.case
        generation = case.by_bus(case.unit_bus, self.output[:, t])
        return generation - case.load[:, t] + case.link_injections(self.link_flows[:, t])

    def injections(self, t: int) -> Floats:
        """What each bus puts into the AC grid."""
        network = self.case.topology[t].network
        return balance(network, self.unbalanced(t)[:, None], self.case.capacity)[:, 0]

    def stranded(self, t: int) -> Floats:
        """By bus: the load, or if negative the infeed, that no unit in its island can answer."""
        islands = self.case.topology[t].network.islands
        has_units = np.bincount(islands, self.case.capacity)[islands] > 0
        return np.where(has_units, 0.0, self.injections(t) - self.unbalanced(t))

    def flows(self, t: int) -> Floats:
        return self.case.flows(t, self.injections(t), self.turns[:, t])

    def net_positions(self, t: int) -> Floats:
        case = self.case
        at_buses = self.unbalanced(t) if case.network.branches.empty else self.injections(t)
        return case.by_zone(at_buses - case.link_injections(self.link_flows[:, t]))

    def signature(self, t: int) -> tuple[object, ...]:
        """Equal for periods that pose the same problem."""
        case = self.case
        series = (
            self.output,
            self.link_flows,
            self.turns,
            case.fixed_turns_rad,
            case.load,
            case.available,
            case.heat_demand,
        )
        return case.topology[t], case.hours[t], *(values[:, t].tobytes() for values in series)
