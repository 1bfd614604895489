"""The CRI in force in each quarter-hour."""

from dataclasses import dataclass
from datetime import datetime
from math import inf
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.core.calendar import HOUR, QUARTER_HOUR, Period, floor
from gridclock.solvers.reasons import case_text, clock, mw
from gridclock.solvers.records import records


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


def risk_of(row: Any) -> Risk:
    cap = {"low": inf, "high": 0.0}.get(row.level, abs(row.cap_mw or 0.0))
    return Risk(row.level, cap, row.branch, row.outage, row.issued_at)


def risks_by_quarter_hour(cri: pd.DataFrame) -> Risks:
    """A row holds until the next for its zone and direction, or the end of its hour."""
    risks: Risks = {}
    for row in records(cri.sort_values("time", kind="stable")):
        risk = risk_of(row)
        for start in Period(row.time, floor(row.time, HOUR) + HOUR).starts(QUARTER_HOUR):
            risks.setdefault(start, {})[row.cri_zone, row.direction] = risk
    return risks
