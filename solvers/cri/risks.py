"""The CRI in force in each quarter-hour."""

from collections import namedtuple
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from math import inf
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.calendar import HOUR, QUARTER_HOUR, Period, floor


@dataclass(frozen=True)
class Risk:
    """One zone's CRI in one direction."""

    level: str
    cap_mw: float
    """Infinite when low and 0 when high."""
    branch: str | None = None
    outage: str | None = None
    issued_at: datetime | None = None
    is_presumed: bool = False
    """Whether it stands in for a CRI that is missing."""

    @property
    def is_low(self) -> bool:
        return self.level == "low"

    @property
    def stated_cap_mw(self) -> float | None:
        return None if self.is_low else self.cap_mw

    def describe(self, time_zone: ZoneInfo) -> str:
        """As in "medium, cap 42 MW, set by branch L12 if L9 trips (CRI of 11:00)"."""
        if self.is_presumed:
            return f"taken as {self.level}, for it has no CRI"
        cap = "" if self.is_low else f", cap {mw(self.cap_mw)}"
        case = f", set by {case_text(self.branch, self.outage)}" if cap and self.branch else ""
        issue = f" (CRI of {clock(self.issued_at, time_zone)})" if self.issued_at else ""
        return f"{self.level}{cap}{case}{issue}"


Risks = dict[datetime, dict[tuple[str, str], Risk]]
"""By quarter-hour, then by zone and direction."""


def risks_by_quarter_hour(cri: pd.DataFrame) -> Risks:
    """A row holds until the next for its zone and direction, or the end of its hour."""
    risks: Risks = {}
    for row in records(cri.sort_values("time", kind="stable")):
        cap = {"low": inf, "high": 0.0}.get(row.level, abs(row.cap_mw or 0.0))
        risk = Risk(row.level, cap, row.branch, row.outage, row.issued_at)
        for start in Period(row.time, floor(row.time, HOUR) + HOUR).starts(QUARTER_HOUR):
            risks.setdefault(start, {})[row.cri_zone, row.direction] = risk
    return risks


def records(frame: pd.DataFrame) -> list[Any]:
    """A frame's rows as named tuples, with None for an empty cell."""
    row = namedtuple("row", frame.columns, rename=True)  # type: ignore[misc]
    return list(map(row._make, zip(*(_cells(column) for _, column in frame.items()), strict=True)))


def _cells(column: pd.Series) -> list[Any]:
    """Each distinct value becomes a Python object once, which for times is most of the work."""
    codes, values = column.factorize()
    return list(map([*values.tolist(), None].__getitem__, codes.tolist()))


@lru_cache(maxsize=1024)
def mw(value: float) -> str:
    return f"{round(value, 3) + 0.0:.10g} MW"


def clock(moment: datetime, time_zone: ZoneInfo) -> str:
    """The local time, with the zone's abbreviation in the hour that happens twice."""
    return _clock_at(moment.timestamp(), time_zone)


@lru_cache(maxsize=1024)
def _clock_at(seconds: float, time_zone: ZoneInfo) -> str:
    """Cached on seconds, because the two local datetimes of a repeated hour compare equal."""
    local = datetime.fromtimestamp(seconds, time_zone)
    is_repeated = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
    return f"{local:%H:%M %Z}" if is_repeated else f"{local:%H:%M}"


def case_text(branch: str, outage: str | None) -> str:
    return f"branch {branch} {f'if {outage} trips' if outage else 'in the intact grid'}"
