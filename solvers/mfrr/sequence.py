"""Clear quarter-hours in turn, each with what the ones before it left behind."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime

import numpy as np
import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.settings import Settings
from gridclock.solvers.afrr.arrays import positions
from gridclock.solvers.arrays import Floats
from gridclock.solvers.mfrr.book import Book, bid_columns
from gridclock.solvers.mfrr.limits import Limits
from gridclock.solvers.mfrr.links import ACTIVATED, REACH, Past
from gridclock.solvers.mfrr.quarter_hour import QuarterHour, clear_quarter_hour
from gridclock.solvers.records import records
from gridclock.tables.frames import Frames

CrowdedOut = Callable[[datetime, Mapping[str, float]], Mapping[str, str]]
"""The bids that lose their room, and why, given the direct awards of the quarter-hour before."""


class Sequence:
    """`bids` are admitted ones, in key order, and include those that links look back on.

    Of the tables, `mfrr_bids` and `mfrr_direct_flows` hold what was cleared before `starts`, and
    `mfrr_awards` and `mfrr_activations` hold supplied rows, which links trust over the replay.
    """

    def __init__(
        self,
        tables: Frames,
        bids: pd.DataFrame,
        starts: pd.Series,
        settings: Settings,
        crowded_out: CrowdedOut = lambda start, direct_mw: {},
    ) -> None:
        self.limits = Limits(tables, starts)
        self.columns = bid_columns(bids, self.limits.areas)
        self._starts, self._times, self._settings = starts, bids["time"], settings
        demand = tables["mfrr_demand"]
        demand = demand.assign(area=positions(demand["area"], self.limits.areas))
        self._demands = defaultdict(list)
        for row in records(demand[demand["area"] >= 0]):
            self._demands[row.time].append(row)
        earlier = tables["mfrr_bids"].rename(columns={"outcome": "activation"})
        self._activated = _by_time(earlier[earlier["activation"].isin(ACTIVATED)])
        self._crowded_out = crowded_out
        self._direct_mw: dict[datetime, dict[str, float]] = defaultdict(dict)
        for row in records(earlier[earlier["activation"] == "direct"]):
            self._direct_mw[row.time][row.bid] = row.mw
        self._supplied_awards = _by_time(tables["mfrr_awards"])
        self._supplied_activations = tables["mfrr_activations"]
        self._lasting_mw = self._arc_flows(tables["mfrr_direct_flows"])

    def __iter__(self) -> Iterator[QuarterHour]:
        pasts: dict[datetime, Past] = {}
        for start in self._starts:
            before = [start - (n + 1) * QUARTER_HOUR for n in range(REACH)]
            pasts = {time: pasts.get(time) or self._past(time) for time in before}
            lasting_mw = self._lasting_mw.get(before[0], np.zeros(len(self.limits.tail)))
            network = self.limits.network(start, lasting_mw)
            book, demands, history = self._book(start), self._demands[start], [*pasts.values()]
            if running_on := self._direct_mw[before[0]]:
                book.withhold(self._crowded_out(start, running_on))
            cleared = clear_quarter_hour(start, book, demands, network, history, self._settings)
            self._activated[start] = cleared.activated()
            self._lasting_mw[start] = cleared.direct_flow_mw()
            is_direct = book.outcome == "direct"
            self._direct_mw[start] = dict(
                zip(book.names[is_direct], book.taken_mw[is_direct], strict=True)
            )
            yield cleared

    def _book(self, start: datetime) -> Book:
        first, last = (self._times.searchsorted(start, side) for side in ("left", "right"))
        return Book(self.columns, slice(first, last))

    def _past(self, start: datetime) -> Past:
        """Supplied instructions of one kind replace all the awards of that kind."""
        activated = self._supplied_awards.get(start) or self._activated.get(start, {})
        if len(supplied := self._supplied_activations):
            supplied = supplied[supplied["time"] == start]
            kinds = set(supplied["activation"])
            activated = {bid: how for bid, how in activated.items() if how not in kinds}
            activated |= _by_time(supplied).get(start, {})
        return self._book(start).past(activated)

    def _arc_flows(self, flows: pd.DataFrame) -> dict[datetime, Floats]:
        limits = self.limits
        ends = zip(limits.areas[limits.tail], limits.areas[limits.head], strict=True)
        arcs = {border: arc for arc, border in enumerate(ends)}
        by_time: dict[datetime, Floats] = defaultdict(lambda: np.zeros(len(arcs)))
        for row in records(flows):
            if (border := (row.from_area, row.to_area)) in arcs:
                by_time[row.time][arcs[border]] += row.mw
        return by_time


def _by_time(rows: pd.DataFrame) -> dict[datetime, dict[str, str]]:
    """How each bid that some rows name with more than 0 MW was activated."""
    activated: dict[datetime, dict[str, str]] = {}
    for row in records(
        rows.loc[(rows["mw"] > 0) & rows["bid"].notna(), ["time", "bid", "activation"]]
    ):
        activated.setdefault(row.time, {})[row.bid] = row.activation
    return activated
