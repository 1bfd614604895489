"""Limits for balancing exchanges, from the margin that the latest schedules leave."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridclock.solvers.arrays import Floats, Ints, Mask
from gridclock.solvers.capacity.calculation import region_hubs
from gridclock.solvers.capacity.domain import Domains
from gridclock.solvers.dispatch.borders import Borders, BordersAt, net, routed
from gridclock.solvers.dispatch.case import Case
from gridclock.solvers.dispatch.frames import Tables
from gridclock.solvers.dispatch.hubs import Hubs
from gridclock.solvers.dispatch.least_cost import no_hubs
from gridclock.solvers.dispatch.state import State
from gridclock.solvers.grid import period_starts
from gridclock.tables.replay import COMPUTED

NO_PTDF = 1e-9
SETTLED_MW = 1e-6
ALMOST_MW = 1e-3
"""The shares approach their limit from below, so this much short of a whole MW counts as one."""
TIMED_LIMITS = (
    "fb_domain",
    "ntc",
    "allocated_exchanges",
    "reserved_capacity",
    "cnec_adjustments",
    "zone_exchanges",
)

_Found = dict[tuple[int, int], tuple[str, str | None, float]]
"""By pair of zones: the basis, the row that limits it, and the margin."""


class _Margin(NamedTuple):
    from_area: str
    to_area: str
    basis: str
    limited_by: str | None
    margin_mw: float
    reserved_mw: float


def share_margins(margins: Floats, loads: Floats) -> tuple[Floats, Ints]:
    """Each border's limit and the row that sets it, from the rows' margins and PTDFs by border.

    Share each row's margin equally among the borders that load it, raise each border by the least
    that it is allowed, and repeat. A border that loads no row is unlimited, and its row is -1.
    """
    limits, rows = np.full(loads.shape[1], np.inf), np.full(loads.shape[1], -1)
    if not (is_limited := loads.any(axis=0)).any():
        return limits, rows
    loads = loads[:, is_limited]
    claims = np.count_nonzero(loads, axis=1)[:, None] * loads
    raised, allowed = np.zeros(loads.shape[1]), np.full(loads.shape, np.inf)
    while True:
        left = (margins - loads @ raised).clip(min=0)
        step = np.divide(left[:, None], claims, out=allowed, where=claims > 0).min(axis=0)
        raised += step
        if step.max() < SETTLED_MW * max(1.0, raised.max() / 1e6):
            limits[is_limited], rows[is_limited] = raised, allowed.argmin(axis=0)
            return limits, rows


def border_limits(state: State) -> Tables:
    """Limit = margin + reserved capacity - net mFRR exchange, rounded down to whole MW."""
    case, margins = state.case, _Margins(state)
    changes = period_starts(case.tables[name] for name in TIMED_LIMITS).dropna()
    known: dict[object, list[_Margin]] = {}
    rows = []
    for t, epoch in enumerate(changes.searchsorted(case.times, side="right")):
        if (alike := (state.signature(t), epoch, case.times[t].floor("h"))) not in known:
            known[alike] = list(margins.at(t))
        rows += [(case.times[t], *margin) for margin in known[alike]]
    frame = pd.DataFrame(rows, columns=["time", *_Margin._fields])
    frame["mfrr_mw"] = _net_mfrr(case, frame)
    room = (frame["margin_mw"] + frame["reserved_mw"] - frame["mfrr_mw"]).astype(float)
    frame["limit_mw"] = np.floor(room.clip(lower=0) + ALMOST_MW)
    frame = frame.replace(np.inf, np.nan).round({"margin_mw": 3})
    return {"borders": frame.assign(submitted_by=COMPUTED), "border_margins": frame}


def _net_mfrr(case: Case, borders: pd.DataFrame) -> list[float]:
    key = ["time", "from_area", "to_area"]
    mw = case.tables["mfrr_exchanges"].set_index(key)["mw"].to_dict()
    places = borders[key].itertuples(index=False)
    return [mw.get((time, a, b), 0.0) - mw.get((time, b, a), 0.0) for time, a, b in places]


class _Margins:
    """The market's own limits where it has some, and else those of the grid."""

    def __init__(self, state: State) -> None:
        self._state, self._case = state, state.case
        case, tables = state.case, state.case.tables
        is_flow_based = case.rules.method == "flow_based"
        self._domains = case.rows_by_period(tables["fb_domain"]) if is_flow_based else {}
        self._traded = case.rows_by_period(tables["zone_exchanges"])
        has_ntc = case.rules.method == "ntc" or case.network.branches.empty
        self._beside = Borders(no_hubs(case) if has_ntc else region_hubs(case))
        self._of_grid = Domains(self._beside.hubs, state, is_physical=True)
        if self._domains:
            self._of_market = Borders(Hubs.of_domain(case, tables["fb_domain"]))
        areas = case.zones.isin(tables["areas"]["area"]) | tables["areas"].empty
        self._takes_part = np.outer(areas, areas)

    def at(self, t: int) -> Iterator[_Margin]:
        """A severed border gets a row too, as its last limit would otherwise hold on."""
        borders = (self._of_market if t in self._domains else self._beside)[t]
        exchanges, reserved = (
            self._exchanges(borders),
            borders.tables.reserved[t] * ~borders.severed,
        )
        on_ntc = (borders.ntc - reserved - exchanges).clip(min=0)
        exists = borders.ties | (borders.link_capacity + borders.ntc + borders.ntc.T > 0)
        found: _Found = {
            (a, b): ("ntc", None, on_ntc[a, b]) for a, b in self._pairs(borders.has_ntc & exists)
        }
        if (borders.neighbours & self._takes_part).any():
            found |= self._in_domain(borders, exchanges)
        found |= dict.fromkeys(self._pairs(borders.severed), ("grid", None, 0.0))
        for (a, b), margin in found.items():
            yield _Margin(self._case.zones[a], self._case.zones[b], *margin, reserved[a, b])

    def _pairs(self, borders: Mask) -> list[tuple[int, int]]:
        return [(a, b) for a, b in np.argwhere(borders & self._takes_part).tolist()]

    def _exchanges(self, borders: BordersAt) -> Floats:
        """The market's net exchanges, brought up to the latest net positions and link flows."""
        case, t, traded = self._case, borders.t, np.zeros(borders.ties.shape)
        on_links = borders.link_exchanges(self._state.link_flows[:, t])
        if (rows := self._traded.get(t)) is not None:
            rows = rows[rows["from_zone"].isin(case.zones) & rows["to_zone"].isin(case.zones)]
            ends = tuple(case.zones.get_indexer(rows[end]) for end in ("from_zone", "to_zone"))
            traded[ends] = rows["mw"]
        is_dc_only = ~borders.ties & (borders.neighbours | (borders.link_capacity > 0))
        start = np.where(is_dc_only, on_links, net(traded))
        is_open = borders.ties & (borders.has_ntc | borders.neighbours)
        return routed(start, self._state.net_positions(t), is_open)

    def _in_domain(self, borders: BordersAt, exchanges: Floats) -> _Found:
        """Inside the region, a link that is no hub counts as a border of its own."""
        state, hubs, t = self._state, borders.hubs, borders.t
        basis = "domain" if t in self._domains else "grid"
        domain = self._domains[t] if t in self._domains else self._of_grid[t].tables()[0]
        domain = domain[domain["presolved"].fillna(True)]
        on_links = borders.link_exchanges(state.link_flows[:, t] * borders.outside_links)
        pooled = ((exchanges - on_links - borders.allocated) * hubs.within).sum(axis=1)
        point = hubs.point(pooled, state.link_flows[:, t], state.turns[:, t])
        factors = domain[hubs.columns].to_numpy(float)
        loads = factors @ borders.shifts(borders.neighbours & self._takes_part)
        loads[loads <= max(self._case.rules.border_ptdf_threshold, NO_PTDF)] = 0.0
        limits, rows = share_margins(domain["ram_mw"].to_numpy(float) - factors @ point, loads)
        names = [*domain["cnec"], None]
        return {
            (a, b): (basis, names[row], limit)
            for (a, b), limit, row in zip(
                self._pairs(borders.neighbours), limits, rows, strict=True
            )
        }
