"""N-1 on measurements: which branches are overloaded, and whose aFRR is a cause."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridclock.settings import Settings
from gridclock.solvers.arrays import NOISE_MW, SIGNS, Floats
from gridclock.solvers.grid import (
    Network,
    balance,
    bus_injections,
    capacity_by_bus,
    held_values,
    sum_by_bus,
)
from gridclock.solvers.grid.cases import (
    INTACT,
    Cases,
    branch_names,
    overloaded_cases,
    worst_rows,
)
from gridclock.solvers.grid.injections import bus_loads
from gridclock.solvers.grid.remedial import awarded_mw, delivered_mw
from gridclock.solvers.grid.states import States, states
from gridclock.solvers.security.snapshots import by_name_and_mark
from gridclock.tables.frames import Frames
from gridclock.tables.security import ANALYSIS_STEP

VIOLATION_RANK = (["time", "branch"], ["excess_mw"])
OVERLOAD_RANK = (["start", "cri_zone", "direction"], ["urgent", "excess_mw"])


@dataclass(frozen=True)
class Activation:
    """The aFRR that one zone delivers in one direction."""

    cri_zone: str | None
    direction: str
    mw: Floats
    """By period."""
    flows: Floats
    """What it adds to the intact flows, by branch and period."""


class Trial(NamedTuple):
    """An activation to put in place of the aFRR that a zone delivers in one direction."""

    cri_zone: str
    direction: str
    mw: Floats
    """By bus and mark, as magnitudes."""


def analyse(
    tables: Frames, marks: pd.DatetimeIndex, settings: Settings, trial: Trial | None = None
) -> dict[str, pd.DataFrame]:
    """`violations` and `overloads` at the marks. The measurements in `tables` are snapshots."""
    network = Network.from_frames(tables["buses"], tables["branches"])
    injections, afrr = _measured_injections(network, tables, marks)
    if trial:
        inside = (tables["buses"]["cri_zone"] == trial.cri_zone).to_numpy()[:, None]
        added = SIGNS[trial.direction] * trial.mw - afrr[trial.direction] * inside
        injections += added
        afrr[trial.direction] += added
    violations: list[pd.DataFrame] = []
    overloads: list[pd.DataFrame] = []
    for state in states(network, tables, injections, marks):
        activations = list(_activations(state, tables, afrr))
        for cases in overloaded_cases(state.network, state.flows):
            found = _violations(state, cases, marks)
            violations.append(worst_rows(found, *VIOLATION_RANK))
            overloads += _caused(found, cases, activations, settings)
    return {
        "violations": _reduced(violations, *VIOLATION_RANK),
        "overloads": _reduced(overloads, *OVERLOAD_RANK),
    }


def _measured_injections(
    network: Network, tables: Frames, marks: pd.DatetimeIndex
) -> tuple[Floats, dict[str, Floats]]:
    """By bus and mark: the injections, and the signed aFRR within them in each direction.

    The forecast loads hold the awards of flexibility. What measured units deliver of those must
    not count twice.
    """
    units, buses = tables["units"], network.buses

    def of_units(column: str) -> Floats:
        names = pd.Index(units["unit"])
        return by_name_and_mark(tables["measurements"], "unit", names, marks, column)

    def of_buses(column: str) -> Floats:
        return by_name_and_mark(tables["load_measurements"], "bus", buses, marks, column)

    def by_bus(values: Floats) -> Floats:
        return sum_by_bus(network, units["bus"], np.nan_to_num(values))

    planned = held_values(tables["schedules"], "unit", pd.Index(units["unit"]), marks)
    deviation = of_units("mw") - np.nan_to_num(planned)
    shown = by_bus(deviation - of_units("afrr_mw") - of_units("mfrr_mw"))
    awarded = awarded_mw(tables, buses, marks)
    forecast = bus_loads(network, tables, marks) + delivered_mw(shown, awarded)
    load = np.where(np.isnan(measured := of_buses("mw")), forecast, measured)
    afrr = {
        direction: by_bus(side(of_units("afrr_mw"), 0.0)) + side(of_buses("afrr_mw"), 0.0)
        for direction, side in (("up", np.fmax), ("down", np.fmin))
    }
    return bus_injections(network, tables, marks, load=load) + by_bus(deviation), afrr


def _activations(state: States, tables: Frames, afrr: dict[str, Floats]) -> Iterator[Activation]:
    """aFRR is netted against all units, as any gap is: the flow without it is then the rest."""
    network = state.network
    capacity = capacity_by_bus(network, tables["units"])
    for zone, rows in tables["buses"].groupby("cri_zone", dropna=False).indices.items():
        for direction, delivered in afrr.items():
            own = np.zeros((len(network.buses), len(state.periods)))
            own[rows] = delivered[np.ix_(rows, state.periods)]
            if own.any():
                flows = network.flow_changes(balance(network, own, capacity))
                name = zone if isinstance(zone, str) else None
                yield Activation(name, direction, abs(own.sum(axis=0)), flows)


def _violations(state: States, cases: Cases, marks: pd.DatetimeIndex) -> pd.DataFrame:
    flow, limit = cases.flows(state.flows), state.network.limit_mw[cases.branch]
    columns = {
        "time": marks[state.periods[cases.period]],
        "branch": branch_names(state.network, cases.branch),
        "outage": branch_names(state.network, cases.outage),
        "limit_mw": limit,
        "flow_mw": flow,
        "intact_flow_mw": state.flows[cases.branch, cases.period],
        "excess_mw": abs(flow) - limit,
    }
    return pd.DataFrame(columns)


def _caused(
    found: pd.DataFrame, cases: Cases, activations: list[Activation], settings: Settings
) -> Iterator[pd.DataFrame]:
    """For each zone and direction, its worst overload at each mark."""
    rules, flow = settings.security, found["flow_mw"].to_numpy()
    pushes = [np.sign(flow) * cases.flows(activation.flows) for activation in activations]
    is_tipped = (found["excess_mw"] <= sum(pushes) + NOISE_MW) | (rules.blame == "worsens")
    is_severe = 100 * (abs(flow) - NOISE_MW) > rules.urgent_loading_pct * found["limit_mw"]
    for activation, push in zip(activations, pushes, strict=True):
        delivered = activation.mw[cases.period]
        least = np.maximum(rules.min_afrr_flow_mw, settings.cri.min_sensitivity * delivered)
        is_cause = is_tipped & (push >= least - NOISE_MW)
        if activation.cri_zone is not None and is_cause.any():
            blamed = found.assign(
                start=found["time"],
                end=found["time"] + ANALYSIS_STEP,
                cri_zone=activation.cri_zone,
                direction=activation.direction,
                urgent=is_severe | (cases.outage == INTACT),
                flow_mw=abs(flow),
                afrr_mw=delivered,
                afrr_flow_mw=push,
            )
            yield worst_rows(blamed[is_cause], *OVERLOAD_RANK)


def _reduced(parts: list[pd.DataFrame], key: list[str], severity: list[str]) -> pd.DataFrame:
    if not parts:
        return pd.DataFrame()
    worst = worst_rows(pd.concat(parts), key, severity)
    return worst.round(dict.fromkeys(worst.select_dtypes("float"), 3))
