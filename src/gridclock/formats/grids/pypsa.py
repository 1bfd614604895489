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

ELECTRIC = ("ac", "dc", "electricity", "low voltage")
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
    generated, planned = (
        _dispatch(network, "generators", generators),
        _dispatch(network, "storage_units", storage),
    )
    apart = {name: f"storage {name}" for name in storage.index.intersection(generators.index)}
    units = joined(
        *(rows.reset_index(names="unit") for rows in (generators, storage.rename(apart)))
    )
    outputs = pd.concat([generated, planned.rename(columns=apart)], axis=1)
    tables = {
        "buses": buses.reset_index(names="bus"),
        "branches": usable_branches(_with_distinct_names(branches, "branch"), notes),
        "dc_links": links.reset_index(names="link"),
        "units": units,
        "loads": network.timed(_loads(network, buses), "bus"),
        "availability": network.timed(available, "unit"),
        "inflows": network.timed(inflows.rename(columns=apart), "unit"),
    }
    if outputs.any(axis=None):
        notes.on(outputs.columns[outputs.isna().any()], "unit", "with no p_set, scheduled at 0")
        tables["schedules"] = network.timed(outputs.fillna(0), "unit")
        tables["dc_schedules"] = network.timed(flows.fillna(0), "link")
    if unread := network.unread():
        notes.add(f"not read: {', '.join(unread)}.")
    return grid_reading("PyPSA network", tables, notes)


def _buses(network: PypsaNetwork) -> pd.DataFrame:
    buses, *branches = map(network.component, ("buses", "lines", "transformers"))
    carrier, lon, lat = buses.text("carrier", "AC"), buses.number("x"), buses.number("y")
    ends = [bus for rows in branches for end in ("bus0", "bus1") for bus in rows.text(end)]
    is_electric = carrier.str.lower().isin(ELECTRIC) | buses.names.isin(ends)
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
    limit = component.capacity("s_nom") * component.number("s_max_pu", 1)
    rows = component.frame(
        branch=component.names,
        component=component.name.removesuffix("s"),
        from_bus=component.text("bus0"),
        to_bus=component.text("bus1"),
        limit_mw=limit.replace([0, np.inf], np.nan),
        **columns,
    )
    rows = _placed(component, rows, buses)
    for name in rows.index[rows["x_pu"].isna()]:
        raise InputError(
            f'The reactance of the type "{component.text("type")[name]}" is not in the file.',
            "Call calculate_dependent_values() on the network before you export it.",
            component.sheet.sheet.place(component.names.get_loc(name)),
        )
    return rows


def _unless_typed(component: Component, stated: pd.Series) -> pd.Series:
    """A type overrides what is stated. That is the type's only once PyPSA has worked out `x_pu`."""
    return stated.where(component.text("type").isna() | component.number("x_pu").notna())


def _lines(network: PypsaNetwork, buses: pd.DataFrame) -> pd.DataFrame:
    """In a DC grid the resistance shares out the flow."""
    lines, types = network.component("lines"), network.component("line_types")
    per_km = (
        lines.text("type").map(OHM_PER_KM | types.number("x_per_length").to_dict()).astype(float)
    )
    typed = per_km * lines.number("length", 0) / lines.number("num_parallel", 1)
    start = lines.text("bus0")
    ohm = typed.fillna(_unless_typed(lines, lines.number("x", 0)))
    ohm = ohm.mask(start.map(buses["carrier"]) == "DC", _unless_typed(lines, lines.number("r", 0)))
    return _branches(lines, buses, x_pu=ohm * BASE_MVA / start.map(buses["kv"]).astype(float) ** 2)


def _transformers(network: PypsaNetwork, buses: pd.DataFrame) -> pd.DataFrame:
    """Their reactance is per unit of their own rating."""
    rows = network.component("transformers")
    rating = rows.number("s_nom", 0)
    for name in rows.names[(rating == 0) & rows.text("type").isna() & rows.flag("active", True)]:
        place = rows.sheet.sheet.place(rows.names.get_loc(name))
        raise InputError("This transformer has no s_nom, the base of its x.", "Give one.", place)
    x_pu = rows.number("x", 0) * rows.number("tap_ratio", 1) * BASE_MVA / rating
    low, high = rows.number("phase_shift_min", 0), rows.number("phase_shift_max", 0)
    shift = rows.number("phase_shift", 0)
    return _branches(
        rows,
        buses,
        x_pu=_unless_typed(rows, x_pu),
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


def _power_range(rows: Component, power: pd.Series, least_pu: float) -> tuple[pd.Series, pd.Series]:
    """No share of an infinite power is 0."""
    shares = rows.number("p_min_pu", least_pu), rows.number("p_max_pu", 1)
    least, most = ((power * share).mask(share == 0, 0.0) for share in shares)
    return least, most


def _links(network: PypsaNetwork, buses: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    links = network.component("links")
    least, most = _power_range(links, links.capacity("p_nom"), 0)
    rows = links.frame(
        from_bus=links.text("bus0"),
        to_bus=links.text("bus1"),
        limit_mw=most.clip(lower=0),
        reverse_limit_mw=(-least).clip(lower=0) + 0.0,
    )
    rows = _placed(links, rows, buses)
    must_run = rows.index[((least > 0) | (most < 0))[rows.index]]
    network.notes.on(must_run, "link", "that may rest at 0, against p_min_pu or p_max_pu")
    return rows, _dispatch(network, "links", rows, "p0")


def _generators(network: PypsaNetwork, buses: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One with a series of `p_max_pu` counts as renewable, and that series as its availability.

    `sign` scales its output: PyPSA-Eur sheds load in kW with 0.001, and -1 makes a consumer.
    """
    generators = network.component("generators")
    sign, shares = generators.number("sign", 1), generators.varying("p_max_pu")
    power = generators.capacity("p_nom")
    varies = generators.names.isin(shares.columns)
    least, most = _power_range(generators, power, 0)
    ends = least * sign, most.mask(varies, power) * sign
    least, most = np.minimum(*ends) + 0.0, np.maximum(*ends) + 0.0
    rows = generators.frame(
        bus=generators.text("bus"),
        kind=np.where(varies & (sign > 0), "renewable", "thermal"),
        technology=generators.text("carrier"),
        max_mw=most.clip(lower=0),
        min_mw=least,
        cost_eur_mwh=_costs(generators) / sign,
    )
    rows = _placed(generators, rows, buses)
    must_draw = (most < 0) | (varies & (sign < 0))
    fate = "drawing power, whose p_max_pu is not kept to"
    network.notes.on(rows.index[must_draw[rows.index]], "generator", fate)
    kept = shares.columns.intersection(rows.index[rows["kind"] == "renewable"])
    return rows, generators.series("p_max_pu", 1)[kept] * (power * sign)[kept]


def _storage(network: PypsaNetwork, buses: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Our level and inflow count what can be generated, so after the losses of dispatch."""
    storage = network.component("storage_units")
    power, outward = storage.capacity("p_nom"), storage.number("efficiency_dispatch", 1)
    rows = storage.frame(
        bus=storage.text("bus"),
        kind="storage",
        technology=storage.text("carrier"),
        max_mw=power * storage.number("p_max_pu", 1),
        charge_mw=(-power * storage.number("p_min_pu", -1)).clip(lower=0) + 0.0,
        storage_mwh=power * storage.number("max_hours", 1) * outward,
        efficiency=storage.number("efficiency_store", 1) * outward,
        cost_eur_mwh=_costs(storage),
    )
    rows = _placed(storage, rows, buses)
    fate = "taken to start and end half full"
    network.notes.on(rows.index, "storage unit", fate)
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
    planned, solved = component.series("p_set"), component.varying(result)
    chosen = solved.reindex(columns=component.names, fill_value=0.0) if solved.size else planned
    return (chosen * (component.number("sign", 1) if name == "generators" else 1))[rows.index]


def _loads(network: PypsaNetwork, buses: pd.DataFrame) -> pd.DataFrame:
    loads = network.component("loads")
    rows = _placed(loads, loads.frame(bus=loads.text("bus")), buses)
    mw = (loads.series("p_set", 0) * -loads.number("sign", -1))[rows.index]
    return mw.T.groupby(rows["bus"]).sum().T
