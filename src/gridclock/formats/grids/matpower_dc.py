"""The DC grids that PowerModelsACDC adds to a MATPOWER case, without their losses.

Two converters and the cables between them become one link. In a larger DC grid each converter is
a link, and each cable a branch whose resistance shares out the flow, as a reactance does.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridclock.core.errors import InputError, Place
from gridclock.formats.grids.matlab import Script
from gridclock.formats.grids.matpower_case import DC_GRID, as_names, named_columns
from gridclock.formats.grids.notes import Notes
from gridclock.tables.frames import LINE

NEEDED = {
    "busdc": {"busdc_i"},
    "convdc": {"busdc_i", "busac_i", "status", "Pacmax", "Pacmin"},
    "branchdc": {"fbusdc", "tbusdc", "r", "rateA", "status"},
}
SLACK = 2
"""The `type_dc` of the converter that balances its grid."""

Rows = tuple[str, pd.DataFrame]


def dc_grids(case: Script, zones: pd.Series, notes: Notes) -> Iterator[Rows]:
    """Rows to add, each with its table. `zones` has those of the AC buses in service."""
    names = {name: name if name in case.matrices else other for name, other in DC_GRID.items()}
    frames = {
        name: named_columns(case, own, case.columns.get(own, ())) for name, own in names.items()
    }
    present = [names[name] for name, rows in frames.items() if len(rows)]
    if any(not NEEDED[name] <= set(rows) for name, rows in frames.items()):
        notes.on(
            present, "part", "of a DC grid not read, which needs all three with %column_names%"
        )
        return
    notes.add("the DC grid is taken to have no losses.")
    buses, converters, cables = frames.values()
    buses = buses.assign(bus="dc" + as_names(buses["busdc_i"]), mw=buses.get("Pdc", 0.0))
    converters = converters.assign(ac=as_names(converters["busac_i"]))
    is_on = (converters["status"] > 0) & converters["ac"].isin(zones.index)
    notes.on(converters["id"][~is_on], "converter", "out of service, and left out")
    notes.on(cables["id"][cables["status"] <= 0], "DC branch", "out of service, and left out")
    converters, cables = converters[is_on], cables[cables["status"] > 0]
    start, end = (_positions(case, buses, cables, name) for name in ("fbusdc", "tbusdc"))
    grid_of = _grids(len(buses), start, end)
    at = _positions(case, buses, converters, "busdc_i")
    for grid, own in converters.assign(dc=buses["bus"].to_numpy()[at]).groupby(grid_of[at]):
        its_buses, its_cables = buses[grid_of == grid], cables[grid_of[start] == grid]
        own = _with_setpoints(own, its_buses["mw"].sum())
        if len(own) == own["dc"].nunique() == len(its_buses) == 2 and not its_buses["mw"].any():
            yield "dc_links", _point_to_point(own, its_cables)
        else:
            yield from _meshed(its_buses, own, its_cables, zones)


def _positions(case: Script, buses: pd.DataFrame, rows: pd.DataFrame, column: str) -> np.ndarray:
    first = pd.Series(buses.index, buses["busdc_i"]).groupby(level=0).first()
    positions = rows[column].map(first)
    for row in rows[positions.isna()].to_dict("records"):
        problem = f"There is no DC bus {row[column]:g}."
        raise InputError(problem, "Add it to busdc.", Place(case.name, int(row[LINE])))
    return np.asarray(positions, int)


def _with_setpoints(converters: pd.DataFrame, load_mw: float) -> pd.DataFrame:
    """`mw` goes into the AC grid. The slack converters, or else all, share the remainder."""
    stated = converters.reindex(columns=["P_g", "type_dc"], fill_value=0.0)
    shares = (stated["type_dc"] == SLACK) | (stated["type_dc"] != SLACK).all()
    remainder = -load_mw - stated["P_g"].sum()
    return converters.assign(mw=stated["P_g"] + remainder * shares / shares.sum())


def _point_to_point(converters: pd.DataFrame, cables: pd.DataFrame) -> pd.DataFrame:
    one, other = converters.to_dict("records")
    conductance = 1 / cables["r"].clip(lower=1e-9)
    carried = (cables["rateA"].replace(0, np.inf) * conductance.sum() / conductance).round(6).min()
    link = {
        "link": f"dcbranch{cables['id'].iloc[0]}",
        "from_bus": one["ac"],
        "to_bus": other["ac"],
        "limit_mw": max(0, min(carried, -one["Pacmin"], other["Pacmax"])),
        "reverse_limit_mw": max(0, min(carried, one["Pacmax"], -other["Pacmin"])),
        "mw": other["mw"],
        LINE: cables[LINE].iloc[0],
    }
    return pd.DataFrame([link])


def _meshed(
    buses: pd.DataFrame, converters: pd.DataFrame, cables: pd.DataFrame, zones: pd.Series
) -> Iterator[Rows]:
    beside = converters["ac"].map(zones).groupby(converters["dc"]).first()
    yield "buses", buses.assign(zone=buses["bus"].map(beside).fillna(beside.iloc[0]))
    yield "loads", buses
    branches = cables.assign(
        branch="dcbranch" + cables["id"],
        from_bus="dc" + as_names(cables["fbusdc"]),
        to_bus="dc" + as_names(cables["tbusdc"]),
        x_pu=cables["r"],
        limit_mw=cables["rateA"].replace([0, np.inf], np.nan),
        contingency=False,
    )
    yield "branches", branches
    links = converters.assign(
        link="converter" + converters["id"],
        from_bus=converters["dc"],
        to_bus=converters["ac"],
        limit_mw=converters["Pacmax"].clip(lower=0),
        reverse_limit_mw=(-converters["Pacmin"]).clip(lower=0),
    )
    yield "dc_links", links


def _grids(buses: int, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """The number of each bus's DC grid. SciPy comes late, as every load imports this reader."""
    from scipy.sparse import coo_array, csgraph

    graph = coo_array((np.ones(len(start)), (start, end)), shape=(buses, buses))
    return np.asarray(csgraph.connected_components(graph, directed=False)[1])
