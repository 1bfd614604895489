"""The flow-based domain of each period, from a base case."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from gridclock.solvers.arrays import NOISE_MW, Floats, Ints
from gridclock.solvers.capacity.cnecs import Cnecs, zonal_ptdf
from gridclock.solvers.capacity.equipment import equipment_rows
from gridclock.solvers.capacity.polytope import EmptyError, Polytope
from gridclock.solvers.capacity.presolve import empty_domain, may_bound, ranges_of, seed_rows
from gridclock.solvers.capacity.ram import Margin, Term, least_ram_mw
from gridclock.solvers.capacity.shift_keys import shift_keys
from gridclock.solvers.dispatch.borders import Borders
from gridclock.solvers.dispatch.forecast_errors import forecast_margins
from gridclock.solvers.dispatch.frames import tidy
from gridclock.solvers.dispatch.hubs import Hubs
from gridclock.solvers.dispatch.limits import SENSES, limit_name
from gridclock.solvers.dispatch.state import State
from gridclock.solvers.grid.cases import INTACT

MARGIN_TERMS = ("limit", "frm", "f0", "amr", "ntc_margin", "fav", "reserved", "allocated")
PTDF_DIGITS = 12


class Domains:
    """The domains of a case. Periods with the same grid and shift keys share their CNECs.

    With `is_physical` there is no minimum RAM: the domain is what the grid allows, and the base
    case may lie outside it.
    """

    def __init__(self, hubs: Hubs, base: State, is_physical: bool = False) -> None:
        self.hubs, self.base, self.is_physical = hubs, base, is_physical
        self.borders = Borders(hubs)
        key = ["branch", "outage", "sense"]
        self.adjustments = hubs.case.in_force("cnec_adjustments", key, "fav_mw")
        self._latest: dict[object, Cnecs] = {}

    def __getitem__(self, t: int) -> Domain:
        keys = shift_keys(self.hubs.case, t, self.base.output[:, t])
        setting = (self.hubs.case.topology[t], keys.tobytes())
        if setting not in self._latest:
            self._latest = {setting: Cnecs.select(self.hubs, t, keys)}
        return Domain(self, t, keys, self._latest[setting])


class Domain:
    """One period's rows. The terms of the CNECs are held by sense and pair."""

    def __init__(self, domains: Domains, t: int, keys: Floats, cnecs: Cnecs) -> None:
        self._domains, self._t, self._cnecs = domains, t, cnecs
        self._hubs, self._case, self._borders = domains.hubs, domains.hubs.case, domains.borders[t]
        self._equipment = equipment_rows(self._borders)
        self._base_point, base_flows, f0, fuaf = self._reference_flows(keys)
        self._base_flow, self._fuaf = cnecs.flows(base_flows), cnecs.flows(fuaf)
        self._margin = self._margin_from(cnecs.flows(f0))

    def tables(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """`fb_domain`, less the outage rows that do not bound it, and `net_position_ranges`."""
        rows, polytope = self._presolved
        of_equipment, of_cnecs = np.split(polytope.bounding, [len(self._equipment)])
        kept = of_cnecs | np.tile(self._cnecs.is_intact, 2)[rows]
        frame = self._frame(rows[kept]).assign(presolved=np.r_[of_equipment, of_cnecs[kept]])
        return frame, ranges_of(polytope, self._hubs.names, self._case.times[self._t])

    def rows_for(self, points: Floats) -> pd.DataFrame:
        """The rows that bound the domain, then any other that one of the points breaks."""
        cnecs, (rows, polytope) = self._cnecs, self._presolved
        flows = np.max([cnecs.flows(cnecs.intact_ptdf @ point) for point in points.T], axis=0)
        broken = np.flatnonzero(flows > self._margin.ram_mw + NOISE_MW)
        of_equipment, of_cnecs = np.split(polytope.bounding, [len(self._equipment)])
        frame = self._frame(np.r_[rows[of_cnecs], np.setdiff1d(broken, rows[of_cnecs])])
        on_rows = frame[self._hubs.columns].to_numpy(float) @ points
        is_needed = np.array(on_rows.max(axis=1) > frame["ram_mw"].to_numpy() + NOISE_MW)
        is_needed |= np.r_[of_equipment, np.ones(len(frame) - len(of_equipment), bool)]
        return frame[is_needed]

    @cached_property
    def _presolved(self) -> tuple[Ints, Polytope]:
        """The rows that may bound the domain, the intact grid's first, and their polytope."""
        cnecs, ram = self._cnecs, self._margin.ram_mw
        if self._domains.is_physical:
            ram = np.maximum(ram, cnecs.flows(cnecs.intact_ptdf @ self._traded_point))
        is_intact = np.tile(cnecs.is_intact, 2)
        outer = self._polytope(seed_rows(cnecs, ram))
        rows = np.flatnonzero(may_bound(cnecs, ram, outer).ravel() | is_intact)
        rows = rows[np.argsort(~is_intact[rows], kind="stable")]
        return rows, self._polytope(rows)

    @property
    def _traded_point(self) -> Floats:
        return self._base_point - self._allocated_point()

    def _reference_flows(self, keys: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The base case's point, and by branch its flow, F0 and Fuaf.

        F0 has the exchanges inside the region taken out; Fuaf is what the other exchanges add.
        """
        base, t, hubs = self._domains.base, self._t, self._hubs
        flows, links, turns = base.flows(t), base.link_flows[:, t], base.turns[:, t]
        exchanges = self._borders.physical_exchanges(flows, links)
        point = hubs.point((exchanges * hubs.within).sum(axis=1), links, turns)
        f0 = flows - self._cnecs.intact_ptdf @ point
        if hubs.region.all():
            return point, flows, f0, np.zeros_like(f0)
        everything = Hubs.of_region(self._case, np.ones_like(hubs.region))
        all_trade = everything.point(exchanges.sum(axis=1), links, turns)
        return point, flows, f0, f0 - (flows - zonal_ptdf(everything, t, keys) @ all_trade)

    def _margin_from(self, f0: Floats) -> Margin:
        case, cnecs, rules, t = self._case, self._cnecs, self._case.rules, self._t
        limit, tables = case.network.limit_mw[cnecs.branch], self._domains.borders
        errors = forecast_margins(case, t, case.topology[t].states(n_1=True))
        floor = rules.min_ram if self._hubs.region.all() else rules.min_ram_floor
        margin = Margin(
            limit_mw=limit,
            frm_mw=rules.frm * limit + errors[cnecs.branch, cnecs.state],
            f0_mw=f0,
            least_ram_mw=least_ram_mw(limit, rules.min_ram, self._fuaf, floor),
            fav_mw=self._adjustments(),
            reserved_mw=self._largest_flow(tables.reserved[t]),
            allocated_mw=cnecs.flows(cnecs.intact_ptdf @ self._allocated_point()),
        )
        if self._domains.is_physical:
            return replace(margin, least_ram_mw=np.full_like(limit, -np.inf))
        if rules.include_ntc:
            return replace(margin, ntc_flow_mw=self._largest_flow(tables.ntc[t]))
        return margin

    def _largest_flow(self, exchanges: Floats) -> Term:
        """The most that exchanges of up to these sizes can put on each row."""
        pairs = self._hubs.within & (exchanges > 0)
        moves = self._borders.shifts(pairs) * exchanges[pairs]
        flows = (self._cnecs.flows(self._cnecs.intact_ptdf @ move) for move in moves.T)
        return sum((flow.clip(min=0) for flow in flows), 0.0)

    def _allocated_point(self) -> Floats:
        positions = (self._borders.allocated * self._hubs.within).sum(axis=1)
        links, turns = np.zeros(len(self._case.links)), np.zeros(len(self._case.shifters))
        return self._hubs.point(positions, links, turns)

    def _adjustments(self) -> Floats:
        (keys, values), cnecs = self._domains.adjustments, self._cnecs
        place, total = self._case.network.branches.get_loc, np.zeros((2, len(cnecs.branch)))
        for (branch, outage, sense), fav in zip(keys.to_numpy(), values[:, self._t], strict=True):
            pairs = cnecs.branch == place(branch)
            if pd.notna(outage):
                pairs &= cnecs.outage == place(outage)
            senses = slice(None) if pd.isna(sense) else SENSES.index(sense)
            total[senses, pairs] += np.nan_to_num(fav)
        return total

    def _factors_and_ram(self, rows: Ints) -> tuple[Floats, Floats]:
        """The equipment's rows, then the given rows of the CNECs."""
        size, reserved = len(self._base_point), self._domains.borders.reserved[self._t]
        factors = np.reshape([row.factors for row in self._equipment], (-1, size))
        pairs = self._borders.neighbours
        ram = np.array([row.bound for row in self._equipment])
        ram = ram - (factors @ self._borders.shifts(pairs)).clip(min=0) @ reserved[pairs]
        ram = np.r_[ram - factors @ self._allocated_point(), self._margin.ram_mw.ravel()[rows]]
        return tidy(np.vstack([factors, self._cnecs.ptdf(rows)]), PTDF_DIGITS), tidy(ram, 8)

    def _polytope(self, rows: Ints) -> Polytope:
        """A physical domain is widened to hold the base case, so that it cannot be empty."""
        balanced = np.arange(len(self._base_point)) < len(self._hubs.zones)
        factors, ram = self._factors_and_ram(rows)
        if self._domains.is_physical:
            ram = np.maximum(ram, factors @ self._traded_point)
        try:
            return Polytope(factors, ram, balanced)
        except EmptyError as empty:
            conflict = self._frame(rows).iloc[empty.rows]
            raise empty_domain(conflict, self._case.settings.zone) from None

    def _frame(self, rows: Ints) -> pd.DataFrame:
        cnecs, names = self._cnecs, self._case.network.branches.tolist()
        place = np.unravel_index(rows, self._base_flow.shape) if len(rows) else (rows, rows)
        limits = [
            (names[branch], None if lost == INTACT else names[lost], SENSES[sense])
            for branch, lost, sense in zip(
                cnecs.branch[place[1]], cnecs.outage[place[1]], place[0], strict=True
            )
        ]
        labels = [(row.cnec, row.branch, None, row.sense) for row in self._equipment]
        labels += [(limit_name(*limit), *limit) for limit in limits]
        terms = {f"{term}_mw": getattr(self._margin, f"{term}_mw") for term in MARGIN_TERMS}
        terms |= {"base_flow_mw": self._base_flow, "fuaf_mw": self._fuaf}
        blank, shape = np.full(len(self._equipment), np.nan), self._base_flow.shape
        numbers = {
            n: np.r_[blank, tidy(np.broadcast_to(v, shape)[place])] for n, v in terms.items()
        }
        factors, numbers["ram_mw"] = self._factors_and_ram(rows)
        numbers |= dict(zip(self._hubs.columns, factors.T, strict=True))
        frame = pd.DataFrame(labels, columns=["cnec", "branch", "outage", "sense"], dtype="str")
        return frame.join(pd.DataFrame(numbers)).assign(time=self._case.times[self._t])
