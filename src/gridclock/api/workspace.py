"""A workspace, for notebooks and scripts."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.analysis import compare as comparing
from gridclock.analysis import explain, whatif
from gridclock.api import arguments
from gridclock.api.arguments import Changes, Data, Day, Location, Moment, readings_of, warn
from gridclock.core.calendar import ALWAYS, Period
from gridclock.core.errors import InputError
from gridclock.operations.intake import differences, history, loading, withdrawal
from gridclock.operations.outcome import outcomes, warnings_of
from gridclock.operations.periods import Asked
from gridclock.settings.loading import with_changes
from gridclock.store import workspace as store
from gridclock.timeline import flow_named, run_flow


class Workspace:
    """A folder of versioned tables. Each call sees its tables and settings as they are then.

    A day is `2026-03-10` or a `date`, a month `2026-03`, and a time `2026-03-10T14:15` or a
    `datetime`. A time with no offset is in the workspace's time zone.
    """

    def __init__(self, path: Location) -> None:
        """Open the workspace in a folder."""
        self._root = store.Workspace.open(Path(path)).root

    @classmethod
    def create(cls, path: Location) -> Workspace:
        """Make a workspace, or open the one that is there."""
        return cls(store.Workspace.create(Path(path)).root)

    def __repr__(self) -> str:
        return f"Workspace({str(self._root)!r})"

    @property
    def path(self) -> Path:
        return self._root

    def load(
        self,
        data: Data,
        *,
        known_at: Moment | None = None,
        first_day: Day | None = None,
        replace: bool = False,
    ) -> str | None:
        """Take in all of the data or none. Returns the version, or None if nothing was new.

        `first_day` and `replace` are the command's `--from` and `--replace`.
        """
        done = self._load(data, known_at, first_day, replace, dry_run=False)
        warn(done.warnings)
        return done.version.id if done.version else None

    def preview_load(
        self,
        data: Data,
        *,
        known_at: Moment | None = None,
        first_day: Day | None = None,
        replace: bool = False,
    ) -> pd.DataFrame:
        """By `table`, the rows that `load` would have `added`, `changed` and `removed`."""
        done = self._load(data, known_at, first_day, replace, dry_run=True)
        warn(done.warnings)
        return differences.as_frame(done.differences)

    def loads(
        self, *, day: Day | None = None, month: str | None = None, table: str | None = None
    ) -> pd.DataFrame:
        """One row for each load, oldest first: its `version`, what it did, and any withdrawal."""
        period = arguments.period_of(self._zone, day, month)
        return history.as_frame(history.loads_of(self._open().snapshot(), period, table))

    def unload(
        self, version: str, reason: str, *, name: str | None = None, file: Location | None = None
    ) -> str:
        """Withdraw a load, or one of its files. Returns the version that does so."""
        path = None if file is None else str(file)
        return withdrawal.unload(self._open(), version, reason, name, path).version.id

    def run(
        self,
        flow: str,
        *,
        day: Day | None = None,
        time: Moment | None = None,
        month: str | None = None,
        settings: Changes | None = None,
    ) -> pd.DataFrame:
        """Run a flow in this process. Returns the `rows` published by `stage` and `table`."""
        opened, planned = self._open(settings), flow_named(flow)
        asked = Asked(arguments.day_of(day, self._zone) if day else None, self._moment(time), month)
        if not asked:
            raise InputError("No period was given.", "Give a day, a time or a month.")
        versions = list(run_flow(opened, planned, asked.slots(planned, opened.settings)))
        warn(warnings_of(versions))
        rows = [(o.stage, *count) for o in outcomes(versions) for count in o.rows.items()]
        return pd.DataFrame([row for row in rows if row[-1]], columns=["stage", "table", "rows"])

    def read(
        self,
        table: str,
        *,
        day: Day | None = None,
        month: str | None = None,
        as_of: Moment | None = None,
    ) -> pd.DataFrame:
        """The rows that count, or that counted at the moment `as_of` of the timeline."""
        period = arguments.period_of(self._zone, day, month) or ALWAYS
        return self._open().snapshot().read(table, period, self._moment(as_of))

    def sql(self, query: str, parameters: Sequence[object] = ()) -> pd.DataFrame:
        """One read-only DuckDB query on the current rows. `parameters` fill its `?` marks."""
        from gridclock.operations.warehouse import query as warehouse

        return warehouse.query(self._open(), query, parameters)

    def explain_bid(self, bid: str, *, time: Moment) -> explain.Explanation:
        """What became of a balancing or flexibility bid."""
        return explain.explain_bid(self._open(), bid, arguments.moment_of(time, self._zone))

    def explain_cri(
        self, zone: str, *, time: Moment, direction: str | None = None, as_of: Moment | None = None
    ) -> explain.Explanation:
        """Why an electrical zone has its level and cap."""
        moment = arguments.moment_of(time, self._zone)
        return explain.explain_cri(self._open(), zone, moment, direction, self._moment(as_of))

    def explain_price(self, area: str, *, time: Moment) -> explain.Explanation:
        """Why an area has its aFRR price in one cycle."""
        return explain.explain_price(self._open(), area, arguments.moment_of(time, self._zone))

    def explain_mfrr(self, area: str, *, time: Moment) -> explain.Explanation:
        """Why an area has its mFRR prices in one quarter-hour."""
        return explain.explain_mfrr(self._open(), area, arguments.moment_of(time, self._zone))

    def explain_imbalance(self, area: str, *, time: Moment) -> explain.Explanation:
        """Why an area has its imbalance price in one quarter-hour."""
        return explain.explain_imbalance(self._open(), area, arguments.moment_of(time, self._zone))

    def explain_amount(
        self,
        party: str,
        *,
        time: Moment | None = None,
        day: Day | None = None,
        month: str | None = None,
        kind: str | None = None,
        revised: bool = False,
    ) -> explain.Explanation:
        """Why a party is paid an amount, of the kind `provider`, `tso`, `netting` or `flex`."""
        return explain.explain_amount(
            self._open(), party, self._period(day, month, time), kind, revised
        )

    def what_if(
        self,
        day: Day,
        *,
        settings: Changes | None = None,
        data: Data | None = None,
        lines_out: Iterable[str] = (),
        last: Day | None = None,
        progress: whatif.Progress | None = None,
    ) -> whatif.Comparison:
        """The day with other settings, other data or branches out. The record is not touched.

        With `last`, all days up to that one. `progress(done, total, day)` precedes each.
        """
        opened = self._open()
        readings = [] if data is None else readings_of(data, self._open(settings).settings)
        lines = [lines_out] if isinstance(lines_out, str) else list(lines_out)
        change = whatif.Change(dict(settings or {}), readings, lines)
        first = arguments.day_of(day, self._zone)
        if last is None:
            return whatif.what_if(opened, first, change)
        end = arguments.day_of(last, self._zone)
        return whatif.what_if_over(opened, first, end, change, progress)

    def compare(
        self,
        *,
        day: Day | None = None,
        month: str | None = None,
        first: Day | None = None,
        last: Day | None = None,
        settings: Changes | None = None,
        chart: Location | None = None,
    ) -> comparing.Scorecard:
        """Our results against the published ones of some days: by default, all that are loaded.

        `settings` may change the tolerances under [compare]. `chart` names an HTML file to write.
        """
        opened = self._open(settings)
        card = comparing.compare_stored(
            opened, arguments.span_of(self._zone, day, month, first, last)
        )
        if chart:
            from gridclock.analysis.report import write_scorecard

            write_scorecard(card, opened.settings, Path(chart))
        return card

    def report(
        self, *, day: Day | None = None, month: str | None = None, output: Location | None = None
    ) -> Path:
        """Write the HTML report, by default in the workspace's `reports`, and return its path."""
        from gridclock.analysis.report import write_report

        return write_report(
            self._open(), self._period(day, month), Path(output) if output else None
        )

    def _load(
        self, data: Data, known_at: Moment | None, first: Day | None, replaces: bool, dry_run: bool
    ) -> loading.Load:
        opened, moment = self._open(), self._moment(known_at)
        day = None if first is None else arguments.day_of(first, self._zone)
        readings = readings_of(data, opened.settings)
        done = loading.load(
            opened, readings, moment, first_day=day, replaces_all=replaces, dry_run=dry_run
        )
        for line in done.account(self._zone):
            logging.getLogger("gridclock").info(line)
        return done

    def _open(self, settings: Changes | None = None) -> store.Workspace:
        opened = store.Workspace.open(self._root)
        return replace(opened, settings=with_changes(opened.settings, settings or {}))

    @property
    def _zone(self) -> ZoneInfo:
        return self._open().settings.zone

    def _moment(self, moment: Moment | None) -> datetime | None:
        return None if moment is None else arguments.moment_of(moment, self._zone)

    def _period(self, day: Day | None, month: str | None, time: Moment | None = None) -> Period:
        if period := arguments.period_of(self._zone, day, month, time):
            return period
        raise InputError("No period was given.", "Give a day or a month, or for an amount a time.")
