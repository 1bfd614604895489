"""Rows of the store with their origin: as they are now, or as a run really read them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from typing import Any

import pandas as pd

from gridclock.analysis.explain.chain import Explanation, Source, Step, Value
from gridclock.core.calendar import DAY, Period, to_utc
from gridclock.engine.slots import changed_inputs, slot_of
from gridclock.stages import stage_named
from gridclock.store.layers import Layer, flatten, reach, stack
from gridclock.store.manifest import Version
from gridclock.store.snapshot import Query, Snapshot
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.tables.frames import FILE, LINE, ORIGIN, VERSION
from gridclock.tables.spec import Timing


class _Versions(dict[str, Version]):
    """By id. A limit or an outage may come from a load of long before, which is then looked up."""

    def __init__(self, snapshot: Snapshot, versions: Iterable[Version]) -> None:
        super().__init__((version.id, version) for version in versions)
        self._snapshot = snapshot

    def __missing__(self, version_id: str) -> Version:
        if not (found := self._snapshot.find(version_id)):
            raise KeyError(version_id)
        return self.setdefault(version_id, found[1])


class Record:
    """The store around the period that is being explained."""

    def __init__(self, workspace: Workspace, period: Period) -> None:
        self.snapshot, self.zone = workspace.snapshot(), workspace.settings.zone
        self.settings, self.period = workspace.settings, period
        around = self.snapshot.versions(Period(period.start - DAY, period.end + DAY))
        self.versions = _Versions(self.snapshot, around)

    def now(self, table: str, period: Period | None = None, as_of: datetime | None = None) -> Rows:
        return Rows(self, table, self.snapshot.trace(Query(table, period or self.period, as_of)))

    def read_by(self, run: Version, table: str, period: Period | None = None) -> Rows:
        """The files in the run's manifest, less the rows that an empty part had withdrawn."""
        as_of = slot_of(run).as_of
        withdrawals = (
            Layer(version, part, part.scope)
            for version in list(self.versions.values())
            if version.written_at <= run.started_at and version.stage != run.stage
            if not version.withdrawal and (version.valid_from or run.period.start) < run.period.end
            if not (as_of and version.effective_at and version.effective_at > as_of)
            for part in version.parts
            if part.table == table and part.file is None
        )
        layers = stack(TABLES[table], [*self._layers_read(run, table), *withdrawals])
        return self._rows(table, layers, period)

    def written_by(self, run: Version, table: str, period: Period | None = None) -> Rows:
        layers = [Layer(run, part, part.scope) for part in run.parts if part.table == table]
        return self._rows(table, layers, period)

    def explanation(
        self,
        subject: str,
        steps: Iterable[Step],
        runs: Iterable[Version],
        notes: Iterable[str] = (),
    ) -> Explanation:
        """With all the inputs behind the runs, and a note on each run that is out of date."""
        computed = list({run.id: run for run in runs if not run.is_supplied}.values())
        inputs = sorted(self._inputs(computed), key=lambda s: (s.file, s.version, s.table))
        stale = (note for run in computed for note in self._staleness(run))
        return Explanation(subject, tuple(steps), tuple(inputs), (*notes, *dict.fromkeys(stale)))

    def clock(self, moment: datetime) -> str:
        """A local time of day, with its date if that is not the day being explained."""
        local = to_utc(moment).astimezone(self.zone)
        is_today = local.date() == self.period.start.astimezone(self.zone).date()
        return f"{local:{'' if is_today else '%Y-%m-%d '}%H:%M{':%S' if local.second else ''}}"

    def _layers_read(self, run: Version, table: str) -> Iterator[Layer]:
        for read in run.inputs.get(table, ()):
            if read.version in self.versions or TABLES[table].timing is not Timing.PERIODIC:
                version = self.versions[read.version]
                parts = (p for p in version.parts if (p.table, p.file) == (table, read.file))
                yield from (Layer(version, part, part.scope) for part in parts)

    def _rows(self, name: str, layers: list[Layer], period: Period | None) -> Rows:
        return Rows(
            self,
            name,
            flatten(self.snapshot.read_file, TABLES[name], layers, period or self.period),
        )

    def _inputs(self, runs: list[Version]) -> set[Source]:
        found, waiting, seen = set(), list(runs), {run.id for run in runs}
        while waiting:
            for layer in self._layers_behind(waiting.pop()):
                if layer.version.is_supplied:
                    found.add(_source(layer.part.table, layer.version, layer.part.source))
                elif layer.version.id not in seen:
                    seen.add(layer.version.id)
                    waiting.append(layer.version)
        return found

    def _layers_behind(self, run: Version) -> Iterator[Layer]:
        for read in stage_named(run.stage).under(self.settings).reads:
            for layer in self._layers_read(run, read.table) if read.outdates else ():
                window = reach(
                    TABLES[read.table], read.window(self.period), layer.version.is_supplied
                )
                if layer.scope.overlaps(window):
                    yield layer

    def _staleness(self, run: Version) -> Iterator[str]:
        stage = stage_named(run.stage).under(self.settings)
        if tables := changed_inputs(self.snapshot, stage, slot_of(run), run, TABLES):
            yield (
                f"Since the stage {run.stage} ran, there is a newer version of "
                f"{', '.join(tables)}. Shown here is what the run read."
            )


@dataclass(frozen=True)
class Rows:
    """Some rows of one table. Iterating gives each row as `Rows` of its own."""

    record: Record
    table: str
    frame: pd.DataFrame

    def __len__(self) -> int:
        return len(self.frame)

    def __iter__(self) -> Iterator[Rows]:
        return (replace(self, frame=self.frame.iloc[[n]]) for n in range(len(self)))

    def __getitem__(self, column: str) -> Any:
        """The last row's value, or None where it is empty."""
        value = self.frame[column].iloc[-1]
        return None if pd.isna(value) else value

    def where(self, mask: pd.Series | None = None, /, **equal: object) -> Rows:
        frame = self.frame if mask is None else self.frame[mask]
        for column, value in equal.items():
            frame = frame[frame[column] == value]
        return replace(self, frame=frame)

    def among(self, column: str, values: Iterable[object]) -> Rows:
        return self.where(self.frame[column].isin(list(values)))

    def at(self, moment: datetime) -> Rows:
        """Of each series, the last row that starts by this moment."""
        started = self.frame[~(self.frame["time"] > moment)]
        series = list(TABLES[self.table].series)
        last = started.drop_duplicates(series, keep="last") if series else started.tail(1)
        return replace(self, frame=last)

    def total(self, column: str) -> float:
        return float(self.frame[column].sum())

    @property
    def run(self) -> Version:
        """The version that published the last row."""
        return self.record.versions[self[VERSION]]

    @property
    def values(self) -> dict[str, Value]:
        """The row itself, if there is just one."""
        names = (name for name in self.frame if name not in ORIGIN) if len(self) == 1 else ()
        return {name: plain(self[name]) for name in names}

    @property
    def sources(self) -> tuple[Source, ...]:
        if self.frame.empty:
            return ()
        origin = self.frame.reindex(columns=list(ORIGIN)).astype({VERSION: "str", FILE: "str"})
        found = []
        for (name, file), rows in origin.groupby([VERSION, FILE], dropna=False):
            version = self.record.versions[name]
            named = next(part.source for part in version.parts if part.table == self.table)
            lines = tuple(sorted({int(line) for line in rows[LINE].dropna()}))
            source = _source(self.table, version, named if pd.isna(file) else file)
            found.append(replace(source, lines=lines))
        return tuple(found)

    def step(self, text: str, *because: Step, **values: object) -> Step:
        """A statement for which these rows are the evidence."""
        numbers = self.values | {name: plain(value) for name, value in values.items()}
        return Step(text, numbers, self.sources, because)


def plain(value: Any) -> Value:
    """As JSON holds it: times in ISO 8601, and money as text so that it stays exact."""
    if value is None or pd.isna(value):
        return None
    if isinstance(value, datetime):
        return to_utc(value).isoformat().replace("+00:00", "Z")
    if isinstance(value, Decimal):
        return str(value)
    result: Value = value.item() if hasattr(value, "item") else value
    return result


def _source(table: str, version: Version, file: str) -> Source:
    if not version.is_supplied:
        return Source(table, version.id, version.stage)
    loaded = (f for f in version.files if file == f.source or f"{file}/".startswith(f"{f.path}/"))
    if found := next(loaded, None):
        file = found.path if file == found.source else file
    return Source(table, version.id, version.stage, file, sha256=found.sha256 if found else None)
