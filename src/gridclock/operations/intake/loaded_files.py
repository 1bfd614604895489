"""What a workspace already has of the files that it is given."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import pandas as pd

from gridclock.core.calendar import ALWAYS, INSTANT, Period, merged
from gridclock.formats.reading import Reading
from gridclock.operations.intake.differences import FIRST_INSTANT, identity_of, is_among, rows_in
from gridclock.operations.intake.spans import spans_of
from gridclock.settings import Settings
from gridclock.solvers.bids.validation import faults
from gridclock.store.layers import Layer
from gridclock.store.manifest import LOAD, LoadedFile, Version, Withdrawal
from gridclock.store.snapshot import Query, Snapshot
from gridclock.tables import TABLES
from gridclock.tables.frames import FILE, VERSION, concat
from gridclock.tables.spec import Table, Timing


def source_of(reading: Reading) -> str:
    """What a later load must share with this one to replace it."""
    return reading.edition.identity if reading.edition else str(reading.path)


def from_file(rows: pd.DataFrame, path: object) -> pd.Series:
    """Which rows came from a file, or from a member of it."""
    if FILE not in rows:
        return pd.Series(False, rows.index)
    files = [name for name in rows[FILE].dropna().unique() if f"{name}/".startswith(f"{path}/")]
    return rows[FILE].isin(files)


@dataclass(frozen=True)
class EarlierLoad:
    version: Version
    file: LoadedFile
    withdrawal: Withdrawal | None


@dataclass
class LoadedFiles:
    """The supplied data around some readings, as they were known at `as_of`; or all of them."""

    snapshot: Snapshot
    settings: Settings
    readings: Sequence[Reading]
    as_of: datetime | None
    valid_from: datetime | None
    replaces_all: bool
    """Whether each file replaces all that its path has had, on any day."""

    def __post_init__(self) -> None:
        self._rows: dict[tuple[str, Period | None], pd.DataFrame] = {}

    def has(self, reading: Reading) -> bool:
        """Whether these bytes were read in the same way before, and reading them changes no row."""
        if self.replaces_all or (self.as_of and len(self.refused_for_arrival(reading))):
            return False
        at_its_path = {load.file.sha256 for load in self.of_source(reading)}
        if at_its_path and reading.sha256 not in at_its_path and not reading.edition:
            return False  # The other file there may have rows that this one lacks.
        return any(
            not load.withdrawal
            and self.was_read_alike(load.version)
            and self._still_counts(reading, load)
            for load in self.with_same_bytes(reading)
        )

    def refused_for_arrival(self, reading: Reading) -> pd.DataFrame:
        """The bids of these bytes that another arrival made too early or too late, with reasons."""
        table, found = TABLES["bids"], []
        for load in self.with_same_bytes(reading) if table.name in reading.tables else ():
            if (arrival := load.version.effective_at) not in (None, self.as_of):
                rows = self.rows(table, self.scopes(reading, table.name))
                own = rows[_are_of(rows, load) & (rows["received_at"] == arrival)]
                is_sound = faults(own.assign(received_at=pd.NaT), self.settings).isna()
                found.append(own.assign(reason=faults(own, self.settings))[is_sound])
        return pd.concat(found).dropna(subset="reason") if found else pd.DataFrame()

    def with_same_bytes(self, reading: Reading) -> list[EarlierLoad]:
        return self._by_hash.get(reading.sha256, [])

    def of_source(self, reading: Reading) -> list[EarlierLoad]:
        """Those that were not withdrawn, oldest first."""
        return [load for load in self._by_source.get(source_of(reading), ()) if not load.withdrawal]

    def later_revision(self, reading: Reading) -> int | None:
        latest = max((load.file.revision or 0 for load in self.of_source(reading)), default=0)
        return latest if reading.edition and latest > reading.edition.revision else None

    def scopes(self, reading: Reading, name: str) -> list[Period | None]:
        """Where a reading replaces its source's rows. None stands for the rows with no time.

        A file speaks for the days on which it has rows; a document for all that it ever covered.
        """
        table, frame = TABLES[name], reading.tables[name]
        spans = spans_of(table, frame, self.settings.zone)
        if reading.edition:
            spans += filter(None, [reading.edition.period, *self._earlier_scopes(reading, name)])
            spans = (
                [Period(min(s.start for s in spans), max(s.end for s in spans))] if spans else []
            )
        has_undated = frame[table.time_column].hasnans
        if self.replaces_all:
            earlier = self._layers_of(reading, name, ALWAYS)
            spans = merged([*spans, *(layer.scope for layer in earlier if layer.part.start)])
        if self.replaces_all or table.timing is not Timing.HELD:  # Else they are unreadable bids.
            has_undated |= any(x.part.start is None for x in self._layers_of(reading, name, None))
        return [*[None] * bool(has_undated), *spans]

    def rows(self, table: Table, scopes: Sequence[Period | None]) -> pd.DataFrame:
        """Those that count, with their origin."""
        for scope in scopes:
            if (table.name, scope) not in self._rows:
                self._rows[table.name, scope] = rows_in(self.snapshot, table, scope, self.as_of)
        frames = [self._rows[table.name, scope] for scope in scopes]
        return frames[0] if len(frames) == 1 else concat(table, frames)

    def _layers_of(self, reading: Reading, name: str, span: Period | None) -> list[Layer]:
        layers = self.snapshot.layers(Query(name, span or FIRST_INSTANT, self.as_of, True))
        return [x for x in layers if x.part.file and x.part.source == source_of(reading)]

    def _earlier_scopes(self, reading: Reading, table: str) -> Iterator[Period]:
        """Where a document's lower revisions have rows."""
        own = table, source_of(reading)
        for load in self.of_source(reading):
            if reading.edition and (load.file.revision or 0) < reading.edition.revision:
                parts = (part for part in load.version.parts if (part.table, part.source) == own)
                yield from (part.scope for part in parts if part.start)

    @cached_property
    def spans(self) -> list[Period]:
        """The times that the readings speak of."""
        spans = [reading.edition.period for reading in self.readings if reading.edition]
        for reading in self.readings:
            for name, frame in reading.tables.items():
                spans += spans_of(TABLES[name], frame, self.settings.zone)
        return merged(filter(None, spans))

    @cached_property
    def around(self) -> list[EarlierLoad]:
        """The files that were loaded for those times or for none, oldest first."""
        found = (
            v for span in (FIRST_INSTANT, *self.spans) for v in self.snapshot.versions(span, LOAD)
        )
        versions = sorted({v.id: v for v in found}.values(), key=lambda v: v.written_at)
        withdrawals = {
            (version.withdrawal.version, part.source): version.withdrawal
            for version in versions
            if version.withdrawal
            for part in version.parts
        }
        return [
            EarlierLoad(version, file, withdrawals.get((version.id, file.source)))
            for version in versions
            if not (self.as_of and version.effective_at and version.effective_at > self.as_of)
            for file in version.files
        ]

    @cached_property
    def _by_hash(self) -> dict[str, list[EarlierLoad]]:
        return self._index("sha256")

    @cached_property
    def _by_source(self) -> dict[str, list[EarlierLoad]]:
        return self._index("source")

    def _index(self, field: str) -> dict[str, list[EarlierLoad]]:
        index = defaultdict(list)
        for load in self.around:
            index[getattr(load.file, field)].append(load)
        return dict(index)

    def was_read_alike(self, version: Version) -> bool:
        """A setting that did not exist then counts as at its default."""
        names = {"files", "time_zone"}
        try:
            earlier = Settings.model_validate({n: version.settings[n] for n in names})
        except KeyError, ValueError:
            return False
        return earlier.model_dump(include=names) == self.settings.model_dump(include=names)

    def _still_counts(self, reading: Reading, load: EarlierLoad) -> bool:
        if not reading.rows:
            return [x.version.id for x in self.of_source(reading)][-1:] == [load.version.id]
        return all(
            (self._stands if TABLES[name].time_column else self._is_an_edition)(reading, name, load)
            for name, frame in reading.tables.items()
            if len(frame)
        )

    def _is_an_edition(self, reading: Reading, name: str, load: EarlierLoad) -> bool:
        """A dated change leaves the file before it in force, so that file is nothing new."""
        version = load.version
        if self.valid_from not in (None, version.valid_from):
            return False
        start = version.valid_from or ALWAYS.start
        rows = self.rows(TABLES[name], [Period(start, start + INSTANT)])
        return bool(_are_of(rows, load).sum() >= len(reading.tables[name]))

    def _stands(self, reading: Reading, name: str, load: EarlierLoad) -> bool:
        table, frame, scopes = TABLES[name], reading.tables[name], self.scopes(reading, name)
        rows = self.rows(table, scopes)
        is_own = _are_of(rows, load)
        if is_own.sum() < len(frame):
            return False
        if not reading.edition and (from_file(rows, reading.path) & ~is_own).any():
            return False
        return not (table.versioned_by and self._is_revised(table, frame, rows, load.version))

    def _is_revised(
        self, table: Table, frame: pd.DataFrame, rows: pd.DataFrame, version: Version
    ) -> bool:
        """Whether a later load has a version of a row that gives no time of its own."""
        later = [x.version.id for x in self.around if x.version.written_at > version.written_at]
        untimed, revisions = (
            frame[frame[table.versioned_by].isna()],
            rows[rows[VERSION].isin(later)],
        )
        return bool(is_among(untimed, revisions, identity_of(table)).any())


def _are_of(rows: pd.DataFrame, load: EarlierLoad) -> pd.Series:
    is_of_file = from_file(rows, load.file.path)
    return is_of_file & (rows[VERSION] == load.version.id) if is_of_file.any() else is_of_file
