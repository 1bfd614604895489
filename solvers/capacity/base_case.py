"""The state of the grid that D-2 expects, from which the domain is worked out."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd

from gridclock.solvers.dispatch import least_cost
from gridclock.solvers.dispatch.case import Case
from gridclock.solvers.dispatch.hubs import Hubs
from gridclock.solvers.dispatch.state import State


def base_case(hubs: Hubs) -> State:
    """`base_schedules` in the periods that have them, and a dispatch in the others.

    Phase shifters with a range stay at `shift_deg`, from where the domain counts their turns.
    """
    case = hubs.case
    output = case.series("base_schedules", "unit", case.units)
    links = case.series("base_dc_schedules", "link", case.links)
    if (missing := np.isnan(output).all(axis=0)).any():
        result = _dispatch(hubs)
        output = np.where(missing, result.output - result.charge, output)
        links = np.where(missing, result.link_flow, links)
    turns = np.zeros((len(case.shifters), len(case.times)))
    return State(case, np.nan_to_num(output), case.carried(np.nan_to_num(links)), turns)


def _dispatch(hubs: Hubs) -> least_cost.Dispatch:
    """With no branches, a nodal dispatch would leave each bus on its own."""
    case = hubs.case
    if case.rules.base_case == "nodal" and not case.network.branches.empty:
        return least_cost.nodal(case, with_shifters=False)
    return least_cost.ntc(_without_trade(hubs) if case.rules.base_case == "zero" else case)


def _without_trade(hubs: Hubs) -> Case:
    """The case with every border inside the region closed."""
    case, zones = hubs.case, hubs.case.zones[hubs.zones]
    ntc, allocated = (
        frame[~(frame["from_zone"].isin(zones) & frame["to_zone"].isin(zones))]
        for frame in (case.tables["ntc"], case.tables["allocated_exchanges"])
    )
    closed = pd.DataFrame(permutations(zones, 2), columns=["from_zone", "to_zone"])
    ntc = pd.concat([ntc, closed.assign(limit_mw=0.0)], ignore_index=True)
    return replace(case, tables={**case.tables, "ntc": ntc, "allocated_exchanges": allocated})
