"""A stage's runs on the timeline: what each may see, and whether its result still stands."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from gridclock.core.calendar import ALWAYS, INSTANT, Period
from gridclock.stages.stage import Read, Stage
from gridclock.store.manifest import Input, Run, Version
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


def slot_of(run: Run) -> Slot:
    return Slot(run.period, run.effective_at or ALWAYS.start, run.hindsight)


def query_for(stage: Stage, read: Read, slot: Slot) -> Query:
    """Standing data are those of the slot's own day, whatever the read's margins."""
    without = None if read.own else stage.name
    period = read.window(slot.period) if TABLES[read.table].time_column else slot.period
    return Query(read.table, period, slot.as_of, read.supplied_only, without)


def inputs_of(snapshot: Snapshot, stage: Stage, slot: Slot) -> dict[str, tuple[Input, ...]]:
    """The files that a run reads. Of the stage's own results, those of earlier slots count."""
    before = replace(slot, moment=slot.moment - INSTANT, hindsight=False)
    inputs = {
        read.table: tuple(
            Input(version=layer.version.id, file=layer.part.file)
            for layer in snapshot.layers(
                query_for(stage, read, before if stage.feeds_back(read) else slot)
            )
            if layer.part.file
        )
        for read in stage.reads
    }
    return {table: files for table, files in inputs.items() if files}


def latest_versions(snapshot: Snapshot, stage: str, slots: Sequence[Slot]) -> dict[Slot, Version]:
    """The version that counts for each slot that has one."""
    if not slots:
        return {}
    wanted = {(slot.period, slot.moment): slot for slot in slots}
    versions = snapshot.versions(hull(slots), stage)
    return {
        slot: version
        for version in sorted(versions, key=lambda version: version.started_at)
        if (slot := wanted.get((version.period, version.effective_at or ALWAYS.start)))
    }


def changed_inputs(snapshot: Snapshot, stage: Stage, slot: Slot, version: Version) -> list[str]:
    """The tables that no longer hold what a version read. An identical rerun changes none."""
    current = inputs_of(snapshot, stage, slot)

    def files(inputs: dict[str, tuple[Input, ...]], table: str) -> list[str]:
        return [source.file for source in inputs.get(table, ())]

    tables = (read.table for read in stage.reads if read.outdates)
    return [table for table in tables if files(current, table) != files(version.inputs, table)]


def batches(snapshot: Snapshot, stage: Stage, slots: Iterable[Slot]) -> Iterator[list[Slot]]:
    """Group adjoining slots that one calculation can serve, none of them seeing its future.

    A dated change of standing data starts a new batch.
    """
    standing = [read.table for read in stage.reads if TABLES[read.table].time_column is None]
    changes = {layer.version.valid_from for name in standing for layer in snapshot.dated(name)}
    batch: list[Slot] = []
    steady_until, rows = ALWAYS.end, 0
    for slot in sorted(slots):
        if batch and not (
            len(batch) < stage.batch
            and (stage.batch_rows is None or rows < stage.batch_rows)
            and batch[-1].period.end == slot.period.start
            and not any(change and change in slot.period for change in changes)
            and batch[-1].moment <= slot.moment < steady_until
        ):
            yield batch
            batch, steady_until, rows = [], ALWAYS.end, 0
        batch.append(slot)
        for read in stage.reads:
            steady_until = min(steady_until, snapshot.changes_at(query_for(stage, read, slot)))
        for table in stage.subject if stage.batch_rows else ():
            rows += sum(layer.part.rows for layer in snapshot.layers(Query(table, slot.period)))
    if batch:
        yield batch


def hull(slots: Sequence[Slot]) -> Period:
    return Period(min(s.period.start for s in slots), max(s.period.end for s in slots))
