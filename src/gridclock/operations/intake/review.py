"""All that a load has to say about itself, beyond its counts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gridclock.core.calendar import Period, day_of, day_period, merged
from gridclock.core.wording import counted
from gridclock.formats.reading import Reading
from gridclock.operations.intake import leftovers, neighbours, replacements, standing
from gridclock.operations.intake.arrival import BIDS, not_counting, withdrawing_nothing
from gridclock.operations.intake.closed_months import closed_months_reached
from gridclock.operations.intake.differences import Difference, rows_in
from gridclock.operations.intake.loaded_files import LoadedFiles
from gridclock.operations.intake.overruled import overruled_rows
from gridclock.operations.intake.plausibility import check_rows
from gridclock.solvers.bids.validation import faults
from gridclock.store.manifest import Version
from gridclock.store.parts import day_of_file
from gridclock.store.snapshot import Query, Snapshot
from gridclock.tables import TABLES
from gridclock.tables.frames import VERSION, Frames, concat
from gridclock.tables.spec import Timing


@dataclass(frozen=True)
class Review:
    """A load before it is published."""

    loaded: LoadedFiles
    after: Snapshot
    """The store as it will be."""
    draft: Version
    readings: Sequence[Reading]
    tables: Frames
    differences: Sequence[Difference]

    def doubts(self) -> Iterator[str]:
        """Warnings about the rows themselves, which hold in a what-if too."""
        before, settings = self.loaded.snapshot, self.loaded.settings
        whole = self._first_of_their_days()
        yield from map(str, check_rows(self.after, settings, self.tables, whole))
        yield from map(str, neighbours.stray_days(before, self.tables, settings.zone))
        if start := self.loaded.valid_from:
            yield from neighbours.stray_first_day(before, day_of(start, settings.zone))
        for difference in self.differences:
            table = difference.table
            yield from map(str, neighbours.jumps(before, table, self.tables[table.name]))
            yield from replacements.whole_table(difference, self._readings_of(difference))
            if table is BIDS:
                yield from self._bids(difference)

    def effects(self) -> Iterator[str]:
        """Warnings about what becomes of the rows that are there."""
        loaded, after = self.loaded, self.after
        for difference in self.differences:
            readings = self._readings_of(difference)
            yield from replacements.replacement_warnings(difference, readings)
            yield from standing.reach_of_change(difference, loaded)
            yield from overruled_rows(difference, loaded.snapshot, self.tables)
            if difference.table is not BIDS:
                shown = (difference.added, difference.changed, difference.restated)
                yield from self._overtaken(difference.table.name, sum(map(len, shown)))
            for reading in readings:
                if difference.table.time_column and not reading.edition:
                    yield from leftovers.rows_that_stay(reading, difference, after, loaded)
        yield from leftovers.members_that_stay(after, loaded)
        for reading in self.readings:
            yield from self._seen_before(reading)
            if loaded.valid_from:
                yield from standing.series_that_go_on(reading, after, loaded.valid_from)

    def notes(self) -> Iterator[str]:
        for difference in self.differences:
            yield from replacements.files_partly_replaced(difference, self._readings_of(difference))
        loaded = self.loaded
        yield from closed_months_reached(
            loaded.snapshot.root, self.differences, loaded.valid_from, loaded.settings.zone
        )

    def _first_of_their_days(self) -> list[str]:
        """The tables that had no rows on any day of this load."""
        before, zone = self.loaded.snapshot, self.loaded.settings.zone
        dated = (p.file for p in self.draft.parts if p.file and p.start)
        days = merged(day_period(day_of_file(file), zone) for file in dated)
        return [
            name
            for name in self.tables
            if TABLES[name].timing is Timing.PERIODIC
            and not any(before.has_rows(Query(name, span)) for span in days)
        ]

    def _readings_of(self, difference: Difference) -> list[Reading]:
        return [reading for reading in self.readings if difference.table.name in reading.tables]

    def _overtaken(self, name: str, shown: int) -> Iterator[str]:
        """`shown` is how many of the loaded rows a read gives afterwards."""
        if self.loaded.as_of and (hidden := len(self.tables[name]) - shown) > 0:
            yield (
                f"A load that became known later replaces {counted(hidden, 'row')} of these "
                f"{name}. To correct that one, leave out --known-at."
            )

    def _seen_before(self, reading: Reading) -> Iterator[str]:
        """An old file that comes again undoes the corrections since."""
        changes = (d for d in self.differences if d.table.name in reading.tables)
        undoes = any(len(difference.changed) + len(difference.removed) for difference in changes)
        for load in self.loaded.with_same_bytes(reading)[-1:]:
            same = f"{reading.path}: the same file was loaded as version {load.version.id}"
            if load.withdrawal:
                yield f"{same}, and withdrawn: {load.withdrawal.reason}"
            elif undoes and not self._is_forced(reading, load.version):
                yield f"{same}. Loading it again undoes what has replaced its rows since."

    def _is_forced(self, reading: Reading, earlier: Version) -> bool:
        """Whether the file is loaded again for another reason than that its rows were replaced."""
        loaded = self.loaded
        is_alike = loaded.was_read_alike(earlier) and earlier.valid_from == loaded.valid_from
        return not is_alike or loaded.replaces_all or loaded.has(reading)

    def _bids(self, difference: Difference) -> Iterator[str]:
        settings, bids = self.loaded.settings, self.tables[BIDS.name]
        if difference.versions:
            bids = concat(BIDS, [rows_in(self.after, BIDS, span) for span in self._bid_scopes()])
            is_new = np.asarray(bids.reindex(columns=[VERSION])[VERSION] == self.draft.id)
            yield from self._overtaken(BIDS.name, int(is_new.sum()))
        else:
            is_new = np.ones(len(bids), bool)
        if difference.versions or faults(bids, settings).count():
            yield from not_counting(bids, is_new, settings)
        yield from withdrawing_nothing(difference.added, bids, is_new, settings)

    def _bid_scopes(self) -> list[Period | None]:
        parts = [part for part in self.draft.parts if part.table == BIDS.name]
        return [None, *merged(part.scope for part in parts if part.start)]
