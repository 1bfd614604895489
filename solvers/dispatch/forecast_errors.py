"""Margins that keep a branch within its limit although renewable forecasts err.

The errors are normal, and the other units of each island answer them by fixed shares of their
`max_mw`. A flow's deviation is then normal too and does not depend on the dispatch, so the
chance constraint is the usual limit less a constant.
"""

from statistics import NormalDist

import numpy as np

from gridclock.solvers.arrays import Floats
from gridclock.solvers.dispatch.case import Case
from gridclock.solvers.dispatch.topology import Contingencies
from gridclock.solvers.grid import balance


def forecast_margins(case: Case, t: int, states: Contingencies) -> Floats:
    """By branch and state, in MW."""
    if not case.rules.forecast_error or case.network.branches.empty:
        return np.broadcast_to(0.0, states.lodf.shape)
    deviations = _flow_deviations(case, t)
    own = (deviations**2).sum(axis=1)
    shared = deviations @ deviations[states.outages].T
    variance = own[:, None] + 2 * states.lodf * shared + states.lodf**2 * own[states.outages]
    quantile = NormalDist().inv_cdf(1 - case.rules.overload_risk)
    return np.asarray(quantile * np.sqrt(variance.clip(min=0)))


def _flow_deviations(case: Case, t: int) -> Floats:
    """Flows for one standard deviation of each independent error: one per bus, and a common one."""
    rules, network, renewable = case.rules, case.topology[t].network, case.is_kind("renewable")
    sigma = rules.forecast_error * case.available[:, t] * renewable
    local = np.sqrt((1 - rules.forecast_correlation) * case.by_bus(case.unit_bus, sigma**2))
    common = np.sqrt(rules.forecast_correlation) * case.by_bus(case.unit_bus, sigma)
    errors = np.column_stack([np.diag(local)[:, local > 0], common])
    shares = case.by_bus(case.unit_bus, case.unit_column("max_mw") * ~renewable)
    return network.flow_changes(balance(network, errors, shares))
