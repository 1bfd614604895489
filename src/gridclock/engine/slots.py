"""A stage's runs on the timeline: what each may see, and whether its result still stands."""

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from gridclock.core.calendar import ALWAYS, INSTANT, Period
from gridclock.stages.stage import Read, Stage
from gridclock.store.layers import Layer, reach
from gridclock.store.manifest import LOAD, Input, Run, Version
from gridclock.store.provenance import code_version
from gridclock.store.snapshot import Query, Snapshot
from gridclock.tables import TABLES


@dataclass(frozen=True, order=True)
class Slot:
    """One run: the period that it is for, and its place on the timeline."""

    period: Period
    moment: datetime
    hindsight: bool = False
    """Whether it may read what became known after its moment, as runs after delivery do."""

    @property
    def as_of(self) -> datetime | None:
        return None if self.hindsight else self.moment

    @property
    def place(self) -> tuple[Period, datetime | None]:
        """Runs after delivery for one period are one run, wherever the calendar once put it."""
        return self.period, self.as_of


def slot_of(run: Run) -> Slot:
    return Slot(run.period, run.effective_at or ALWAYS.start, run.hindsight)


def query_for(stage: Stage, read: Read, slot: Slot) -> Query:
    """Standing data are those of the slot's own day, whatever the read's margins."""
    without = read.without or (None if read.own else stage.name)
    period = read.window(slot.period) if TABLES[read.table].time_column else slot.period
    return Query(read.table, period, slot.as_of, read.supplied_only, without)


def filled_reads(snapshot: Snapshot, stage: Stage, period: Period) -> list[Read]:
    """The reads that may find rows for some run in a period. Of most stages that is a few."""
    return [read for read in stage.reads if snapshot.may_have_rows(read.table, read.window(period))]


def inputs_of(
    snapshot: Snapshot, stage: Stage, slot: Slot, reads: Iterable[Read]
) -> dict[str, tuple[Input, ...]]:
    """The files that a run reads."""
    inputs = {
        read.table: tuple(
            Input(version=layer.version.id, file=layer.part.file)
            for layer in _layers_read(snapshot, stage, read, slot)
            if layer.part.file
        )
        for read in reads
    }
    return {table: files for table, files in inputs.items() if files}


def latest_versions(snapshot: Snapshot, stage: str, slots: Sequence[Slot]) -> dict[Slot, Version]:
    """The version that counts for each slot that has one.

    A run in another time zone has other days and months, and counts for all that it overlaps.
    """
    if not slots:
        return {}
    wanted, found = {slot.place: slot for slot in slots}, dict[Slot, Version]()
    for version in sorted(snapshot.versions(hull(slots), stage), key=lambda v: v.started_at):
        if slot := wanted.get(slot_of(version).place):
            found[slot] = version
        elif version.hindsight:
            zone = version.settings.get("time_zone")
            for slot, earlier in found.items():
                if earlier.settings.get("time_zone") != zone and slot.period.overlaps(
                    version.period
                ):
                    found[slot] = version
    return found


def changed_inputs(
    snapshot: Snapshot, stage: Stage, slot: Slot, version: Version, filled: Container[str]
) -> list[str]:
    """The tables that no longer hold what a version read. An identical rerun changes none.

    Tables that are not among the `filled` are known to have no rows.
    """

    def has_changed(read: Read) -> bool:
        layers = _layers_read(snapshot, stage, read, slot)
        files = [layer.part.file for layer in layers if layer.part.file]
        seen = [source.file for source in version.inputs.get(read.table, ())]
        if files == seen:
            return len(files) < len(layers) and _loses_rows(layers, version)
        # Another release may have read other parts of the table, so only what came since counts.
        return (
            version.code_version == code_version()
            or any(_came_since(layer, version, seen) for layer in layers)
            or _is_withdrawn_since(snapshot, read, slot, version)
        )

    reads = (read for read in stage.reads if read.table in filled or read.table in version.inputs)
    return [read.table for read in reads if read.outdates and has_changed(read)]


def _came_since(layer: Layer, run: Version, seen: Sequence[str]) -> bool:
    """Not so a table that the run never read, and that its flow's next stage went on to write."""
    other = layer.version
    is_alongside = (other.code_version, other.effective_at) == (run.code_version, run.effective_at)
    if not seen and not run.hindsight and other.flow == run.flow and is_alongside:
        return False
    return not layer.was_there_for(run) and layer.part.file not in seen


def _is_withdrawn_since(snapshot: Snapshot, read: Read, slot: Slot, version: Version) -> bool:
    reached = reach(TABLES[read.table], read.window(slot.period), supplied=True)
    return any(
        load.withdrawal and load.written_at > version.started_at
        for load in snapshot.versions(reached, LOAD)
        if any(part.table == read.table for part in load.parts)
    )


def _layers_read(snapshot: Snapshot, stage: Stage, read: Read, slot: Slot) -> list[Layer]:
    """Of the stage's own results, those of earlier slots count."""
    if stage.feeds_back(read):
        slot = replace(slot, moment=slot.moment - INSTANT, hindsight=False)
    return snapshot.layers(query_for(stage, read, slot))


def _loses_rows(layers: Sequence[Layer], version: Version) -> bool:
    """Whether a later load emptied part of a file's period. That leaves the same files to read."""
    return any(
        below.part.file and below.part.source == top.part.source and below.scope.overlaps(top.scope)
        for n, top in enumerate(layers)
        if top.version.is_supplied
        and not top.part.file
        and top.version.written_at > version.started_at
        for below in layers[:n]
    )


def batches(snapshot: Snapshot, stage: Stage, slots: Sequence[Slot]) -> Iterator[list[Slot]]:
    """Group adjoining slots that one calculation can serve, none of them seeing its future.

    A dated change of standing data starts a new batch.
    """
    if not slots:
        return
    changes = snapshot.first_days(read.table for read in stage.reads)
    reads = filled_reads(snapshot, stage, hull(slots))
    batch: list[Slot] = []
    steady_until, rows = ALWAYS.end, 0
    for slot in sorted(slots):
        if batch and not (
            len(batch) < stage.batch
            and (stage.batch_rows is None or rows < stage.batch_rows)
            and batch[-1].period.end == slot.period.start
            and not any(change in slot.period for change in changes)
            and batch[-1].moment <= slot.moment < steady_until
        ):
            yield batch
            batch, steady_until, rows = [], ALWAYS.end, 0
        batch.append(slot)
        for read in () if slot.hindsight else reads:
            steady_until = min(steady_until, snapshot.changes_at(query_for(stage, read, slot)))
        for table in stage.subject if stage.batch_rows else ():
            rows += sum(layer.part.rows for layer in snapshot.layers(Query(table, slot.period)))
    yield batch


def hull(slots: Sequence[Slot]) -> Period:
    return Period(min(s.period.start for s in slots), max(s.period.end for s in slots))
