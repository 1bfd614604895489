"""The components of a PyPSA network, with its defaults. It keeps count of what has been read."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property, partial

import numpy as np
import pandas as pd

from gridclock.core.calendar import DAY, HOUR
from gridclock.core.errors import InputError, Place
from gridclock.formats.grids.case_sheet import UNNAMED, CaseSheet
from gridclock.formats.grids.notes import Notes
from gridclock.formats.grids.pypsa_files import Sheets

STAMPS = ("snapshot", "timestep", "name")
DATE = r"\d+\D\d+\D\d|.*[A-Za-z]{3}.*\d{4}"
BOUNDS = ("p_nom", "p_nom_opt", "s_nom", "s_nom_opt")
"""The attributes that may be infinite."""
WEIGHTINGS = ("objective", "generators", "stores", "weightings")
DESCRIPTIVE = (
    *("network", "snapshots", "carriers", "shapes", "sub_networks"),
    *("line_types", "transformer_types"),
)
OF_NO_CONSEQUENCE = (
    r"#1|name|type|carrier|control|generator|sub_network|unit|location|length|terrain_factor|model"
    r"|[rgbq]|q[01]|q_set|[xrgb]_pu(_eff)?|v_mag\w+|v_ang(_min)?|mu_\w+|p[01]?|p_(dispatch|store)|marginal_price"
    r"|state_of_charge|spill|status|\w+_nom_(min|max|mod)|\w+_cost_?offset|capital_cost|weight"
    r"|overnight_cost|discount_rate|fom_cost|build_year|lifetime|num_parallel|tap_side"
)
"""Labels, results, and what only an AC load flow or an investment would use."""


@dataclass
class PypsaNetwork:
    sheets: Sheets
    notes: Notes
    start: datetime | None
    _read: set[tuple[str, str]] = field(default_factory=set)

    def component(self, name: str) -> Component:
        self._read.add((name, ""))
        return Component(self, name, self.sheets.get(name) or CaseSheet.absent(name))

    def mark_read(self, component: str, attribute: str) -> None:
        self._read.add((component, attribute))

    def unread(self) -> list[str]:
        """PyPSA writes no attribute that is at its default, so each of these holds something."""
        found = []
        for name, sheet in self.sheets.items():
            component, _, series = name.partition("-")
            if component in DESCRIPTIVE or not len(sheet.sheet):
                continue
            if (component, "") not in self._read:
                found.append(component)
                continue
            attributes = pd.Index([series] if series else sheet.sheet.cells.columns, dtype="str")
            for attribute in attributes[~attributes.str.fullmatch(OF_NO_CONSEQUENCE)]:
                if (component, f"t.{attribute}" if series else attribute) not in self._read:
                    found.append(f"{component}{'_t' if series else ''}.{attribute}")
        return list(dict.fromkeys(found))

    @cached_property
    def snapshots(self) -> pd.DatetimeIndex:
        listed = self.sheets.get("snapshots") or CaseSheet.absent("snapshots")
        if listed.sheet.find("period"):
            remedy = "Export the snapshots of one period."
            raise InputError("This network has investment periods.", remedy, listed.sheet.place())
        column = listed.sheet.find(*STAMPS, UNNAMED)
        if any((listed.number(name, required=False).dropna() != 1).any() for name in WEIGHTINGS):
            self.notes.add("the snapshots' weightings are not read: each hour counts once.")
        if not column or not listed.sheet[column].astype("str").str.match(DATE).any():
            first = self.start or self.notes.undated()
            return pd.date_range(first, periods=max(1, len(listed.sheet)), freq=HOUR)
        times = pd.DatetimeIndex(listed.stamps(column))
        if self.start is None:
            self.notes.add("the snapshots are taken as UTC, as is PyPSA's custom.")
        return times + ((self.start or times.min()) - times.min())

    @cached_property
    def _hours(self) -> np.ndarray:
        """A snapshot holds until the next within a day, or else as long as the shortest does."""
        times = self.snapshots.to_series(index=range(len(self.snapshots))).sort_values()
        gaps = -times.diff(-1)
        gaps = gaps.where(gaps <= DAY)
        return np.asarray((gaps.fillna(gaps.min()) // HOUR).fillna(1).clip(1).sort_index(), int)

    def timed(self, values: pd.DataFrame, subject: str) -> pd.DataFrame:
        """Rows of time, subject and mw. Snapshots some hours apart are repeated for each hour."""
        offsets = pd.to_timedelta(np.concatenate([*map(np.arange, self._hours)]), unit="h")
        times = self.snapshots.repeat(self._hours) + offsets
        repeated = pd.DataFrame(values.to_numpy().repeat(self._hours, 0), times, values.columns)
        long = repeated.rename_axis(index="time", columns=subject).stack().rename("mw")
        return (long.dropna() + 0.0).reset_index()


@dataclass
class Component:
    """Each attribute is a series by the components' names."""

    network: PypsaNetwork
    name: str
    sheet: CaseSheet

    @cached_property
    def names(self) -> pd.Index:
        names = pd.Index(self.sheet.text("name", UNNAMED))
        for row in np.flatnonzero(names.duplicated() | names.isna()):
            problem = "This name is empty or repeated."
            raise InputError(problem, "Give each row its own.", self.sheet.sheet.place(int(row)))
        return names

    def frame(self, **columns: object) -> pd.DataFrame:
        return self.sheet.frame().set_axis(self.names).assign(**columns)

    def text(self, attribute: str, default: str | None = None) -> pd.Series:
        values = self._taken(attribute, self.sheet.text(attribute, required=False))
        return values if default is None else values.fillna(default)

    def number(self, attribute: str, default: float = np.nan) -> pd.Series:
        read = (
            self.sheet.bound if attribute in BOUNDS else partial(self.sheet.number, required=False)
        )
        return self._taken(attribute, read(attribute)).fillna(default)

    def flag(self, attribute: str, default: bool) -> pd.Series:
        return self._taken(attribute, self.sheet.flag(attribute)).fillna(default).astype(bool)

    def capacity(self, nominal: str) -> pd.Series:
        """The optimised one where the network has been solved, else the installed one."""
        installed, optimised = self.number(nominal, 0), self.number(f"{nominal}_opt")
        may_grow = self.flag(f"{nominal}_extendable", False)
        fate = f"that may be extended, taken at {nominal}{'_opt' if optimised.any() else ''}"
        self.network.notes.on(self.names[may_grow], self.name.removesuffix("s"), fate)
        return installed.mask(may_grow & optimised.notna(), optimised)

    def varying(self, attribute: str) -> pd.DataFrame:
        """By snapshot, a column for each component that has a series."""
        self.network.mark_read(self.name, f"t.{attribute}")
        count = len(self.network.snapshots)
        sheet = self.network.sheets.get(f"{self.name}-{attribute}")
        if sheet is None:
            return pd.DataFrame(index=range(count), dtype="float64")
        if len(sheet.sheet) != count:
            problem = f"This series has {len(sheet.sheet)} rows for {count} snapshots."
            raise InputError(problem, "Export the network again.", Place(sheet.sheet.name))
        columns = [str(name) for name in sheet.sheet.cells]
        unknown = [name for name in columns[1:] if name not in self.names]
        self.network.notes.on(unknown, "column", f"of {self.name}-{attribute} for no component")
        values = sheet.matrix([name for name in columns if name in self.names])
        fate = f"of {self.name}-{attribute} with gaps, which the static value fills"
        self.network.notes.on(values.columns[values.isna().any()], "column", fate)
        return values

    def series(self, attribute: str, default: float = np.nan) -> pd.DataFrame:
        """By snapshot and component: its series, or else its static value."""
        static = self.number(attribute, default)
        return self.varying(attribute).reindex(columns=self.names).astype("float64").fillna(static)

    def _taken(self, attribute: str, values: pd.Series) -> pd.Series:
        self.network.mark_read(self.name, attribute)
        return values.set_axis(self.names)
