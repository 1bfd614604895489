"""Heat demand, served by combined heat and power and by boilers (units with no `max_mw`)."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from gridclock.solvers.dispatch.model import Model


def add_heat(model: Model) -> None:
    """Heat forces some power (back pressure) and costs some of the available power (extraction)."""
    case, areas, demand = model.case, model.case.heat_areas, model.case.heat_demand
    if areas.empty:
        return
    area_of = areas.get_indexer(case.tables["units"]["heat_area"])
    units = np.flatnonzero(area_of >= 0).tolist()
    ratio, loss = (case.unit_column(name).tolist() for name in ("power_to_heat", "power_loss"))
    room, output = np.maximum(case.available, model.bounds.upper), model.pyomo.output
    heat = model.variable("heat", units, 0.0, case.unit_column("heat_mw")[:, None])
    unserved = model.variable("unserved_heat", range(len(areas)), 0.0, demand)
    model.cost(heat, case.unit_column("heat_cost_eur_mwh"))
    model.cost(unserved, case.rules.unserved_eur_mwh)

    def back_pressure(_: Any, u: int, t: int) -> Any:
        return output[u, t] >= ratio[u] * heat[u, t] if ratio[u] else pyo.Constraint.Skip

    def extraction(_: Any, u: int, t: int) -> Any:
        return output[u, t] + loss[u] * heat[u, t] <= float(room[u, t])

    def heat_balance(_: Any, area: int, t: int) -> Any:
        served = sum(heat[u, t] for u in np.flatnonzero(area_of == area).tolist())
        return served + unserved[area, t] == float(demand[area, t])

    model.pyomo.back_pressure = pyo.Constraint(units, model.periods, rule=back_pressure)
    model.pyomo.extraction = pyo.Constraint(units, model.periods, rule=extraction)
    model.pyomo.heat_balance = pyo.Constraint(range(len(areas)), model.periods, rule=heat_balance)
