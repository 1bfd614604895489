"""Storage: level = level before + hours x (efficiency x charge + inflow - spill - output)."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from gridclock.solvers.arrays import Floats
from gridclock.solvers.dispatch.case import Case
from gridclock.solvers.dispatch.model import TIE_BREAK_EUR_MWH, Model
from gridclock.solvers.grid.units import charging_mw


def resting_levels(case: Case) -> Floats:
    return case.rules.storage_level * case.unit_column("storage_mwh")


def add_storage(model: Model, start_levels: Floats) -> None:
    case, first, last = model.case, model.periods[0], model.periods[-1]
    units = np.flatnonzero(case.is_kind("storage")).tolist()
    if not units:
        return
    inflow = np.nan_to_num(case.series("inflows", "unit", case.units))
    efficiency, end_levels = case.unit_column("efficiency", 1.0), resting_levels(case)
    output = model.pyomo.output
    charge = model.variable("charge", units, 0.0, charging_mw(case.tables["units"])[:, None])
    spill = model.variable("spill", units, 0.0, inflow)
    level = model.variable("level", units, 0.0, case.unit_column("storage_mwh")[:, None])
    model.supply(charge, case.unit_bus, -1)
    model.cost(charge, TIE_BREAK_EUR_MWH)

    def carries_over(_: Any, u: int, t: int) -> Any:
        before = float(start_levels[u]) if t == first else level[u, t - 1]
        drawn = output[u, t] + spill[u, t] - float(efficiency[u]) * charge[u, t]
        hours = float(case.hours[t])
        return level[u, t] - before + hours * drawn == hours * float(inflow[u, t])

    model.pyomo.carries_over = pyo.Constraint(units, model.periods, rule=carries_over)
    for u in units:
        level[u, last].fix(float(end_levels[u]))
