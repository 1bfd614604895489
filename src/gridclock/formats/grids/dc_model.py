"""Reduce a pypowsybl network to our tables, with the approximations of its own DC load flow."""

from collections.abc import Iterator
from functools import cached_property
from math import sqrt
from typing import Any

import numpy as np
import pandas as pd

from gridclock.core.wording import counted

BASE_MVA = 100
LEAST_X_PU = 1e-6
PLAUSIBLE_MW = 10_000
"""A unit's limit beyond this stands for none."""
NO_ZONE = "GRID"
SIDES = {"ONE": "1", "TWO": "2", "THREE": "3", "NONE": ""}


class DcModel:
    """Buses are those of the bus view: what closed switches join is one bus."""

    def __init__(self, network: Any) -> None:
        self._network = network
        self.notes = ["the format has no costs or electrical zones: costs are 0, zones countries."]

    def tables(self) -> dict[str, pd.DataFrame]:
        branches = _joined(*self._lines(), *self._transformers(), *self._tie_lines())
        branches = self._in_service(branches, "from_bus", "to_bus")
        units, links = self._units(), self._in_service(self._links(), "from_bus", "to_bus")
        tables = {
            "buses": self._buses_with(branches),
            "branches": self._with_reactance(branches),
            "dc_links": links,
            "dc_schedules": links,
            "units": units,
            "schedules": units,
            "loads": self._loads(),
        }
        return {name: self._renamed(frame) for name, frame in tables.items()}

    def _get(self, kind: str) -> pd.DataFrame:
        return getattr(self._network, f"get_{kind}")(all_attributes=True).sort_index()

    @cached_property
    def _levels(self) -> pd.DataFrame:
        levels, areas = self._get("voltage_levels"), self._get("areas_voltage_levels")
        country = levels["substation_id"].map(self._get("substations")["country"])
        area = pd.Series(areas.index, areas["voltage_level_id"]).groupby(level=0).first()
        return levels.assign(zone=country.mask(country == "").fillna(area).fillna(NO_ZONE))

    def _kv(self, elements: pd.DataFrame, side: str) -> pd.Series:
        return elements[f"voltage_level{side}_id"].map(self._levels["nominal_v"]).astype("float64")

    @cached_property
    def _limits(self) -> pd.DataFrame:
        limits = self._network.get_loading_limits().reset_index()
        limits = limits[(limits["acceptable_duration"] == -1) & (limits["value"] < 1e6)]
        return limits.assign(side=limits["side"].map(SIDES))

    def _limit_mw(self, elements: pd.DataFrame, *sides: str) -> pd.Series:
        """The least permanent limit. A current counts at nominal voltage and power factor 1."""
        least = pd.Series(np.nan, elements.index)
        for side in sides:
            rows = self._limits[self._limits["side"] == side]
            kv = self._kv(elements, side).reindex(rows["element_id"]).to_numpy()
            mw = rows["value"].mask(rows["type"] == "CURRENT", rows["value"] * sqrt(3) * kv / 1000)
            least = np.fmin(least, mw.groupby(rows["element_id"]).min().reindex(least.index))
        return least.round(3)

    def _lines(self) -> Iterator[pd.DataFrame]:
        lines = self._get("lines")
        x_pu = lines["x"] * BASE_MVA / (self._kv(lines, "1") * self._kv(lines, "2"))
        yield _branches(lines["bus1_id"], lines["bus2_id"], x_pu, self._limit_mw(lines, "1", "2"))

    def _transformers(self) -> Iterator[pd.DataFrame]:
        """One with three windings becomes three branches to a bus at its star point."""
        two = self._get("2_windings_transformers")
        x_pu = two["x_at_current_tap"] * BASE_MVA / (self._kv(two, "1") * self._kv(two, "2"))
        limit = self._limit_mw(two, "1", "2")
        yield _branches(two["bus1_id"], two["bus2_id"], x_pu / two["rho"], limit, -two["alpha"])
        three = self._get("3_windings_transformers")
        for leg in "123":
            x_pu = three[f"x{leg}_at_current_tap"] * BASE_MVA / three["rated_u0"]
            yield _branches(
                three[f"bus{leg}_id"],
                three.index.to_series() + " star",
                x_pu / (self._kv(three, leg) * three[f"rho{leg}"]),
                self._limit_mw(three, leg),
                -three[f"alpha{leg}"],
            ).assign(branch=three.index + f" winding {leg}")

    def _tie_lines(self) -> Iterator[pd.DataFrame]:
        ties, halves = self._get("tie_lines"), self._get("boundary_lines")
        halves = halves.assign(kv=self._kv(halves, ""), limit=self._limit_mw(halves, ""))
        one, other = (halves.loc[ties[f"boundary_line{n}_id"]].set_axis(ties.index) for n in "12")
        x_pu = (one["x"] + other["x"]) * BASE_MVA / (one["kv"] * other["kv"])
        yield _branches(one["bus_id"], other["bus_id"], x_pu, np.fmin(one["limit"], other["limit"]))

    def _in_service(self, links: pd.DataFrame, start: str, end: str) -> pd.DataFrame:
        is_closed = (links[start] != "") & (links[end] != "") & (links[start] != links[end])
        if left_out := int((~is_closed).sum()):
            self.notes.append(f"{counted(left_out, 'connection')} left out as open or bridged.")
        return links[is_closed]

    def _with_reactance(self, branches: pd.DataFrame) -> pd.DataFrame:
        is_short = branches["x_pu"].abs() < LEAST_X_PU
        if is_short.any():
            count = counted(int(is_short.sum()), "connection")
            self.notes.append(f"{count} with no reactance given {LEAST_X_PU:g} per unit.")
        return branches.assign(x_pu=branches["x_pu"].mask(is_short, LEAST_X_PU))

    def _buses_with(self, branches: pd.DataFrame) -> pd.DataFrame:
        zone = self._get("buses")["voltage_level_id"].map(self._levels["zone"])
        stars = branches[~branches["to_bus"].isin(zone.index)].drop_duplicates("to_bus")
        zone = pd.concat([zone, stars["from_bus"].map(zone).set_axis(stars["to_bus"])])
        return pd.DataFrame({"bus": zone.index, "zone": zone, "cri_zone": zone})

    def _units(self) -> pd.DataFrame:
        """A battery comes with no energy capacity, so it counts as an ordinary unit."""
        units = _joined(self._get("generators").reset_index(), self._get("batteries").reset_index())
        units = units[units["bus_id"] != ""]
        planned = units["target_p"].fillna(0)
        low, high = (
            units[n].where(units[n].abs() <= PLAUSIBLE_MW, planned) for n in ("min_p", "max_p")
        )
        is_renewable = units["energy_source"].isin(["WIND", "SOLAR"])
        columns = {
            "unit": units["id"],
            "bus": units["bus_id"],
            "kind": np.where(is_renewable, "renewable", "thermal"),
            "max_mw": np.maximum(high, planned).clip(lower=0),
            "min_mw": np.minimum(low, planned),
            "cost_eur_mwh": 0.0,
            "mw": planned,
        }
        return pd.DataFrame(columns)

    def _links(self) -> pd.DataFrame:
        links = self._get("hvdc_lines")
        stations = pd.concat(self._get(f"{k}_converter_stations")["bus_id"] for k in ("vsc", "lcc"))
        is_forward = links["converters_mode"] == "SIDE_1_RECTIFIER_SIDE_2_INVERTER"
        columns = {
            "link": links.index,
            "from_bus": links["converter_station1_id"].map(stations),
            "to_bus": links["converter_station2_id"].map(stations),
            "limit_mw": links["max_p"],
            "mw": links["target_p"].where(is_forward, -links["target_p"]),
        }
        return pd.DataFrame(columns)

    def _loads(self) -> pd.DataFrame:
        """What leaves over a border line whose other half is not in the model is a load too."""
        borders = self._get("boundary_lines")
        imported = self._get("boundary_lines_generation")["target_p"].reindex(borders.index)
        is_alone = ~borders["paired"]
        borders = borders.assign(p0=borders["p0"] - imported.fillna(0))[is_alone]
        loads = _joined(self._get("loads")[["bus_id", "p0"]], borders[["bus_id", "p0"]])
        total = loads[loads["bus_id"] != ""].groupby("bus_id")["p0"].sum()
        return pd.DataFrame({"bus": total.index, "mw": total})

    @cached_property
    def _bus_names(self) -> pd.Series:
        """A bus is named after the first of the file's own nodes in it."""
        nodes = self._get("bus_breaker_view_buses")["bus_id"].sort_index()
        return pd.Series(nodes.index, nodes).groupby(level=0).first()

    def _renamed(self, frame: pd.DataFrame) -> pd.DataFrame:
        frame = frame.reset_index(drop=True)
        for name in {"bus", "from_bus", "to_bus"} & set(frame):
            frame[name] = frame[name].map(self._bus_names).fillna(frame[name])
        for name in {"bus", "from_bus", "to_bus", "branch", "unit", "link"} & set(frame):
            frame[name] = frame[name].astype("str").str.strip()
        return frame


def _branches(
    start: pd.Series, end: pd.Series, x_pu: pd.Series, limit: pd.Series, shift: Any = 0.0
) -> pd.DataFrame:
    columns = {"from_bus": start, "to_bus": end, "x_pu": x_pu, "limit_mw": limit}
    return pd.DataFrame({"branch": start.index, **columns, "shift_deg": shift})


def _joined(*frames: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)
