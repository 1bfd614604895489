"""The grid, its units and its loads over some periods, as arrays."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from gridclock.core.calendar import ALWAYS, HOUR, local_text
from gridclock.settings import Settings
from gridclock.settings.coupling import CouplingSettings
from gridclock.solvers.arrays import Floats, Ints, Mask, totals
from gridclock.solvers.dispatch.topology import Topology
from gridclock.solvers.grid import Network, held_values, topologies
from gridclock.solvers.grid.links import carried_link_flows
from gridclock.solvers.grid.periods import holding, scheduled_turns
from gridclock.solvers.grid.units import available_mw
from gridclock.tables.frames import Frames

_TIMELESS = ("zones", "bus_zone", "units", "unit_bus", "capacity", "links", "link_ends")
_TIMED = ("available", "heat_demand", "fixed_turns_rad")


@dataclass(frozen=True, eq=False)
class Case:
    """What every calculation of this package starts from. `t` is a position in `times`."""

    tables: Frames
    settings: Settings
    times: pd.DatetimeIndex
    hours: Floats
    """The length of each period."""
    network: Network
    """The grid with no branch out."""
    topology: list[Topology]
    """The grid of each period."""

    @classmethod
    def of(
        cls, tables: Frames, settings: Settings, times: pd.DatetimeIndex, end: datetime = ALWAYS.end
    ) -> Self:
        """Each period lasts until the next, the end of its hour, or `end`."""
        ends, following = times.floor(HOUR) + HOUR, times[1:].insert(len(times) - 1, end)
        ends = ends.where(ends < following, following)
        network = Network.from_frames(tables["buses"], tables["branches"])
        shifters = np.flatnonzero(_shift_range(tables["branches"]).any(axis=0))
        by_period = {
            t: topology
            for grid, periods in topologies(network, tables["outages"], times, ends)
            for topology in [Topology(grid, shifters)]
            for t in periods
        }
        hours = ((ends - times) / HOUR).to_numpy(float)
        return cls(
            tables, settings, times, hours, network, [by_period[t] for t in sorted(by_period)]
        )

    @property
    def rules(self) -> CouplingSettings:
        return self.settings.coupling

    @property
    def periods(self) -> range:
        return range(len(self.times))

    def when(self, t: int) -> str:
        return local_text(self.times[t], self.settings.zone)

    def series(self, table: str, key: str, names: pd.Index, column: str = "mw") -> Floats:
        """A periodic table by name and period; NaN where no row holds."""
        return held_values(self.tables[table], key, names, self.times, column)

    def rows_by_period(self, frame: pd.DataFrame) -> dict[int, pd.DataFrame]:
        """For a table whose rows of one time belong together: those that hold in each period."""
        groups = dict(iter(frame.groupby("time")))
        stamps = pd.DatetimeIndex(list(groups), tz="UTC")
        return {t: groups[stamps[n]] for t, n in enumerate(holding(stamps, self.times)) if n >= 0}

    def in_force(self, table: str, key: list[str], column: str) -> tuple[pd.DataFrame, Floats]:
        """For a table whose rows hold until the next: its series, and their values by period."""
        frame = self.tables[table]
        series = frame.groupby(key, dropna=False, sort=False).ngroup().to_numpy()
        first = self.times.searchsorted(frame["time"].fillna(ALWAYS.start))
        keys = frame[key].drop_duplicates()
        values, given = np.full((len(keys), len(self.times)), np.nan), frame[column].to_numpy()
        for row in np.argsort(frame["time"].fillna(ALWAYS.start).to_numpy("M8[us]"), kind="stable"):
            values[series[row], first[row] :] = given[row]
        return keys, values

    @cached_property
    def zones(self) -> pd.Index:
        return pd.Index(self.tables["buses"]["zone"].drop_duplicates().sort_values())

    @cached_property
    def bus_zone(self) -> Ints:
        return np.asarray(self.zones.get_indexer(self.tables["buses"]["zone"]))

    @cached_property
    def load(self) -> Floats:
        return np.nan_to_num(self.series("loads", "bus", self.network.buses))

    @cached_property
    def units(self) -> pd.Index:
        return pd.Index(self.tables["units"]["unit"])

    @cached_property
    def unit_bus(self) -> Ints:
        return self._buses("units", "bus")

    def unit_column(self, name: str, default: float | Floats = 0.0) -> Floats:
        values = self.tables["units"][name].to_numpy(float)
        return np.where(np.isnan(values), default, values)

    def is_kind(self, kind: str) -> Mask:
        return np.asarray(self.tables["units"]["kind"] == kind, bool)

    @cached_property
    def available(self) -> Floats:
        return available_mw(self.tables, self.times)

    @cached_property
    def heat_areas(self) -> pd.Index:
        return pd.Index(self.tables["heat_demand"]["heat_area"].drop_duplicates().sort_values())

    @cached_property
    def heat_demand(self) -> Floats:
        return np.nan_to_num(self.series("heat_demand", "heat_area", self.heat_areas))

    @cached_property
    def links(self) -> pd.Index:
        return pd.Index(self.tables["dc_links"]["link"])

    @cached_property
    def link_ends(self) -> Ints:
        """Two rows: each link's `from_bus` and `to_bus`."""
        return np.array([self._buses("dc_links", end) for end in ("from_bus", "to_bus")])

    @cached_property
    def link_limits(self) -> Floats:
        """Two rows: each link's limit from its `from_bus`, and from its `to_bus`."""
        forward, reverse = (self.tables["dc_links"][n] for n in ("limit_mw", "reverse_limit_mw"))
        return np.array([forward, reverse.fillna(forward)], float)

    @property
    def link_rating(self) -> Floats:
        """The larger of the two."""
        return np.asarray(self.link_limits.max(axis=0))

    def link_limit_along(self, signs: Floats) -> Floats:
        """Each link's limit in the direction of its sign."""
        forward, reverse = self.link_limits
        return np.asarray(np.where(signs < 0, reverse, forward))

    @property
    def shifters(self) -> Ints:
        """The branches whose angle may be set."""
        return self.topology[0].shifters

    @cached_property
    def turn_range(self) -> Floats:
        """Two rows: how many degrees each phase shifter may turn from `shift_deg`, down and up."""
        return _shift_range(self.tables["branches"])[:, self.shifters]

    @cached_property
    def resting_angles(self) -> Floats:
        """Each phase shifter's `shift_deg`, as a column."""
        return np.asarray(self.tables["branches"]["shift_deg"], float)[self.shifters, None]

    @cached_property
    def fixed_turns_rad(self) -> Floats:
        """By branch and period: what `shift_schedules` sets on the branches with no range."""
        turns = scheduled_turns(self.network, self.tables["shift_schedules"], self.times)
        turns[self.shifters] = 0.0
        return turns

    def idle_flows(self, t: int) -> Floats:
        """The flows when nothing is injected and no phase shifter with a range is turned."""
        network, turns = self.topology[t].network, self.fixed_turns_rad[:, t]
        return network.shifter_flows + (network.turn_flows(turns) if turns.any() else 0.0)

    def flows(self, t: int, injections: Floats, turns: Floats) -> Floats:
        """In the intact grid, with the phase shifters turned by so many degrees."""
        topology = self.topology[t]
        driven = self.idle_flows(t) + topology.flow_per_degree @ turns
        return topology.network.flow_changes(injections) + driven

    @cached_property
    def capacity(self) -> Floats:
        return self.by_bus(self.unit_bus, self.unit_column("max_mw"))

    def by_bus(self, buses: Ints, values: Floats) -> Floats:
        return totals(buses, len(self.network.buses), values)

    def by_zone(self, by_bus: Floats) -> Floats:
        return totals(self.bus_zone, len(self.zones), by_bus)

    def link_injections(self, flows: Floats) -> Floats:
        return self.by_bus(self.link_ends[1], flows) - self.by_bus(self.link_ends[0], flows)

    def carried(self, link_flows: Floats) -> Floats:
        """By link and period: as much of these flows as the islands can give and take."""
        flows = link_flows.copy()
        for topology in dict.fromkeys(self.topology):
            alike = [t for t in self.periods if self.topology[t] is topology]
            own = (self.times[alike], flows[:, alike], self.load[:, alike])
            flows[:, alike] = carried_link_flows(topology.network, self.tables, *own)
        return flows

    def only(self, t: int, load: Floats) -> Self:
        """One period on its own, with another load by bus. No table is read again."""
        case = replace(self, times=self.times[[t]], hours=self.hours[[t]])
        case = replace(case, topology=[self.topology[t]])
        vars(case).update({name: getattr(self, name) for name in _TIMELESS})
        vars(case).update({name: getattr(self, name)[:, [t]] for name in _TIMED})
        vars(case).update(load=load[:, None])
        return case

    def _buses(self, table: str, column: str) -> Ints:
        return np.asarray(self.network.buses.get_indexer(self.tables[table][column]))


def _shift_range(branches: pd.DataFrame) -> Floats:
    limits = branches[["min_shift_deg", "max_shift_deg"]].to_numpy(float).T
    return np.asarray(np.nan_to_num(limits - branches["shift_deg"].to_numpy(float)))
