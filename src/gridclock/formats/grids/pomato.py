"""POMATO cases: a workbook, or a folder or zip of CSV files, with hourly time steps."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from gridclock.core.errors import InputError, Place
from gridclock.formats.grids.case_sheet import CaseSheet
from gridclock.formats.grids.notes import DEFAULT_START, Notes, grid_reading, usable_branches
from gridclock.formats.reading import Reading
from gridclock.formats.tabular.sheet import Sheet
from gridclock.settings.files import FileSettings
from gridclock.tables.frames import FILE, LINE

STANDING = ("nodes", "lines", "plants", "dclines", "ntc")
SERIES = {
    "demand_el": "node",
    "net_export": "node",
    "availability": "plant",
    "inflows": "plant",
    "demand_h": "heatarea",
}
"""The time series, and the column that names their subject when they are in long form."""
DESCRIPTIVE = ("zones.csv", "heatareas.csv", "plant_types.csv")
NO_LIMIT_MW = 1e6
"""Cases give transformers a capacity of 1e8 MW and more to leave them unmonitored."""
CHP_POWER_LOSS = 0.15
"""The share of its power that a plant loses at full heat output, in POMATO's default options."""

Sheets = dict[str, CaseSheet]


def is_case(names: Iterable[str]) -> bool:
    files = {PurePosixPath(name).name.lower() for name in names}
    return {"nodes.csv", "lines.csv", "plants.csv"} <= files


def read_case(
    name: str, members: Mapping[str, bytes | Sheet], start: datetime | None, rules: FileSettings
) -> Reading:
    """The case's tables, its first time step at `start` or else at its own time stamp.

    Planned lines are kept unless the rules say otherwise: cases hang loads and plants on them.
    """
    notes = Notes(name)
    sheets = _sheets(members, rules, notes)
    _settle_planned_lines(sheets, rules.planned_lines, notes)
    series = _series(sheets, start or _own_start(sheets["demand_el"], notes))
    units = _units(sheets["plants"], series)
    availability = _availability(series["availability"], units)
    units = _connected(units, notes)
    tables = {
        "buses": _buses(sheets["nodes"]),
        "branches": usable_branches(_branches(sheets["lines"], notes), notes),
        "dc_links": _links(sheets["dclines"]),
        "ntc": _ntc(sheets["ntc"]),
        "units": units,
        "loads": _loads(series["demand_el"], series["net_export"]),
        "availability": availability[availability["unit"].isin(units["unit"])],
        "inflows": _inflows(series["inflows"], units, notes),
        "heat_demand": series["demand_h"].rename(columns={"name": "heat_area", "value": "mw"}),
    }
    return grid_reading("POMATO case", tables, notes)


def _sheets(members: Mapping[str, bytes | Sheet], rules: FileSettings, notes: Notes) -> Sheets:
    """Where a series comes as real-time and day-ahead values, POMATO clears on the former."""
    unread = {PurePosixPath(member).name.lower(): member for member in members}
    sheets = {}
    for table in (*STANDING, *SERIES):
        names = (f"{table}{end}.csv" for end in ("", "_rt", "_da"))
        if (member := next((unread.pop(name) for name in names if name in unread), None)) is None:
            sheets[table] = CaseSheet.absent(f"{notes.source}/{table}.csv")
            continue
        sheets[table] = CaseSheet.read(f"{notes.source}/{member}", members[member], rules)
        notes.lines += sheets[table].sheet.notes
        if not len(sheets[table].sheet):
            notes.add(f"{member} has no rows.")
    if others := sorted(unread.keys() - set(DESCRIPTIVE)):
        notes.add(f"not read: {', '.join(others)}.")
    return sheets


def _settle_planned_lines(sheets: Sheets, keep: bool, notes: Notes) -> None:
    for table in ("lines", "dclines"):
        is_planned = sheets[table].text("status", required=False).str.lower() == "planned"
        if is_planned.any():
            fate = "in service; `files.planned_lines = false` drops them" if keep else "left out"
            notes.add(f"{is_planned.sum()} planned in {table}.csv, taken as {fate}.")
            sheets[table] = sheets[table].where(~is_planned | keep)


def _own_start(demand: CaseSheet, notes: Notes) -> datetime:
    stamps = demand.stamps()
    if stamps.notna().any():
        return stamps.min().to_pydatetime()  # type: ignore[no-any-return]
    if len(demand.sheet):
        notes.lines.append(
            f"{demand.sheet.name} has no dates; it is taken from {DEFAULT_START.isoformat()}."
        )
    return DEFAULT_START


def _series(sheets: Sheets, start: datetime) -> dict[str, pd.DataFrame]:
    """Each series as time, name and value. Steps are hours, in the order of their numbers.

    Rounding clears the noise of the tools that made a case, such as an availability of -3e-19.
    """
    long = {table: sheets[table].series(subject) for table, subject in SERIES.items()}
    for frame in long.values():
        for row in frame[frame["value"].isna()].head(1).to_dict("records"):
            place = Place(row[FILE], row[LINE], row["name"])
            raise InputError(
                "This value is missing.", "Fill it in, with 0 if there is none.", place
            )
    first = min((frame["step"].min() for frame in long.values() if len(frame)), default=0)
    return {
        table: frame.assign(
            time=start + pd.to_timedelta(frame["step"] - first, unit="h"),
            value=frame["value"].round(12) + 0.0,
        )
        for table, frame in long.items()
    }


def _buses(nodes: CaseSheet) -> pd.DataFrame:
    return nodes.frame(
        bus=nodes.ids,
        zone=nodes.text("zone"),
        lat=nodes.number("lat", required=False),
        lon=nodes.number("lon", required=False),
    )


def _branches(lines: CaseSheet, notes: Notes) -> pd.DataFrame:
    limit = lines.number("capacity", "maxflow")
    return lines.frame(
        branch=lines.ids,
        from_bus=lines.text("node_i"),
        to_bus=lines.text("node_j"),
        x_pu=_reactances(lines, notes),
        limit_mw=limit.where(limit < NO_LIMIT_MW),
        contingency=lines.flag("contingency"),
    )


def _reactances(lines: CaseSheet, notes: Notes) -> pd.Series:
    """Some cases give ohms over kV squared, which is per unit of 1 MVA rather than of 100."""
    x_pu = lines.number("x_pu", "x")
    kilovolts = pd.to_numeric(lines.text("voltage", required=False), errors="coerce")
    base_mva = (x_pu * kilovolts**2 / lines.number("x", required=False)).dropna()
    if len(base_mva) and np.isclose(base_mva.median(), 1):
        notes.lines.append(
            f"{lines.sheet.name}: x_pu is on a 1 MVA base, and is converted to 100 MVA."
        )
        return x_pu * 100
    return x_pu


def _links(lines: CaseSheet) -> pd.DataFrame:
    return lines.frame(
        link=lines.ids,
        from_bus=lines.text("node_i"),
        to_bus=lines.text("node_j"),
        limit_mw=lines.number("capacity", "maxflow"),
    )


def _ntc(ntc: CaseSheet) -> pd.DataFrame:
    frame = ntc.frame(
        from_zone=ntc.text("zone_i"), to_zone=ntc.text("zone_j"), limit_mw=ntc.number("ntc")
    )
    return frame[frame["from_zone"] != frame["to_zone"]]


def _units(plants: CaseSheet, series: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A plant is storage if it has a storage capacity, and renewable if it has a time series."""
    power, energy = plants.number("g_max"), plants.number("storage_capacity", required=False)
    is_storage = (energy > 0) & (power > 0)
    is_renewable = plants.ids.isin(series["availability"]["name"])
    area, heat = plants.text("heatarea", required=False), plants.number("h_max", required=False)
    heat = heat.where((heat > 0) & area.isin(series["demand_h"]["name"]))
    return plants.frame(
        unit=plants.ids,
        bus=plants.text("node"),
        kind=np.select([is_storage, is_renewable], ["storage", "renewable"], "thermal"),
        max_mw=power,
        cost_eur_mwh=plants.number("mc_el"),
        charge_mw=plants.number("d_max", required=False).where(is_storage),
        storage_mwh=energy.where(is_storage),
        efficiency=plants.number("eta", required=False).where(is_storage),
        heat_area=area.where(heat.notna()),
        heat_mw=heat,
        heat_cost_eur_mwh=plants.number("mc_heat", required=False).where(heat.notna()),
        power_to_heat=power * (1 - CHP_POWER_LOSS) / heat,
        power_loss=power * CHP_POWER_LOSS / heat,
        technology=plants.text("fuel", "plant_type", required=False),
    )


def _connected(units: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Where no node was found for a plant, cases hold an empty cell or the text nan."""
    is_loose = units["bus"].isna() | (units["bus"] == "nan")
    for row in units[is_loose].to_dict("records"):
        place = Place(row[FILE], row[LINE])
        notes.lines.append(
            f"{place}: {row['unit']} ({row['max_mw']:g} MW) has no node and is left out."
        )
    return units[~is_loose]


def _loads(demand: pd.DataFrame, net_export: pd.DataFrame) -> pd.DataFrame:
    """POMATO adds a node's `net_export` to its supply."""
    if len(net_export):
        both = pd.concat([demand, net_export.assign(value=-net_export["value"])])
        total = both.groupby(["time", "name"])["value"].transform("sum")
        demand = both.assign(value=total).drop_duplicates(["time", "name"])
    is_used = (demand["value"] != 0).groupby(demand["name"].to_numpy()).transform("any")
    return demand[is_used.to_numpy()].rename(columns={"name": "bus", "value": "mw"})


def _availability(shares: pd.DataFrame, units: pd.DataFrame) -> pd.DataFrame:
    installed = units.drop_duplicates("unit").set_index("unit")["max_mw"].reindex(shares["name"])
    for row in shares[~shares["name"].isin(units["unit"])].head(1).to_dict("records"):
        place = Place(row[FILE], row[LINE], row["name"])
        raise InputError("This plant is not in plants.csv.", "Add it, or remove its series.", place)
    return shares.assign(unit=shares["name"], mw=shares["value"] * installed.to_numpy())


def _inflows(inflows: pd.DataFrame, units: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Cases list inflows for plants beyond their area too."""
    is_stored = inflows["name"].isin(units.loc[units["kind"] == "storage", "unit"])
    others = inflows["name"][~is_stored & (inflows["value"] != 0)].unique()
    notes.on(others, "inflow", "left out, for no storage plant of the case")
    return inflows[is_stored].rename(columns={"name": "unit", "value": "mw"})
