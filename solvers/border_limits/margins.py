"""The room for balancing on each border between bidding zones, before and after mFRR."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridclock.solvers.arrays import NOISE_MW, Floats, Mask
from gridclock.solvers.border_limits.sharing import reserves_left, share_margins
from gridclock.solvers.capacity.calculation import region_hubs
from gridclock.solvers.capacity.domain import Domain, Domains
from gridclock.solvers.dispatch.borders import Borders, BordersAt, net, routed
from gridclock.solvers.dispatch.hubs import Hubs
from gridclock.solvers.dispatch.least_cost import no_hubs
from gridclock.solvers.dispatch.state import State
from gridclock.solvers.grid import period_starts

NO_PTDF = 1e-9
TIMED_LIMITS = (
    "fb_domain",
    "ntc",
    "allocated_exchanges",
    "reserved_capacity",
    "cnec_adjustments",
    "zone_exchanges",
)


class Room(NamedTuple):
    """What one direction of a border may still carry."""

    basis: str
    limited_by: str | None
    margin_mw: float
    reserved_mw: float

    @property
    def mw(self) -> float:
        return self.margin_mw + self.reserved_mw


Rooms = dict[tuple[int, int], Room]
"""By exporting and importing zone."""


def margins_by_period(state: State, takes_part: Mask) -> Iterator[Margins]:
    """For the borders between the zones that take part. Periods that are alike share an object.

    The market's own limits count where it has some, and else those of the grid.
    """
    case, tables = state.case, state.case.tables
    is_flow_based = case.rules.method == "flow_based"
    domains = case.rows_by_period(tables["fb_domain"]) if is_flow_based else {}
    traded = case.rows_by_period(tables["zone_exchanges"])
    has_ntc = case.rules.method == "ntc" or case.network.branches.empty
    beside = Borders(no_hubs(case) if has_ntc else region_hubs(case))
    of_market = Borders(Hubs.of_domain(case, tables["fb_domain"])) if domains else beside
    of_grid = Domains(beside.hubs, state, is_physical=True)
    changes = period_starts(tables[name] for name in TIMED_LIMITS).dropna()
    wanted, latest = np.outer(takes_part, takes_part), {}
    for t, epoch in enumerate(changes.searchsorted(case.times, side="right")):
        if (alike := (state.signature(t), epoch, case.times[t].floor("h"))) not in latest:
            borders = (of_market if t in domains else beside)[t]
            margins = Margins(state, borders, wanted, traded.get(t), domains.get(t), of_grid)
            latest = {alike: margins}
        yield latest[alike]


@dataclass(frozen=True, eq=False)
class Margins:
    """What the schedules of one period leave."""

    state: State
    borders: BordersAt
    wanted: Mask
    traded: pd.DataFrame | None
    """The market's `zone_exchanges`."""
    market_domain: pd.DataFrame | None
    grid_domains: Domains

    @cached_property
    def before_mfrr(self) -> Rooms:
        return self._rooms(np.zeros(self.wanted.shape))

    def after(self, mfrr: Floats) -> Rooms:
        """Given the net mFRR exchanges. One between zones with no border passes through others."""
        if not mfrr.any():
            return self.before_mfrr
        is_border = self._ntc_borders | self.borders.neighbours
        return self._rooms(routed(mfrr * is_border, mfrr.sum(axis=1), is_border))

    def _rooms(self, mfrr: Floats) -> Rooms:
        """A severed border gets a row too, as its last limit would otherwise hold on."""
        found = self._on_ntc(mfrr)
        if (self.borders.neighbours & self.wanted).any():
            found |= self._in_domain(mfrr)
        return found | dict.fromkeys(self._pairs(self.borders.severed), Room("grid", None, 0, 0))

    def _on_ntc(self, mfrr: Floats) -> Rooms:
        scheduled = self.borders.ntc - self._reserved - self._exchanges
        margin = (scheduled - mfrr).clip(min=0)
        reserved = (self._reserved - _excess(mfrr, scheduled)).clip(min=0)
        return {
            pair: Room("ntc", None, margin[pair], reserved[pair])
            for pair in self._pairs(self._ntc_borders)
        }

    def _in_domain(self, mfrr: Floats) -> Rooms:
        """mFRR is added to the flow on every row, and only then is a margin cut off at 0."""
        borders, hubs = self.borders, self.borders.hubs
        is_used, is_shared = hubs.within & (mfrr > 0), borders.neighbours & self.wanted
        trade = borders.shifts(is_used) @ mfrr[is_used]
        rows = self._rows(np.column_stack([self._point, self._point + trade]))
        factors = rows[hubs.columns].to_numpy(float)
        scheduled, added = rows["ram_mw"].to_numpy(float) - factors @ self._point, factors @ trade
        loads = factors @ borders.shifts(is_shared)
        loads[loads <= max(borders.case.rules.border_ptdf_threshold, NO_PTDF)] = 0.0
        limits, limiting = share_margins(scheduled - added, loads)
        reserved = reserves_left(self._reserved[is_shared], loads, _excess(added, scheduled))
        basis, names = "grid" if self.market_domain is None else "domain", [*rows["cnec"], None]
        return {
            pair: Room(basis, names[limiting[n]], limits[n], reserved[n])
            for n, pair in enumerate(self._pairs(is_shared))
        }

    def _rows(self, points: Floats) -> pd.DataFrame:
        """The rows that bound the domain, and any other that one of the points breaks."""
        if (domain := self.market_domain) is None:
            return self._grid_domain.rows_for(points)
        flows = domain[self.borders.hubs.columns].to_numpy(float) @ points
        is_broken = flows.max(axis=1) > domain["ram_mw"] + NOISE_MW
        return domain[domain["presolved"].fillna(True) | is_broken]

    def _pairs(self, borders: Mask) -> list[tuple[int, int]]:
        return [(a, b) for a, b in np.argwhere(borders & self.wanted).tolist()]

    @cached_property
    def _grid_domain(self) -> Domain:
        return self.grid_domains[self.borders.t]

    @cached_property
    def _reserved(self) -> Floats:
        return self.borders.tables.reserved[self.borders.t]

    @cached_property
    def _ntc_borders(self) -> Mask:
        borders = self.borders
        exists = borders.ties | (borders.link_capacity + borders.ntc + borders.ntc.T > 0)
        return np.asarray(borders.has_ntc & exists & ~borders.severed)

    @cached_property
    def _exchanges(self) -> Floats:
        """The market's net exchanges, brought up to the latest net positions and link flows."""
        borders, zones, t = self.borders, self.state.case.zones, self.borders.t
        traded = np.zeros(borders.ties.shape)
        on_links = borders.link_exchanges(self.state.link_flows[:, t])
        if (rows := self.traded) is not None:
            rows = rows[rows["from_zone"].isin(zones) & rows["to_zone"].isin(zones)]
            ends = tuple(zones.get_indexer(rows[end]) for end in ("from_zone", "to_zone"))
            traded[ends] = rows["mw"]
        is_dc_only = ~borders.ties & (borders.neighbours | (borders.link_capacity > 0))
        start = np.where(is_dc_only, on_links, net(traded))
        is_open = borders.ties & (borders.has_ntc | borders.neighbours)
        return routed(start, self.state.net_positions(t), is_open)

    @cached_property
    def _point(self) -> Floats:
        """The schedules' place in the domain. A link that is no hub is a border of its own."""
        state, borders, t = self.state, self.borders, self.borders.t
        on_links = borders.link_exchanges(state.link_flows[:, t] * borders.outside_links)
        pooled = (self._exchanges - on_links - borders.allocated) * borders.hubs.within
        return borders.hubs.point(pooled.sum(axis=1), state.link_flows[:, t], state.turns[:, t])


def _excess(added: Floats, margin: Floats) -> Floats:
    """The part of a further flow for which the schedules have left no margin."""
    return np.asarray((added - margin.clip(min=0)).clip(min=0))
