"""A pypowsybl network's elements as frames, with their voltages, limits and tap ranges."""

from collections.abc import Collection
from functools import cached_property
from math import sqrt
from typing import Any

import numpy as np
import pandas as pd

from gridclock.formats.grids.notes import NO_ZONE

SIDES = {"ONE": "1", "TWO": "2", "THREE": "3", "NONE": "", "": ""}
PERMANENT = -1
NO_LIMIT = 1e6


class Elements:
    def __init__(self, network: Any, idle: Collection[str] = ()) -> None:
        """`idle` are elements and nodes out of service, though the network connects them."""
        self._network, self._idle = network, list(idle)
        self._frames: dict[str, pd.DataFrame] = {}
        nodes = network.get_bus_breaker_view_buses(attributes=["bus_id"])["bus_id"]
        self._idle_buses = list(nodes[nodes.index.isin(self._idle)])

    def __getitem__(self, kind: str) -> pd.DataFrame:
        """A terminal that is not connected has "" as its bus."""
        if kind not in self._frames:
            frame = getattr(self._network, f"get_{kind}")(all_attributes=True).sort_index()
            for end in frame.filter(regex=r"^bus\d?_id$"):
                is_idle = frame.index.isin(self._idle) | frame[end].isin(self._idle_buses)
                frame[end] = frame[end].mask(is_idle, "")
            self._frames[kind] = (
                frame.drop(self._idle_buses, errors="ignore") if kind == "buses" else frame
            )
        return self._frames[kind]

    def extension(self, name: str) -> pd.DataFrame:
        return self._network.get_extensions(name)

    @cached_property
    def levels(self) -> pd.DataFrame:
        """The voltage levels, each with its `zone` and the name of its `substation`."""
        levels, areas, stations = (
            self["voltage_levels"],
            self["areas_voltage_levels"],
            self["substations"],
        )
        country = levels["substation_id"].map(stations["country"])
        area = pd.Series(areas.index, areas["voltage_level_id"]).groupby(level=0).first()
        return levels.assign(
            zone=country.mask(country == "").fillna(area).fillna(NO_ZONE),
            substation=levels["substation_id"].map(stations["name"]).fillna(""),
        )

    def kv(self, elements: pd.DataFrame, side: str) -> pd.Series:
        return elements[f"voltage_level{side}_id"].map(self.levels["nominal_v"]).astype("float64")

    @cached_property
    def limits(self) -> pd.DataFrame:
        """Those of each terminal's selected set, or of all its sets where none is selected."""
        limits = self._network.get_loading_limits(all_attributes=True, show_inactive_sets=True)
        limits = limits[limits["value"] < NO_LIMIT].reset_index()
        has_selected = limits.groupby(["element_id", "side"])["selected"].transform("any")
        return limits[limits["selected"] | ~has_selected].assign(
            side=lambda f: f["side"].map(SIDES)
        )

    def limit_mw(self, elements: pd.DataFrame, *sides: str) -> pd.Series:
        """The least permanent limit. A current counts at nominal voltage and power factor 1."""
        least = pd.Series(np.nan, elements.index)
        permanent = self.limits[self.limits["acceptable_duration"] == PERMANENT]
        for side in sides:
            rows = permanent[permanent["side"] == side]
            kv = self.kv(elements, side).reindex(rows["element_id"]).to_numpy()
            mw = rows["value"].mask(rows["type"] == "CURRENT", rows["value"] * sqrt(3) * kv / 1000)
            least = np.fmin(least, mw.groupby(rows["element_id"]).min().reindex(least.index))
        return least.round(3)

    def shifts(self, transformers: pd.DataFrame, leg: str = "") -> dict[str, pd.Series]:
        """The present phase shift, and the range of the taps. IIDM's angle has the other sign."""
        steps, present = self["phase_tap_changer_steps"], -transformers[f"alpha{leg}"]
        steps = steps[steps["side"].map(SIDES) == leg]
        angles = (-steps["alpha"]).groupby(level="id")
        low, high = (angles.agg(end).reindex(transformers.index) for end in ("min", "max"))
        can_turn = low < high
        return {
            "shift_deg": present + 0.0,
            "min_shift_deg": np.minimum(low, present).where(can_turn),
            "max_shift_deg": np.maximum(high, present).where(can_turn),
        }
