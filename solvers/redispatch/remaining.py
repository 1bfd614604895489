"""The overloads that the schedules still have after redispatch, under N-1."""

from collections import defaultdict

import numpy as np
import pandas as pd

from gridclock.solvers.dispatch.frames import tidy
from gridclock.solvers.dispatch.state import State
from gridclock.solvers.dispatch.topology import Topology
from gridclock.solvers.grid.cases import branch_names, overloaded_cases, worst_rows

KEY = ["time", "branch"]


def remaining_overloads(after: State) -> pd.DataFrame:
    """Each branch under its worst outage, whether or not redispatch was to secure N-1."""
    case, found = after.case, []
    by_topology: dict[Topology, list[int]] = defaultdict(list)
    for t in case.periods:
        by_topology[case.topology[t]].append(t)
    for topology, periods in by_topology.items():
        network, flows = topology.network, np.column_stack([after.flows(t) for t in periods])
        for cases in overloaded_cases(network, flows):
            flow, limit = cases.flows(flows), network.limit_mw[cases.branch]
            columns = {
                "time": case.times[periods][cases.period],
                "branch": branch_names(network, cases.branch),
                "outage": branch_names(network, cases.outage),
                "limit_mw": limit,
                "flow_mw": tidy(flow, 3),
                "overload_mw": abs(flow) - limit,
            }
            found.append(worst_rows(pd.DataFrame(columns), KEY, ["overload_mw"]))
    if not found:
        return pd.DataFrame()
    return worst_rows(pd.concat(found), KEY, ["overload_mw"]).round({"overload_mw": 3})
