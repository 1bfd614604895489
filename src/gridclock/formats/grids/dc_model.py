"""Reduce a pypowsybl network to our tables, with the approximations of its own DC load flow."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from gridclock.formats.grids.iidm import PERMANENT, Elements
from gridclock.formats.grids.notes import BASE_MVA, Notes, joined, usable_branches

PLACEHOLDER_MW = 9_999
"""From here on a unit's limit stands for none: UCTE-DEF and PSS/E give this for an empty one."""
NOT_READ = {
    "dc_lines": "DC line",
    "voltage_source_converters": "converter",
}


class DcModel:
    """Buses are those of the bus view: what closed switches join is one bus."""

    def __init__(self, elements: Elements, notes: Notes) -> None:
        self._all, self._notes = elements, notes

    def tables(self) -> dict[str, pd.DataFrame]:
        self._notes.add("no costs or electrical zones are read: costs are 0, and zones countries.")
        labels, ties = self._notes.labels, self._all["tie_lines"]
        labels |= {
            tie: labels[half] for tie, half in ties["boundary_line1_id"].items() if half in labels
        }
        branches = joined(*self._lines(), *self._transformers(), *self._tie_lines())
        branches = usable_branches(self._closed(branches, "branch"), self._notes)
        units, links = self._units(), self._closed(self._links(), "link")
        tables = {
            "buses": self._buses_with(branches),
            "branches": branches,
            "dc_links": links,
            "dc_schedules": links,
            "units": units,
            "schedules": units,
            "loads": self._loads(),
        }
        self._note_the_rest()
        return {name: self._renamed(frame) for name, frame in tables.items()}

    def _lines(self) -> Iterator[pd.DataFrame]:
        lines, kv = self._all["lines"], self._all.kv
        yield _branches(
            lines,
            from_bus=lines["bus1_id"],
            to_bus=lines["bus2_id"],
            x_pu=lines["x"] * BASE_MVA / (kv(lines, "1") * kv(lines, "2")),
            limit_mw=self._all.limit_mw(lines, "1", "2"),
        )

    def _transformers(self) -> Iterator[pd.DataFrame]:
        """One with three windings becomes three branches to a bus at its star point."""
        two, kv = self._all["2_windings_transformers"], self._all.kv
        yield _branches(
            two,
            from_bus=two["bus1_id"],
            to_bus=two["bus2_id"],
            x_pu=two["x_at_current_tap"] * BASE_MVA / (kv(two, "1") * kv(two, "2") * two["rho"]),
            limit_mw=self._all.limit_mw(two, "1", "2"),
            **self._all.shifts(two),
        )
        three = self._all["3_windings_transformers"]
        for leg in "123":
            x_pu = three[f"x{leg}_at_current_tap"] * BASE_MVA / three["rated_u0"]
            yield _branches(
                three,
                f" winding {leg}",
                from_bus=three[f"bus{leg}_id"],
                to_bus=three.index.to_series() + " star",
                x_pu=x_pu / (kv(three, leg) * three[f"rho{leg}"]),
                limit_mw=self._all.limit_mw(three, leg),
                **self._all.shifts(three, leg),
            )

    def _tie_lines(self) -> Iterator[pd.DataFrame]:
        ties, halves = self._all["tie_lines"], self._all["boundary_lines"]
        halves = halves.assign(kv=self._all.kv(halves, ""), limit=self._all.limit_mw(halves, ""))
        one, other = (halves.loc[ties[f"boundary_line{n}_id"]].set_axis(ties.index) for n in "12")
        yield _branches(
            ties,
            from_bus=one["bus_id"],
            to_bus=other["bus_id"],
            x_pu=(one["x"] + other["x"]) * BASE_MVA / (one["kv"] * other["kv"]),
            limit_mw=np.fmin(one["limit"], other["limit"]),
        )

    def _closed(self, rows: pd.DataFrame, key: str) -> pd.DataFrame:
        start, end = rows["from_bus"], rows["to_bus"]
        is_closed = (start != "") & (end != "") & (start != end)
        self._notes.on(rows[key][~is_closed], "connection", "left out as open or bridged")
        return rows[is_closed]

    def _connected(self, rows: pd.DataFrame, noun: str) -> pd.DataFrame:
        self._notes.on(rows["id"][rows["bus_id"] == ""], noun, "left out as disconnected")
        return rows[rows["bus_id"] != ""]

    def _buses_with(self, branches: pd.DataFrame) -> pd.DataFrame:
        level = self._all["buses"]["voltage_level_id"]
        zone = level.map(self._all.levels["zone"])
        stars = branches[~branches["to_bus"].isin(zone.index)].drop_duplicates("to_bus")
        zone = pd.concat([zone, stars["from_bus"].map(zone).set_axis(stars["to_bus"])])
        return pd.DataFrame({"bus": zone.index, "zone": zone, "cri_zone": zone}).join(
            self._names_of_buses(level).rename("name")
        )

    def _names_of_buses(self, level: pd.Series) -> pd.Series:
        """Its first node's name, or else its substation's and its voltage level's."""
        levels, nodes = self._all.levels, self._all["bus_breaker_view_buses"]
        named = nodes[nodes["voltage_level_id"].map(levels["topology_kind"]) == "BUS_BREAKER"]
        own = _text(named["name"]).groupby(named["bus_id"]).first().reindex(level.index)
        return own.fillna(_text(level.map(levels["substation"] + " " + levels["name"])))

    def _units(self) -> pd.DataFrame:
        """A battery comes with no energy capacity, so it counts as an ordinary unit."""
        batteries = self._all["batteries"].reset_index()
        self._notes.on(batteries["id"], "battery unit", "taken to have no limit on energy")
        units = self._connected(joined(self._all["generators"].reset_index(), batteries), "unit")
        self._notes.on(units["id"][units["target_p"].isna()], "unit", "with no setpoint, put at 0")
        planned, limits = units["target_p"].fillna(0), units[["min_p", "max_p"]]
        is_stated = limits.abs() < PLACEHOLDER_MW
        held = "with no least or largest power, for which the setpoint stands in"
        self._notes.on(units["id"][~is_stated.all(axis=1)], "unit", held)
        low, high = (limits[n].where(is_stated[n], planned) for n in limits)
        widened = "whose limits are widened to take in the setpoint, or 0"
        self._notes.on(
            units["id"][(planned < low) | (planned.clip(lower=0) > high)], "unit", widened
        )
        is_renewable = units["energy_source"].isin(["WIND", "SOLAR"])
        columns = {
            "unit": units["id"],
            "name": _text(units["name"]),
            "bus": units["bus_id"],
            "kind": np.where(is_renewable, "renewable", "thermal"),
            "max_mw": np.maximum(high, planned).clip(lower=0) + 0.0,
            "min_mw": np.minimum(low, planned) + 0.0,
            "cost_eur_mwh": 0.0,
            "mw": planned,
        }
        return pd.DataFrame(columns)

    def _links(self) -> pd.DataFrame:
        links = self._all["hvdc_lines"]
        stations = pd.concat(self._all[f"{k}_converter_stations"]["bus_id"] for k in ("vsc", "lcc"))
        is_forward = links["converters_mode"] == "SIDE_1_RECTIFIER_SIDE_2_INVERTER"
        ranges = self._all.extension("hvdcOperatorActivePowerRange").reindex(links.index)
        droops = self._all.extension("hvdcAngleDroopActivePowerControl")
        self._notes.on(links.index, "DC link", "taken to have no losses")
        self._notes.on(droops.index[droops["enabled"]], "DC link", "whose AC emulation is left out")
        columns = {
            "link": links.index,
            "name": _text(links["name"]),
            "from_bus": links["converter_station1_id"].map(stations),
            "to_bus": links["converter_station2_id"].map(stations),
            "limit_mw": np.fmin(links["max_p"], ranges["opr_from_cs1_to_cs2"]),
            "reverse_limit_mw": np.fmin(links["max_p"], ranges["opr_from_cs2_to_cs1"]),
            "mw": links["target_p"].where(is_forward, -links["target_p"]),
        }
        return pd.DataFrame(columns)

    def _loads(self) -> pd.DataFrame:
        """What leaves over a border line whose other half is not in the model is a load too."""
        borders = self._all["boundary_lines"]
        imported = self._all["boundary_lines_generation"]["target_p"].reindex(borders.index)
        borders = borders.assign(p0=borders["p0"] - imported.fillna(0))[~borders["paired"]]
        self._notes.on(borders.index, "border line", "with one half only, taken as a load")
        nodes = self._all["buses"].loc[lambda f: f["fictitious_p0"] != 0]
        nodes = nodes.assign(bus_id=nodes.index, p0=nodes["fictitious_p0"])
        frames = (self._all["loads"], borders, nodes)
        loads = self._connected(
            joined(*(f[["bus_id", "p0"]].reset_index() for f in frames)), "load"
        )
        self._notes.on(loads["id"][loads["p0"].isna()], "load", "with no value, put at 0")
        total = loads.groupby("bus_id")["p0"].sum()
        return pd.DataFrame({"bus": total.index, "mw": total})

    def _note_the_rest(self) -> None:
        limits, shunts = self._all.limits, self._all["shunt_compensators"]
        unselected = limits["element_id"][~limits["selected"]].unique()
        self._notes.on(unselected, "element", "with several limit sets, of which the least counts")
        temporary = limits["element_id"][limits["acceptable_duration"] != PERMANENT].unique()
        self._notes.on(temporary, "element", "whose temporary limits are not used, in N-1 either")
        self._notes.on(shunts.index[shunts["g"] != 0], "shunt", "whose active power is left out")
        for kind, noun in NOT_READ.items():
            self._notes.on(self._all[kind].index, noun, "of a detailed DC model, not read")

    @cached_property
    def _bus_ids(self) -> pd.Series:
        """A bus is known by the first of the file's own nodes in it."""
        nodes = self._all["bus_breaker_view_buses"]["bus_id"].sort_index()
        return pd.Series(nodes.index, nodes).groupby(level=0).first()

    def _renamed(self, frame: pd.DataFrame) -> pd.DataFrame:
        frame = frame.reset_index(drop=True)
        for name in {"bus", "from_bus", "to_bus"} & set(frame):
            frame[name] = frame[name].map(self._bus_ids).fillna(frame[name])
        for name in {"bus", "from_bus", "to_bus", "branch", "unit", "link"} & set(frame):
            frame[name] = frame[name].astype("str").str.strip()
        return frame


def _branches(elements: pd.DataFrame, suffix: str = "", **columns: pd.Series) -> pd.DataFrame:
    ids = elements.index.to_series().astype("str")
    return pd.DataFrame(
        {"branch": ids + suffix, "name": _text(elements["name"]) + suffix, **columns}
    )


def _text(names: pd.Series) -> pd.Series:
    stripped = names.astype("str").str.strip()
    return stripped.mask(stripped == "")
