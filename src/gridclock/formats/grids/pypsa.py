"""PyPSA networks as our tables, with the reactances of PyPSA's linear power flow."""

from datetime import datetime

import numpy as np
import pandas as pd

from gridclock.core.errors import InputError
from gridclock.formats.grids.notes import (
    BASE_MVA,
    NO_ZONE,
    Notes,
    grid_reading,
    joined,
    usable_branches,
)
from gridclock.formats.grids.pypsa_files import Sheets
from gridclock.formats.grids.pypsa_network import Component, PypsaNetwork
from gridclock.formats.reading import Reading

ELECTRIC = ("AC", "DC", "electricity", "low voltage")
OHM_PER_KM = {
    "Al/St 240/40 2-bundle 220.0": 0.301,
    "Al/St 240/40 3-bundle 300.0": 0.265,
    "Al/St 240/40 4-bundle 380.0": 0.246,
    "Al/St 490/64 4-bundle 380.0": 0.16,
    "Al/St 560/50 4-bundle 750.0": 0.276,
    "HTLS 4-bundle 380.0": 0.26,
}
"""The reactance of PyPSA's standard types for transmission lines, which it does not export."""


def read_network(name: str, sheets: Sheets, start: datetime | None) -> Reading:
    notes = Notes(name, [note for sheet in sheets.values() for note in sheet.sheet.notes])
    network = PypsaNetwork(sheets, notes, start)
    buses = _buses(network)
    branches = joined(_lines(network, buses), _transformers(network, buses))
    links, flows = _links(network, buses)
    generators, available = _generators(network, buses)
    storage, inflows = _storage(network, buses)
    units = joined(generators.reset_index(names="unit"), storage.reset_index(names="unit"))
    outputs = pd.concat(
        [
            _dispatch(network, "generators", generators),
            _dispatch(network, "storage_units", storage),
        ],
        axis=1,
    )
    tables = {
        "buses": buses.reset_index(names="bus"),
        "branches": usable_branches(_with_distinct_names(branches, "branch"), notes),
        "dc_links": links.reset_index(names="link"),
        "units": units,
        "loads": network.timed(_loads(network, buses), "bus"),
        "availability": network.timed(available, "unit"),
        "inflows": network.timed(inflows, "unit"),
    }
    if outputs.any(axis=None):
        tables["schedules"] = network.timed(outputs, "unit")
        tables["dc_schedules"] = network.timed(flows, "link")
    if unread := network.unread():
        notes.add(f"not read: {', '.join(unread)}.")
    return grid_reading("PyPSA network", tables, notes)


def _buses(network: PypsaNetwork) -> pd.DataFrame:
    buses, lines = network.component("buses"), network.component("lines")
    carrier, lon, lat = buses.text("carrier", "AC"), buses.number("x"), buses.number("y")
    is_electric = carrier.isin(ELECTRIC) | buses.names.isin(
        [*lines.text("bus0"), *lines.text("bus1")]
    )
    network.notes.on(buses.names[~is_electric], "bus", "of other carriers, left out")
    zone = buses.text("country").fillna(buses.text("zone")).fillna(NO_ZONE)
    columns = {"zone": zone, "cri_zone": zone, "lon": lon, "lat": lat, "carrier": carrier}
    return buses.frame(**columns, kv=buses.number("v_nom", 1))[is_electric]


def _placed(component: Component, rows: pd.DataFrame, buses: pd.DataFrame) -> pd.DataFrame:
    """The rows that are active, and at buses that are read."""
    ends = rows[rows.columns.intersection(["bus", "from_bus", "to_bus"])]
    is_kept = component.flag("active", True) & ends.isin(list(buses.index)).all(axis=1)
    noun = component.name.removesuffix("s").replace("_", " ")
    component.network.notes.on(rows.index[~is_kept], noun, "left out as inactive or off the grid")
    return rows[is_kept]


def _branches(component: Component, buses: pd.DataFrame, **columns: pd.Series) -> pd.DataFrame:
    rows = component.frame(
        branch=component.names,
        component=component.name.removesuffix("s"),
        from_bus=component.text("bus0"),
        to_bus=component.text("bus1"),
        limit_mw=(component.capacity("s_nom") * component.number("s_max_pu", 1)).replace(0, np.nan),
        **columns,
    )
    rows = _placed(component, rows, buses)
    for name in rows.index[component.text("type")[rows.index].notna() & ~(rows["x_pu"] > 0)]:
        raise InputError(
            f'The reactance of the type "{component.text("type")[name]}" is not in the file.',
            "Call calculate_dependent_values() on the network before you export it.",
            component.sheet.sheet.place(component.names.get_loc(name)),
        )
    return rows


def _lines(network: PypsaNetwork, buses: pd.DataFrame) -> pd.DataFrame:
    """In a DC grid the resistance shares out the flow."""
    lines, types = network.component("lines"), network.component("line_types")
    per_km = lines.text("type").map(OHM_PER_KM | types.number("x_per_length").to_dict())
    typed = per_km * lines.number("length", 0) / lines.number("num_parallel", 1)
    start = lines.text("bus0")
    ohm = typed.fillna(lines.number("x", 0))
    ohm = ohm.mask(start.map(buses["carrier"]) == "DC", lines.number("r", 0))
    return _branches(lines, buses, x_pu=ohm * BASE_MVA / start.map(buses["kv"]) ** 2)


def _transformers(network: PypsaNetwork, buses: pd.DataFrame) -> pd.DataFrame:
    """Their reactance is per unit of their own rating."""
    rows = network.component("transformers")
    x_pu = rows.number("x", 0) * rows.number("tap_ratio", 1) * BASE_MVA / rows.number("s_nom", 0)
    low, high = rows.number("phase_shift_min", 0), rows.number("phase_shift_max", 0)
    shift = rows.number("phase_shift", 0)
    return _branches(
        rows,
        buses,
        x_pu=x_pu,
        shift_deg=shift,
        min_shift_deg=np.minimum(low, shift).where(low < high),
        max_shift_deg=np.maximum(high, shift).where(low < high),
    )


def _with_distinct_names(branches: pd.DataFrame, key: str) -> pd.DataFrame:
    """PyPSA lets a transformer be named like a line."""
    names = branches[key]
    return branches.assign(
        **{key: names.mask(names.duplicated(), branches["component"] + " " + names)}
    )


def _links(network: PypsaNetwork, buses: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    links = network.component("links")
    power, least = links.capacity("p_nom"), links.number("p_min_pu", 0)
    rows = links.frame(
        from_bus=links.text("bus0"),
        to_bus=links.text("bus1"),
        limit_mw=(power * links.number("p_max_pu", 1)).clip(lower=0),
        reverse_limit_mw=(-power * least).clip(lower=0) + 0.0,
    )
    rows = _placed(links, rows, buses)
    network.notes.on(
        rows.index[least[rows.index] > 0], "link", "that may rest at 0, against p_min_pu"
    )
    return rows, _dispatch(network, "links", rows, "p0")


def _generators(network: PypsaNetwork, buses: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One with a series of `p_max_pu` counts as renewable, and that series as its availability."""
    generators = network.component("generators")
    power, shares = generators.capacity("p_nom"), generators.varying("p_max_pu")
    varies = generators.names.isin(shares.columns)
    rows = generators.frame(
        bus=generators.text("bus"),
        kind=np.where(varies, "renewable", "thermal"),
        max_mw=power * generators.number("p_max_pu", 1).mask(varies, 1),
        min_mw=power * generators.number("p_min_pu", 0),
        cost_eur_mwh=_costs(generators),
    )
    rows = _placed(generators, rows, buses)
    kept = shares.columns.intersection(rows.index)
    return rows, shares[kept] * power[kept]


def _storage(network: PypsaNetwork, buses: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Our level and inflow count what can be generated, so after the losses of dispatch."""
    storage = network.component("storage_units")
    power, outward = storage.capacity("p_nom"), storage.number("efficiency_dispatch", 1)
    rows = storage.frame(
        bus=storage.text("bus"),
        kind="storage",
        max_mw=power * storage.number("p_max_pu", 1),
        charge_mw=(-power * storage.number("p_min_pu", -1)).clip(lower=0) + 0.0,
        storage_mwh=power * storage.number("max_hours", 1) * outward,
        efficiency=storage.number("efficiency_store", 1) * outward,
        cost_eur_mwh=_costs(storage),
    )
    rows = _placed(storage, rows, buses)
    inflows = (storage.series("inflow", 0) * outward)[rows.index]
    return rows, inflows.loc[:, inflows.any()]


def _costs(units: Component) -> pd.Series:
    varying = units.varying("marginal_cost")
    units.network.notes.on(varying.columns, "unit", "whose cost varies, taken at its mean")
    return units.series("marginal_cost", 0).mean()


def _dispatch(
    network: PypsaNetwork, name: str, rows: pd.DataFrame, result: str = "p"
) -> pd.DataFrame:
    """That of a solved network, or else the setpoints."""
    component = network.component(name)
    planned, solved = component.series("p_set", 0), component.varying(result)
    chosen = solved.reindex(columns=component.names, fill_value=0.0) if solved.size else planned
    return chosen[rows.index]


def _loads(network: PypsaNetwork, buses: pd.DataFrame) -> pd.DataFrame:
    loads = network.component("loads")
    rows = _placed(loads, loads.frame(bus=loads.text("bus")), buses)
    mw = (loads.series("p_set", 0) * -loads.number("sign", -1))[rows.index]
    return mw.T.groupby(rows["bus"]).sum().T
