"""Run a stage on a workspace, and publish one version for each slot."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, groupby

from gridclock.core.calendar import Period, day_period
from gridclock.core.paths import exists
from gridclock.engine.gates import calculate_if_possible, missing_input
from gridclock.engine.shares import documents_by_period, has_rows, no_rows, rows_by_period, rows_of
from gridclock.engine.slots import (
    Slot,
    batches,
    filled_reads,
    hull,
    inputs_of,
    latest_versions,
    query_for,
)
from gridclock.engine.staleness import Staleness
from gridclock.expectations.own import OwnRules, own_rules
from gridclock.stages.stage import Context, Document, Read, Stage
from gridclock.store.manifest import Run, Version
from gridclock.store.outbox import path_of
from gridclock.store.provenance import code_version, new_run
from gridclock.store.snapshot import Query, Snapshot
from gridclock.store.workspace import Workspace
from gridclock.tables.frames import Frames, without_origin

BATCHES_AT_ONCE = 2


def run_stage(
    workspace: Workspace,
    stage: Stage,
    slots: Sequence[Slot],
    flow: str | None = None,
    only_outdated: bool = False,
) -> list[Version]:
    """Run the slots, or only those that have no result yet or whose result is stale.

    A failure is recorded and raised; the slots before it stay published.
    """
    workspace.send_pending(stage.name)
    stage = stage.under(workspace.settings)
    job = _Job(workspace, workspace.snapshot(), stage, flow)
    slots = slots_for(workspace, stage, slots)
    due = slots
    if only_outdated or stage.daily:
        due = job.outdated(slots, also_by_code=stage.daily and not only_outdated)
    grouped = list(batches(job.snapshot, stage, due))
    if stage.daily and len(grouped) > 1:
        return _side_by_side(job, grouped)
    versions = list(job.run_in_turn(grouped))
    while due and only_outdated and any(read.outdates for read in stage.own_reads):
        job = replace(job, snapshot=workspace.snapshot())  # A run may outdate those after it.
        first = min(due)
        due = job.outdated([slot for slot in slots if slot > first], also_by_code=False)
        versions += job.run_in_turn(list(batches(job.snapshot, stage, due)))
    return versions


def is_current(
    workspace: Workspace, snapshot: Snapshot, stage: Stage, slots: Sequence[Slot]
) -> bool:
    """Whether a run of only the outdated slots would have nothing to do."""
    job = _Job(workspace, snapshot, stage.under(workspace.settings), None)
    return not job.outdated(slots_for(workspace, stage, slots), also_by_code=False)


def slots_for(workspace: Workspace, stage: Stage, slots: Sequence[Slot]) -> list[Slot]:
    """A flow's slots as one of its stages takes them."""
    if not stage.daily:
        return list(slots)
    zone = workspace.settings.zone
    return [replace(s, period=day_period(day, zone)) for s in slots for day in s.period.days(zone)]


@dataclass(frozen=True)
class _Job:
    workspace: Workspace
    snapshot: Snapshot
    stage: Stage
    flow: str | None

    def outdated(self, slots: Sequence[Slot], also_by_code: bool) -> list[Slot]:
        """The slots with no result, or a stale one or, if asked, one from other code."""
        versions = latest_versions(self.snapshot, self.stage.name, slots)
        staleness = Staleness(self.snapshot, self.stage, self.workspace.settings)

        def stands(slot: Slot, version: Version) -> bool:
            is_old = also_by_code and version.code_version != code_version()
            return not is_old and not staleness.reason(slot, version)

        return [s for s in slots if s not in versions or not stands(s, versions[s])]

    def run_in_turn(self, grouped: Sequence[list[Slot]]) -> Iterator[Version]:
        """A stage that reads its own results finds those of the batches before."""
        for n, batch in enumerate(grouped):
            is_behind = n and self.stage.own_reads
            job = replace(self, snapshot=self.workspace.snapshot()) if is_behind else self
            yield from job.run(batch)

    def run(self, batch: list[Slot]) -> Iterator[Version]:
        """Run the slots in one calculation. Split the batch where some are idle or supplied."""
        whole = replace(batch[-1], period=hull(batch))
        moment = whole.moment if self.stage.batch == 1 else None
        starts = tuple(slot.period.start for slot in batch)
        context = Context(whole.period, self.workspace.settings, {}, moment=moment, starts=starts)
        with self._recording_failure(whole, context):
            self._read(context, whole)
            keys = {slot: self._batch_key(context, slot) for slot in batch}
            groups = [list(slots) for _, slots in groupby(batch, key=keys.__getitem__)]
            if len(groups) == 1:
                skipped, _ = keys[batch[0]]
                if skipped:
                    yield from self._publish_idle(batch, skipped)
                    return
                results = calculate_if_possible(self.stage, context, self._own_rules)
                if len(batch) == 1 or not context.set_aside:
                    yield from self._publish(batch, context, results)
                    return
                groups = [[slot] for slot in batch]
        yield from self.run_in_turn(groups)

    def _read(self, context: Context, slot: Slot) -> None:
        """A stage that can have nothing to do gets no tables, and no file is read for it."""
        queries = [query_for(self.stage, read, slot) for read in self.stage.reads]
        if not any(self.snapshot.has_rows(q) for q in queries if q.table in self.stage.subject):
            return
        context.tables = {query.table: self.snapshot.trace(query) for query in queries}
        context.supplied = frozenset(q.table for q in queries if self._is_supplied(q))
        supplied = {query.table: replace(query, supplied_only=True) for query in queries}
        context.read_supplied = lambda table: without_origin(self.snapshot.trace(supplied[table]))

    def _is_supplied(self, query: Query) -> bool:
        return self.snapshot.has_rows(replace(query, supplied_only=True))

    def _batch_key(self, context: Context, slot: Slot) -> tuple[str | None, list[str]]:
        """What the slots of one calculation share: why they are idle, and the results supplied."""
        overruled = [
            read.table
            for read in self.stage.reads
            if read.table in context.supplied
            and read.table in self.stage.writes
            and not read.supplied_only  # Such rows are inputs like any other.
            and self._is_supplied(Query(read.table, slot.period, slot.as_of))
        ]
        return self._why_idle(context, slot), overruled

    def _why_idle(self, context: Context, slot: Slot) -> str | None:
        stage = self.stage
        if not stage.is_on(context.settings):
            return f"{stage.switched_on_by} is not set."
        since = Period(slot.period.start - stage.lingers, slot.period.end)
        if not context.tables or not any(has_rows(t, context[t], since) for t in stage.subject):
            return f"This period has no rows of {' or '.join(stage.subject)}."
        if fault := missing_input(stage, context.tables):
            if self._is_supplied(Query(stage.writes[0], slot.period, slot.as_of)):
                return f"{stage.writes[0]} is supplied."
            raise fault
        return None

    def _publish_idle(self, batch: list[Slot], why: str) -> list[Version]:
        """Most runs of a day are such. With no file and no document, they are filed together."""
        stage, workspace = self.stage, self.workspace
        reads = filled_reads(self.snapshot, stage, hull(batch))
        published: list[Version] = []
        with workspace.publishing_together() as publish:
            for slot in batch:
                run = self._run_record(slot, reads, published).model_copy(update={"skipped": why})
                parts = (
                    workspace.write(t, no_rows(t), stage.name, slot.period) for t in stage.writes
                )
                published.append(publish(run, chain.from_iterable(parts)))
        return published

    def _documents(self, context: Context, results: Frames) -> Iterator[Document]:
        inputs = {name: without_origin(frame) for name, frame in context.tables.items()}
        context.tables = {**inputs, **results}
        context.is_in_outbox = lambda path: exists(path_of(self.workspace.outbox, path))
        documents = self.stage.documents(context)
        return (d for d in documents if not (d.is_final and context.is_in_outbox(d.path)))

    def _publish(self, batch: list[Slot], context: Context, results: Frames) -> Iterator[Version]:
        stage, workspace = self.stage, self.workspace
        own = {name: rows_of(name, results, context.period) for name in stage.writes}
        documents = self._documents(context, own) if workspace.writes_documents else ()
        outcome = {"checks": workspace.keep_checks(context.checks)}
        periods = [slot.period for slot in batch]
        shares = zip(*(rows_by_period(name, own[name], periods) for name in own), strict=True)
        sendings = documents_by_period(documents, periods)
        reads = filled_reads(self.snapshot, stage, context.period)
        published: list[Version] = []
        for slot, share, sent in zip(batch, shares, sendings, strict=True):
            period = slot.period
            warnings = (text for text, time in context.warnings if time is None or time in period)
            update = outcome | {"warnings": tuple(dict.fromkeys(warnings))}
            run = self._run_record(slot, reads, published).model_copy(update=update)
            parts = [
                part
                for name, rows in zip(own, share, strict=True)
                for part in workspace.write(name, rows, stage.name, period)
            ]
            published.append(workspace.publish(run, parts, [(d.path, d.content) for d in sent]))
            yield published[-1]

    @cached_property
    def _any_run(self) -> Run:
        return new_run(self.stage.name, self.workspace.settings, self.snapshot.taken_at)

    @cached_property
    def _own_rules(self) -> OwnRules:
        return own_rules(self.workspace.root)

    def _run_record(
        self, slot: Slot, reads: Sequence[Read], earlier: Sequence[Version] = ()
    ) -> Run:
        """The `earlier` runs of its batch count among its inputs, as they would have live."""
        inputs = inputs_of(self.snapshot, self.stage, slot, reads)
        own = self.stage.own_reads if earlier else ()
        written = {part.table for run in earlier for part in run.parts if part.file} if own else ()
        if any(read in reads or read.table in written for read in own):
            inputs = {t: files for t, files in inputs.items() if all(t != r.table for r in own)}
            inputs |= inputs_of(self.snapshot.overlaid(earlier), self.stage, slot, own)
        return self._any_run.model_copy(
            update={
                "flow": self.flow,
                "start": slot.period.start,
                "end": slot.period.end,
                "effective_at": slot.moment,
                "hindsight": slot.hindsight,
                "inputs": inputs,
            }
        )

    @contextmanager
    def _recording_failure(self, slot: Slot, context: Context) -> Iterator[None]:
        try:
            yield
        except GeneratorExit:
            raise
        except BaseException as error:  # A time limit or Ctrl-C is worth a record too.
            with suppress(OSError):  # A full disk fails here too; the first error tells more.
                checks = self.workspace.keep_checks(context.checks)
                run = self._run_record(slot, self.stage.reads).model_copy(update={"checks": checks})
                self.workspace.record_failure(run, str(error) or type(error).__name__)
            raise


def _side_by_side(job: _Job, grouped: list[list[Slot]]) -> list[Version]:
    """Days do not depend on each other, so one is read and written while another is in dbt."""
    pool = ThreadPoolExecutor(BATCHES_AT_ONCE)
    try:
        done = pool.map(lambda batch: list(job.run(batch)), grouped)
        return [version for versions in done for version in versions]
    finally:
        pool.shutdown(cancel_futures=True)
