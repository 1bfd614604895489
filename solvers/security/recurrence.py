"""Whether activating a zone's aFRR bids would bring back the overload for which they are out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np
import pandas as pd

from gridclock.settings import Settings
from gridclock.solvers.arrays import Floats
from gridclock.solvers.filtering.bids import Bid
from gridclock.solvers.filtering.caps import Side
from gridclock.solvers.security.analysis import Trial, analyse
from gridclock.solvers.security.overloads import Overload, Overloads
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames, conform


@dataclass(frozen=True)
class Recurrence:
    """The analysis of each mark again, with all aFRR of one zone and direction activated."""

    tables: Frames
    """As for `analyse`."""
    bids: Mapping[datetime, Sequence[Bid]]
    """By mark, the aFRR bids on offer that are filtered then."""
    settings: Settings
    _found: dict[Side, Overloads] = field(default_factory=dict)

    def __call__(self, mark: datetime, side: Side) -> Overload | None:
        if side not in self._found:
            self._found[side] = self._analysed(side)
        overload = self._found[side].seen_at(mark).get(side)
        return overload and replace(overload, is_expected=True)

    def _analysed(self, side: Side) -> Overloads:
        marks = pd.DatetimeIndex(list(self.bids))
        mw = np.column_stack([self._activation(bids, *side) for bids in self.bids.values()])
        found = analyse(self.tables, marks, self.settings, Trial(*side, mw))
        return Overloads(conform(TABLES["overloads"], found["overloads"]))

    def _activation(self, bids: Sequence[Bid], zone: str, direction: str) -> Floats:
        """By bus: each bid's reference volume, at its points in the zone by their `max_mw`.

        A point with no bus acts like the zone's units, or like its buses if it has none.
        """
        buses, units = self.tables["buses"], self.tables["units"]
        names, inside = pd.Index(buses["bus"]), (buses["cri_zone"] == zone).to_numpy()
        capacity = np.bincount(names.get_indexer(units["bus"]), units["max_mw"], len(names))
        spread = capacity * inside if capacity[inside].any() else inside * 1.0
        mw = np.zeros(len(names))
        for bid in (bid for bid in bids if bid.direction == direction and zone in bid.zones):
            points = [point for point in bid.points if point.cri_zone == zone]
            total = sum(point.max_mw for point in points)
            for point in points:
                share = bid.zones[zone] * (point.max_mw / total if total else 1 / len(points))
                if point.bus in names:
                    mw[names.get_loc(point.bus)] += share
                elif spread.any():
                    mw += share * spread / spread.sum()
        return mw
