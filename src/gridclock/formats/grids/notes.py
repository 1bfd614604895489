"""What every grid reader hands back: typed tables, and notes on all that it left out or assumed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from math import inf
from pathlib import Path

import pandas as pd

from gridclock.core.wording import counted
from gridclock.formats.reading import Reading
from gridclock.tables import TABLES
from gridclock.tables.frames import FILE, conform

DEFAULT_START = datetime(2026, 1, 1, tzinfo=UTC)
NO_ZONE = "GRID"
BASE_MVA = 100
LEAST_X_PU = 1e-6
NAMED_AT_MOST = 5
POWER_BOUNDS = {
    "units": ("unit", ["max_mw", "min_mw", "charge_mw"]),
    "dc_links": ("link", ["limit_mw", "reverse_limit_mw"]),
}


@dataclass
class Notes:
    source: str
    lines: list[str] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    """What to call the elements whose identifiers mean nothing to a reader."""

    def add(self, text: str) -> None:
        if (line := f"{self.source}: {text}") not in self.lines:
            self.lines.append(line)

    def on(self, names: Iterable[object], noun: str, fate: str) -> None:
        """`2 branches with no limit: l1, l2.` Nothing, if there are no names."""
        if listed := [self.labels.get(str(name), str(name)).strip() for name in names]:
            more = f" and {len(listed) - NAMED_AT_MOST:,} more" if listed[NAMED_AT_MOST:] else ""
            count = counted(len(listed), noun, f"{noun}es" if noun.endswith(("ch", "s")) else "")
            self.add(f"{count} {fate}: {', '.join(listed[:NAMED_AT_MOST])}{more}.")

    def undated(self) -> datetime:
        self.add(
            f"the grid has no date, so its injections are taken from "
            f"{DEFAULT_START:%Y-%m-%dT%H:%MZ}. Set `case_start` under [files] for another."
        )
        return DEFAULT_START


def usable_branches(branches: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Give a reactance to those with none, and tell which are not monitored."""
    is_short = branches["x_pu"].abs() < LEAST_X_PU
    notes.on(branches["branch"][is_short], "branch", f"with no reactance, given {LEAST_X_PU:g} pu")
    unlimited = branches["branch"][branches["limit_mw"].isna()]
    notes.on(unlimited, "branch", "with no limit, and so not monitored")
    return branches.assign(x_pu=branches["x_pu"].mask(is_short, LEAST_X_PU))


def grid_reading(kind: str, tables: Mapping[str, pd.DataFrame], notes: Notes) -> Reading:
    """Rows with no file of their own get the source's. Empty tables are left out."""
    typed = {
        name: conform(TABLES[name], rows if FILE in rows else rows.assign(**{FILE: notes.source}))
        for name, rows in _bounded(tables, notes).items()
        if len(rows)
    }
    return Reading(Path(notes.source), kind, typed, notes.lines)


def _bounded(tables: Mapping[str, pd.DataFrame], notes: Notes) -> dict[str, pd.DataFrame]:
    """Our units and links need a number where a model says infinite. The peak load serves."""
    bounded = dict(tables)
    for name, (noun, columns) in POWER_BOUNDS.items():
        if name not in tables:
            continue
        bounds = tables[name].filter(columns)
        if (is_endless := bounds.abs().eq(inf).any(axis=1)).any():
            loads = tables["loads"]
            peak = max(loads["mw"].abs().groupby(loads["time"]).sum(), default=0.0)
            fate = f"with no bound on power, limited to the peak load of {peak:,.0f} MW"
            notes.on(tables[name][noun][is_endless], noun, fate)
            bounded[name] = tables[name].assign(**bounds.replace({inf: peak, -inf: -peak}))
    return bounded


def joined(*frames: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)
