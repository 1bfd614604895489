"""MATPOWER case files, of format 1 or 2, as our tables."""

from datetime import datetime

import numpy as np
import pandas as pd

from gridclock.core.errors import InputError, Place
from gridclock.formats.grids.matlab import CASE, REMEDY, Script
from gridclock.formats.grids.matpower_case import decode, frame_of, parse
from gridclock.formats.grids.matpower_dc import dc_grids
from gridclock.formats.grids.notes import BASE_MVA, Notes, grid_reading, joined, usable_branches
from gridclock.formats.reading import Reading

ISOLATED_BUS = 4
PIECEWISE_COST, POLYNOMIAL_COST = 1, 2
PLACEHOLDERS = (9_999, 99_999, 999_999)
RENEWABLE_FUELS = ("wind", "solar")
OF_NO_CONSEQUENCE = ("version", "areas", "gentype", "genfuel", "bus_name", "gen_name", "dcpol")
"""The further fields that are read, or that change no DC result."""


def is_case(content: bytes) -> bool:
    return CASE.search(decode(content)) is not None


def read_case(name: str, content: bytes, start: datetime | None = None) -> Reading:
    return case_reading(parse(name, content), start)


def case_reading(case: Script, start: datetime | None) -> Reading:
    """The grid, and its loads and dispatch as one hour from `start`. Areas become zones."""
    notes = Notes(case.name)
    bus, gen, branch, dcline = (frame_of(case, n) for n in ("bus", "gen", "branch", "dcline"))
    bus = bus.assign(
        bus=bus["BUS_I"], zone=bus["BUS_AREA"], name=_listed(case, "bus_name", bus, notes)
    )
    is_isolated = bus["BUS_TYPE"] == ISOLATED_BUS
    isolated, bus = list(bus["bus"][is_isolated]), bus[~is_isolated]
    notes.on(isolated, "bus", "marked as isolated, and left out")
    units = _in_service(_units(case, gen, notes), "unit", isolated, notes)
    rows = {
        "buses": bus,
        "branches": _in_service(_branches(case, branch, notes), "branch", isolated, notes),
        "dc_links": _in_service(_links(dcline, notes), "link", isolated, notes),
        "loads": bus.assign(mw=bus["PD"] + bus["GS"]),
    }
    for table, more in dc_grids(case, bus.set_index("bus")["zone"], notes):
        rows[table] = joined(rows[table], more)
    unread = [n for n in dict.fromkeys([*case.unread, *case.names]) if n not in OF_NO_CONSEQUENCE]
    if unread:
        notes.add(f"not read: {', '.join(f'mpc.{field}' for field in unread)}.")
    return grid_reading(
        "MATPOWER case", _tables(rows, units, start or notes.undated(), notes), notes
    )


def _tables(
    rows: dict[str, pd.DataFrame], units: pd.DataFrame, time: datetime, notes: Notes
) -> dict[str, pd.DataFrame]:
    """A case whose units all stand at 0 holds no dispatch."""
    tables = rows | {
        "branches": usable_branches(rows["branches"], notes),
        "units": units,
        "loads": rows["loads"].loc[lambda f: f["mw"] != 0].assign(time=time),
    }
    if units["mw"].any():
        tables["schedules"] = units.assign(time=time)
        tables["dc_schedules"] = rows["dc_links"].assign(time=time)
    return tables


def _listed(case: Script, field: str, rows: pd.DataFrame, notes: Notes) -> pd.Series:
    names = [name.strip() or None for name in case.names.get(field, ())]
    if field in case.names and len(names) != len(rows):
        notes.add(f"not read: mpc.{field}, which has {len(names)} entries for {len(rows)} rows.")
    return pd.Series(names if len(names) == len(rows) else None, rows.index, dtype="str")


def _in_service(rows: pd.DataFrame, noun: str, isolated: list[str], notes: Notes) -> pd.DataFrame:
    ends = rows[rows.columns.intersection(["bus", "from_bus", "to_bus"])]
    is_on = (rows["status"] > 0) & ~ends.isin(isolated).any(axis=1)
    notes.on(rows[noun][~is_on], noun, "out of service, and left out")
    return rows[is_on]


def _branches(case: Script, branch: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """A tap of 0 stands for 1, and a rating of 0 for no limit."""
    base_mva = case.numbers.get("baseMVA", 0)
    if np.ndim(base_mva) or not 0 < base_mva < np.inf:
        raise InputError("The case has no positive number as baseMVA.", REMEDY, Place(case.name))
    names, rating = "branch" + branch["id"], branch["RATE_A"]
    emergency = branch[["RATE_B", "RATE_C"]]
    differs = (emergency.ne(rating, axis=0) & (emergency != 0)).any(axis=1)
    notes.on(
        names[differs], "branch", "whose RATE_B or RATE_C is not used; RATE_A holds in N-1 too"
    )
    angles = branch[["ANGMIN", "ANGMAX"]].abs()
    is_bounded = ((angles > 0) & (angles < 360)).any(axis=1)
    notes.on(names[is_bounded], "branch", "whose ANGMIN or ANGMAX is not used")
    return branch.assign(
        branch=names,
        from_bus=branch["F_BUS"],
        to_bus=branch["T_BUS"],
        x_pu=branch["BR_X"] * branch["TAP"].replace(0, 1) * BASE_MVA / base_mva,
        limit_mw=rating.replace([0, np.inf], np.nan),
        shift_deg=branch["SHIFT"],
        status=branch["BR_STATUS"],
    )


def _links(dcline: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    names, least, most = "dcline" + dcline["id"], dcline["PMIN"], dcline["PMAX"]
    notes.on(names[dcline[["LOSS0", "LOSS1"]].any(axis=1)], "link", "whose losses are left out")
    notes.on(names[(least > 0) | (most < 0)], "link", "that may rest at 0, against PMIN or PMAX")
    return dcline.assign(
        link=names,
        from_bus=dcline["F_BUS"],
        to_bus=dcline["T_BUS"],
        limit_mw=most.clip(lower=0),
        reverse_limit_mw=(-least).clip(lower=0) + 0.0,
        mw=dcline["PF"],
        status=dcline["BR_STATUS"],
    )


def _units(case: Script, gen: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    names = "gen" + gen["id"]
    notes.on(names[gen["PMAX"] < 0], "unit", "with PMAX below 0, which is raised to 0")
    ramps = gen[["RAMP_AGC", "RAMP_10", "RAMP_30"]].replace(np.inf, 0)
    notes.on(names[ramps.any(axis=1)], "unit", "whose ramp rates are not used")
    is_open = gen[["PMIN", "PMAX"]].abs().isin(PLACEHOLDERS).any(axis=1)
    notes.on(names[is_open], "unit", "whose PMIN or PMAX may stand for none, taken as written")
    fuel = _listed(case, "genfuel", gen, notes)
    return gen.assign(
        unit=names,
        name=_listed(case, "gen_name", gen, notes),
        technology=fuel,
        bus=gen["GEN_BUS"],
        kind=np.where(fuel.str.lower().isin(RENEWABLE_FUELS), "renewable", "thermal"),
        max_mw=gen["PMAX"].clip(lower=0),
        min_mw=gen["PMIN"],
        cost_eur_mwh=_costs(case, gen, notes),
        mw=gen["PG"],
        status=gen["GEN_STATUS"],
    )


def _costs(case: Script, gen: pd.DataFrame, notes: Notes) -> list[float]:
    """Rows beyond the generators' number price reactive power."""
    costs = case.matrices.get("gencost")
    if not (costs and costs.lines):
        notes.add("the case has no gencost, so every unit costs 0.")
        return [0.0] * len(gen)
    if len(costs.lines) < len(gen):
        problem = f"gencost has {len(costs.lines)} rows for {len(gen)} generators."
        raise InputError(problem, REMEDY, Place(case.name, costs.lines[-1]))
    notes.add(
        "each unit's cost is the mean slope of its cost curve between PMIN and PMAX. "
        "Costs of starting, stopping and running idle are left out."
    )
    return [
        _mean_slope(cells[~np.isnan(cells)], low, high, Place(case.name, line))
        for cells, line, low, high in zip(
            costs.values, costs.lines, gen["PMIN"], gen["PMAX"], strict=False
        )
    ]


def _mean_slope(cells: np.ndarray, low: float, high: float, place: Place) -> float:
    is_piecewise, terms = cells[0] == PIECEWISE_COST, cells[4:]
    if cells[0] not in (PIECEWISE_COST, POLYNOMIAL_COST):
        raise InputError(f"There is no cost model {cells[0]:g}.", "Write 1 or 2.", place)
    count = cells[3] * (2 if is_piecewise else 1) if len(terms) else 0
    if not 1 <= count <= len(terms):
        raise InputError("This cost curve lacks some of its terms.", REMEDY, place)
    low = low if low > -np.inf else min(0, high - 1)
    terms, ends = terms[: int(count)], np.array([low, high if low < high < np.inf else low + 1])
    costs = (
        _along(terms[::2], terms[1::2], ends, place) if is_piecewise else np.polyval(terms, ends)
    )
    return round(float((costs[1] - costs[0]) / (ends[1] - ends[0])), 9)


def _along(mw: np.ndarray, cost: np.ndarray, at: np.ndarray, place: Place) -> np.ndarray:
    """The first and last segments go on beyond their points, as in MATPOWER."""
    if (np.diff(mw) < 0).any():
        raise InputError("The points of this cost curve are out of order.", REMEDY, place)
    mw, first = np.unique(mw, return_index=True)
    if len(mw) == 1:
        return np.zeros(len(at))
    cost, segment = cost[first], np.searchsorted(mw[1:-1], at)
    return np.asarray(cost[segment] + (np.diff(cost) / np.diff(mw))[segment] * (at - mw[segment]))
