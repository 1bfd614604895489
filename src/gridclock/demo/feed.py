"""Hand in made-up inputs as time passes, in place of a control room."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date, datetime, time

from gridclock.core.calendar import ALWAYS, DAY, HOUR, MINUTE, Period, at, day_of, day_period, floor
from gridclock.demo import counterparts, grid_events
from gridclock.demo.delivery import Delivery, hand_in
from gridclock.demo.inputs import made_up_day
from gridclock.store.workspace import Workspace

STEP = 5 * MINUTE
AHEAD = MINUTE
"""Inputs are handed in this long before they count as known, so that no run just misses them."""
METERING_DELAY = 2 * STEP
"""Meters answer the requests of the hour's replay, so they come after it."""
TRADE_MADE_UP_AT = time(1)
PLATFORM_FILES_AT = time(6)


class Feed:
    """It begins with today. `catch_up` reruns what its inputs have left missing or stale."""

    def __init__(self, workspace: Workspace, start: datetime, catch_up: Callable[[], None]) -> None:
        self._workspace, self._zone, self._catch_up = workspace, workspace.settings.zone, catch_up
        self._next_day = day_of(start, self._zone)
        self._fed_until = self._metered_until = day_period(self._next_day, self._zone).start
        self._waiting: list[Delivery] = []
        self._has_begun = False

    def advance(self, moment: datetime) -> None:
        """Hand in all that is due. Some of it reacts to results, which must exist first."""
        until = floor(moment + AHEAD, STEP) + STEP
        if until <= self._fed_until:
            return
        span, self._fed_until = Period(self._fed_until, until), until
        hand_in(self._workspace, self._arrivals(span.end))
        is_behind = not self._has_begun or span.end - span.start > STEP
        self._has_begun = True
        if is_behind:
            self._catch_up()
        for day in span.days(self._zone):
            hand_in(self._workspace, self._reactions(day, span))
        if self._meter(floor(moment + AHEAD - METERING_DELAY, HOUR)) or is_behind:
            self._catch_up()

    def _arrivals(self, until: datetime) -> list[Delivery]:
        while self._next_day <= day_of(until, self._zone) + 2 * DAY:
            self._waiting += made_up_day(self._next_day, self._workspace.settings)
            self._next_day += DAY
        due = [d for d in self._waiting if (d.known_at or ALWAYS.start) < until]
        self._waiting = [d for d in self._waiting if (d.known_at or ALWAYS.start) >= until]
        return due

    def _reactions(self, day: date, span: Period) -> Iterator[Delivery]:
        workspace = self._workspace
        if at(day, TRADE_MADE_UP_AT, self._zone) in span:
            yield from grid_events.intraday_trade(workspace, day)
        for whole_day in grid_events.measurements(workspace, day):
            tables = {
                name: frame[frame["time"].between(span.start, span.end, inclusive="left")]
                for name, frame in whole_day.tables.items()
            }
            yield replace(whole_day, tables=tables, known_at=span.start)
        if at(day, PLATFORM_FILES_AT, self._zone) in span and self._was_replayed(day - DAY):
            yield from counterparts.platform_files(workspace, day - DAY)
            yield from counterparts.flexibility_meters(workspace, day - DAY)

    def _meter(self, until: datetime) -> bool:
        if until <= self._metered_until:
            return False
        hours, self._metered_until = Period(self._metered_until, until), until
        hand_in(self._workspace, counterparts.metering(self._workspace, hours))
        return True

    def _was_replayed(self, day: date) -> bool:
        return not self._workspace.snapshot().read("afrr_cycles", day_period(day, self._zone)).empty
