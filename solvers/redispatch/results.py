"""Lay out what redispatch has done."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from gridclock.solvers.arrays import LEAST_OVERLOAD_MW, Floats
from gridclock.solvers.dispatch.frames import Tables, by_period, schedule_tables, tidy
from gridclock.solvers.dispatch.state import State
from gridclock.solvers.grid.cases import INTACT
from gridclock.solvers.grid.links import scheduled_link_flows
from gridclock.solvers.grid.remedial import LEAST_MOVE
from gridclock.solvers.redispatch.remaining import remaining_overloads
from gridclock.solvers.redispatch.remedies import Remedy, charges_eur_mwh

FLOW_COLUMNS = (
    "time",
    "branch",
    "outage",
    "limit_mw",
    "before_mw",
    "after_mw",
    "binding",
    "shadow_price_eur_mwh",
)


class Redispatched:
    def __init__(self, before: State, remedies: Mapping[int, Remedy]) -> None:
        self._before, self._remedies, self._case = before, remedies, before.case
        self._after = State(
            before.case,
            self._moved("output", before.output),
            self._moved("link_flow", before.link_flows),
            self._moved("turn", before.turns),
        )

    def tables(self) -> Tables:
        case, before, after = self._case, self._before, self._after
        planned = scheduled_link_flows(case.tables, case.times)
        links = by_period(case, "link", case.links, scheduled_mw=planned, mw=after.link_flows)
        shifts = by_period(
            case,
            "branch",
            case.network.branches[case.shifters],
            scheduled_deg=case.resting_angles + before.turns,
            shift_deg=case.resting_angles + after.turns,
        )
        flows = [row for t in self._remedies for row in self._flows(t)]
        return schedule_tables(after) | {
            "redispatch_results": self._results(),
            "redispatch_moves": self._moves(),
            "firm_schedules": by_period(
                case, "unit", case.units, scheduled_mw=before.output, mw=after.output
            ),
            "redispatch_links": links[links["mw"] != links["scheduled_mw"]],
            "redispatch_shifts": shifts[shifts["shift_deg"] != shifts["scheduled_deg"]],
            "redispatch_flows": pd.DataFrame(flows, columns=FLOW_COLUMNS),
            "redispatch_prices": self._prices(),
            "remaining_overloads": remaining_overloads(after),
        }

    def _solved(self, name: str, count: int) -> Floats:
        """A part of the dispatch by thing and period; 0 in the periods that need none."""
        values = np.zeros((count, len(self._case.times)))
        for t, remedy in self._remedies.items():
            values[:, t] = getattr(remedy.dispatch, name)[:, 0]
        return values

    def _moved(self, name: str, scheduled: Floats) -> Floats:
        values = self._solved(name, len(scheduled))
        is_solved = np.isin(self._case.periods, list(self._remedies))
        return np.where(is_solved & (abs(values - scheduled) > LEAST_MOVE), values, scheduled)

    def _cuts(self) -> tuple[Floats, Floats]:
        """By period: the demand and the must-run power that are cut, or cut off from all units."""
        case, buses = self._case, len(self._case.network.buses)
        stranded = np.column_stack([self._before.stranded(t) for t in case.periods])
        stranded[abs(stranded) <= LEAST_OVERLOAD_MW] = 0.0
        load = self._solved("unserved", buses) + stranded.clip(min=0)
        surplus = self._solved("surplus", buses) - stranded.clip(max=0)
        heat = self._solved("unserved_heat", len(case.heat_areas))
        return load.sum(axis=0) + heat.sum(axis=0), surplus.sum(axis=0)

    def _results(self) -> pd.DataFrame:
        case = self._case
        energy = (self._after.output - self._before.output) * case.hours
        up, down = energy.clip(min=0), (-energy).clip(min=0)
        unserved, surplus = (tidy(cut * case.hours, 4) for cut in self._cuts())
        curtailed, overload = case.is_kind("renewable") @ down, np.zeros(len(case.times))
        for t, remedy in self._remedies.items():
            overload[t] = remedy.overload_mw
        generation = case.unit_column("cost_eur_mwh") @ energy
        charge = charges_eur_mwh(case) @ (up + down)
        penalty = case.rules.unserved_eur_mwh * (unserved + surplus)
        numbers = {
            "overload_mw": overload,
            "up_mwh": up.sum(axis=0),
            "down_mwh": down.sum(axis=0),
            "curtailed_mwh": curtailed,
            "unserved_mwh": unserved,
            "surplus_mwh": surplus,
            "generation_cost_eur": generation,
            "charge_eur": charge,
            "cost_eur": generation + charge,
            "penalty_eur": penalty + case.rules.curtailment_eur_mwh * curtailed,
            "duration_min": case.hours * 60,
        }
        is_solved = np.isin(case.periods, list(self._remedies))
        status = np.select([penalty > 0, is_solved], ["shortfall", "redispatched"], "secure")
        columns = {name: tidy(values) for name, values in numbers.items()}
        return pd.DataFrame({"time": case.times, "status": status, **columns})

    def _moves(self) -> pd.DataFrame:
        case, before, after = self._case, self._before.output, self._after.output
        unit, t = np.nonzero(after != before)
        move = (after - before)[unit, t]
        charge = charges_eur_mwh(case)[unit] * abs(move)
        columns = {
            "time": case.times[t],
            "unit": case.units[unit],
            "zone": case.zones[case.bus_zone[case.unit_bus[unit]]],
            "direction": np.where(move > 0, "up", "down"),
            "volume_mw": tidy(abs(move)),
            "scheduled_mw": tidy(before[unit, t]),
            "mw": tidy(after[unit, t]),
            "cost_eur": tidy(
                (case.unit_column("cost_eur_mwh")[unit] * move + charge) * case.hours[t]
            ),
        }
        return pd.DataFrame(columns)

    def _prices(self) -> pd.DataFrame:
        case, buses = self._case, self._case.network.buses
        prices, cut = (self._solved(name, len(buses)) for name in ("price", "unserved"))
        frame = by_period(case, "bus", buses, price_eur_mwh=tidy(prices, 4), unserved_mw=cut)
        return frame[frame["time"].isin(case.times[list(self._remedies)])]

    def _flows(self, t: int) -> Iterator[tuple[object, ...]]:
        case, remedy, names = self._case, self._remedies[t], self._case.network.branches
        states, solved = case.topology[t].states(case.settings.redispatch.n_1), remedy.dispatch
        before = states.flows(self._before.flows(t))
        after = states.flows(case.flows(t, solved.injection[:, 0], solved.turn[:, 0]))
        outages = [None if lost == INTACT else names[lost] for lost in states.outages]
        prices = {
            (names.get_loc(limit.branch), outages.index(limit.outage)): limit.shadow_price_eur_mwh
            for limit in solved.bindings
            if limit.kind == "branch"
        }
        for place in sorted(
            {(found.branch, found.state) for found in remedy.overloads} | {*prices}
        ):
            limit = (names[place[0]], outages[place[1]], case.network.limit_mw[place[0]])
            flows = tidy(np.array([before[place], after[place]]))
            yield case.times[t], *limit, *flows, place in prices, round(prices.get(place, 0.0), 4)
