"""Overloads that aFRR causes, as they were known at a moment."""

from dataclasses import dataclass, fields
from datetime import datetime
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.solvers.reasons import case_text, clock, mw
from gridclock.solvers.records import records


@dataclass(frozen=True)
class Overload:
    """A row of `overloads`. A supplied one may have no figures."""

    start: datetime
    end: datetime
    cri_zone: str
    direction: str
    urgent: bool
    branch: str | None
    outage: str | None
    flow_mw: float | None
    limit_mw: float | None
    afrr_mw: float | None
    afrr_flow_mw: float | None
    is_expected: bool = False
    """Whether it is what activating the bids would cause, and not what was measured."""

    def describe(self, time_zone: ZoneInfo) -> str:
        """What the analysis found. It says nothing of the end, which was not yet known."""
        text = f"At {clock(self.start, time_zone)} the security analysis found "
        text += "that activating the aFRR bids would bring back " * self.is_expected
        text += "an urgent overload" if self.urgent else "an overload"
        if self.branch:
            text += f" of {case_text(self.branch, self.outage)}"
        if self.flow_mw is not None and self.limit_mw is not None:
            text += f": {mw(self.flow_mw)} against a limit of {mw(self.limit_mw)}"
        source = f"{self.direction}ward aFRR in {self.cri_zone}"
        if self.afrr_mw is None or self.afrr_flow_mw is None:
            return f"{text}, caused by {source}."
        return f"{text}. {mw(self.afrr_mw)} of {source} add {mw(self.afrr_flow_mw)} to that flow."


class Overloads:
    def __init__(self, frame: pd.DataFrame) -> None:
        columns = [field.name for field in fields(Overload) if field.name != "is_expected"]
        ordered = frame.sort_values(["start", "cri_zone", "direction"], kind="stable")[columns]
        self.rows = [Overload(*row) for row in records(ordered)]
        self._starts, self._ends = ordered["start"].array, ordered["end"].array

    def seen_at(self, moment: datetime) -> dict[tuple[str, str], Overload]:
        """Those going on at a moment, by zone and direction, however soon they then ended."""
        going_on = ((self._starts <= moment) & (self._ends > moment)).nonzero()[0]
        return {(row.cri_zone, row.direction): row for row in map(self.rows.__getitem__, going_on)}

    def urgent_within(self, after: datetime, until: datetime) -> set[tuple[str, str]]:
        """The zones and directions that had an urgent one between two moments."""
        touching = ((self._starts <= until) & (self._ends > after)).nonzero()[0]
        rows = map(self.rows.__getitem__, touching)
        return {(row.cri_zone, row.direction) for row in rows if row.urgent}
