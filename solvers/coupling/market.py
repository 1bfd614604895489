"""Clear the day-ahead market by the chosen method, and lay out what it gives."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gridclock.core.errors import InputError
from gridclock.solvers.arrays import Floats
from gridclock.solvers.capacity.calculation import region_hubs
from gridclock.solvers.dispatch import least_cost
from gridclock.solvers.dispatch.borders import Borders, BordersAt, routed
from gridclock.solvers.dispatch.case import Case
from gridclock.solvers.dispatch.frames import (
    Tables,
    by_period,
    schedule_tables,
    skipped_outages,
    tidy,
)
from gridclock.solvers.dispatch.hubs import Hubs, hub_names
from gridclock.solvers.dispatch.limits import Binding
from gridclock.solvers.dispatch.state import State
from gridclock.solvers.dispatch.zonal import zonal_nodes
from gridclock.solvers.ties import first_max

PRICE_DIGITS = 4
OTHER_METHODS: dict[str, Callable[[Case], least_cost.Dispatch]] = {
    "uniform": least_cost.uniform,
    "ntc": least_cost.ntc,
    "nodal": least_cost.nodal,
}


def domain_hubs(case: Case, domain: pd.DataFrame) -> Hubs:
    """A region with no row at all, such as a single zone, has no columns to go by."""
    return Hubs.of_domain(case, domain) if hub_names(domain) else region_hubs(case)


def clear_market(case: Case) -> Tables:
    """The flow-based method takes `fb_domain` from the case; a period with no row is free."""
    hubs, method = least_cost.no_hubs(case), case.rules.method
    if method == "flow_based":
        domain = case.tables["fb_domain"]
        hubs = domain_hubs(case, domain)
        bounding = case.rows_by_period(domain[domain["presolved"].fillna(True)])
        base_links = np.nan_to_num(case.series("base_dc_schedules", "link", case.links))
        result = least_cost.flow_based(hubs, bounding, base_links)
    else:
        _require_limits(case)
        result = OTHER_METHODS[method](case)
    return _Outcome(case, hubs, result).tables()


def _require_limits(case: Case) -> None:
    """Without them each zone or bus would silently be left on its own."""
    needs = {"ntc": ("ntc", case.zones), "nodal": ("branches", case.network.buses)}
    table, places = needs.get(case.rules.method, ("", ()))
    if len(places) > 1 and case.links.empty and case.tables[table].empty:
        raise InputError(
            f"The method {case.rules.method} needs {table}, and found no rows.",
            f"Supply {table}.csv, or choose another coupling.method.",
        )


@dataclass(frozen=True)
class _Outcome:
    case: Case
    hubs: Hubs
    result: least_cost.Dispatch

    def tables(self) -> Tables:
        case, result = self.case, self.result
        stores, heats = case.is_kind("storage"), case.tables["units"]["heat_area"].notna()
        point = self.hubs.point(result.position, result.link_flow, result.turn)
        level, spill = result.level[stores], result.spill[stores]
        heat = {"demand_mw": case.heat_demand, "unserved_mw": result.unserved_heat}
        cut = by_period(case, "bus", case.network.buses, mw=result.unserved - result.surplus)
        tables = schedule_tables(self.state) | {
            "zone_results": self._zone_results(),
            "market_costs": self._costs(),
            "zone_exchanges": self._exchanges(),
            "shadow_prices": self._shadow_prices(),
            "hub_positions": by_period(case, "hub", pd.Index(self.hubs.names), position=point),
            "unserved_loads": cut[cut["mw"] != 0],
            "storage_levels": by_period(
                case, "unit", case.units[stores], level_mwh=level, spilled_mw=spill
            ),
            "heat_schedules": by_period(case, "unit", case.units[heats], mw=result.heat[heats]),
            "heat_results": by_period(case, "heat_area", case.heat_areas, **heat),
        }
        if self.is_nodal:
            prices = tidy(result.price, PRICE_DIGITS)
            tables["nodal_prices"] = by_period(
                case, "bus", case.network.buses, price_eur_mwh=prices
            )
            if case.rules.n_1:
                tables["skipped_outages"] = skipped_outages(case)
        return tables

    @property
    def is_nodal(self) -> bool:
        return self.case.rules.method == "nodal"

    @cached_property
    def state(self) -> State:
        result = self.result
        return State(self.case, result.output - result.charge, result.link_flow, result.turn)

    @cached_property
    def exports(self) -> Floats:
        """By bus: generation less the load that is served."""
        case, result = self.case, self.result
        served = case.load - result.unserved + result.surplus
        return case.by_bus(case.unit_bus, self.state.output) - served

    @cached_property
    def curtailed(self) -> Floats:
        case, unused = self.case, self.case.available - self.result.output
        return case.by_bus(case.unit_bus, unused * case.is_kind("renewable")[:, None])

    @cached_property
    def zone_prices(self) -> Floats:
        """Nodal prices are averaged by load. A zone in several islands has its main price."""
        case, weights = self.case, self.case.load.clip(min=0) + 1e-9
        for t in () if self.is_nodal else case.periods:
            nodes = zonal_nodes(case, t)
            size = case.by_bus(nodes, weights[:, t] + 1e-9 * case.capacity)
            main = first_max(np.eye(len(case.zones))[case.bus_zone] * size[:, None], 0, 0.0)
            weights[:, t] = np.isin(nodes, main)
        mean = case.by_zone(weights * self.result.price) / case.by_zone(weights)
        return tidy(mean, PRICE_DIGITS)

    def _zone_results(self) -> pd.DataFrame:
        case, result = self.case, self.result
        by_bus = {
            "net_position_mw": self.exports,
            "load_mw": case.load,
            "curtailed_mw": self.curtailed,
            "unserved_mw": result.unserved,
            "surplus_mw": result.surplus,
        }
        sums = {name: case.by_zone(values) for name, values in by_bus.items()}
        return by_period(case, "zone", case.zones, price_eur_mwh=self.zone_prices, **sums)

    def _costs(self) -> pd.DataFrame:
        case, result, rules = self.case, self.result, self.case.rules
        cut = sum(x.sum(axis=0) for x in (result.unserved, result.surplus, result.unserved_heat))
        allocated = np.column_stack([at.allocated.sum(axis=1) for at in self._borders])
        if self.is_nodal:
            income = -(tidy(result.price, PRICE_DIGITS) * self.exports).sum(axis=0)
        else:
            income = -(self.zone_prices * (case.by_zone(self.exports) - allocated)).sum(axis=0)
        per_hour = {
            "generation_cost_eur": case.unit_column("cost_eur_mwh") @ result.output,
            "heat_cost_eur": case.unit_column("heat_cost_eur_mwh") @ result.heat,
            "curtailment_cost_eur": rules.curtailment_eur_mwh * self.curtailed.sum(axis=0),
            "unserved_cost_eur": rules.unserved_eur_mwh * cut,
            "congestion_income_eur": income,
        }
        amounts = {name: tidy(rate * case.hours, 4) for name, rate in per_hour.items()}
        return pd.DataFrame({"time": case.times, **amounts, "duration_min": case.hours * 60})

    @cached_property
    def _borders(self) -> list[BordersAt]:
        borders = Borders(self.hubs)
        return [borders[t] for t in self.case.periods]

    def _net_exchanges(self, t: int) -> Floats:
        """Nodal: the flows. Zonal: what the market traded, and a pool's trade by least squares."""
        case, result, at = self.case, self.result, self._borders[t]
        links, exports = result.link_flow[:, t], self.exports[:, t]
        if self.is_nodal:
            flows = case.flows(t, result.injection[:, t], result.turn[:, t])
            return at.physical_exchanges(flows, links)
        if case.rules.method == "uniform":
            return routed(at.link_exchanges(links), case.by_zone(exports), at.ties)
        known = result.exchange[..., t] + at.allocated * (at.ties | ~self.hubs.within)
        known += at.link_exchanges(links * ~at.outside_links)
        return routed(known, case.by_zone(exports), at.ties & self.hubs.within)

    def _exchanges(self) -> pd.DataFrame:
        case = self.case
        flows = tidy(np.array([self._net_exchanges(t) for t in case.periods]))
        t, a, b = np.nonzero(flows > 1e-4)
        allocated = np.array([at.allocated for at in self._borders])[t, a, b]
        spread = self.zone_prices[b, t] - self.zone_prices[a, t]
        income = tidy((flows[t, a, b] - allocated) * spread * case.hours[t], 4)
        places = {"time": case.times[t], "from_zone": case.zones[a], "to_zone": case.zones[b]}
        return pd.DataFrame(places).assign(
            mw=flows[t, a, b], congestion_income_eur=np.nan if self.is_nodal else income
        )

    def _shadow_prices(self) -> pd.DataFrame:
        frame = pd.DataFrame(self.result.bindings, columns=Binding._fields)
        frame = frame.round({"margin_mw": 6, "shadow_price_eur_mwh": PRICE_DIGITS})
        return frame.assign(time=self.case.times[frame["t"].to_numpy(int)])
