"""The runs that a month's statements rest on, and bringing them up to date.

What runs after delivery is a calculation, and is simply repeated. What ran before delivery was a
decision that others have acted on, so closing names it and leaves the rerun to the analyst.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from gridclock.core.calendar import Period
from gridclock.core.errors import GridclockError
from gridclock.engine.runner import run_stage, slots_for
from gridclock.engine.slots import Slot, latest_versions
from gridclock.engine.staleness import Staleness
from gridclock.operations.settling import is_needed_to_settle
from gridclock.operations.status import slots_of_day
from gridclock.stages import stage_named
from gridclock.stages.stage import Stage
from gridclock.store.manifest import Version
from gridclock.store.provenance import code_version
from gridclock.store.snapshot import Snapshot
from gridclock.store.workspace import Workspace
from gridclock.timeline import FLOWS, MOST_ROUNDS

AFTER_DELIVERY = ("replay", "matching", "settlement")


@dataclass(frozen=True)
class Step:
    """The runs of one stage in one flow."""

    flow: str
    stage: Stage
    slots: list[Slot]


@dataclass(frozen=True)
class StaleRun:
    flow: str
    stage: str
    slot: Slot
    reason: str


@dataclass(frozen=True)
class Upstream:
    """All that is behind the statements of a month, found from what the stages read and write."""

    workspace: Workspace
    month: Period

    @cached_property
    def steps(self) -> list[Step]:
        """In the order of the timeline. Margins reach into the neighbouring months."""
        snapshot, settings = self.workspace.snapshot(), self.workspace.settings
        needed, steps = self._periods(snapshot), []
        for flow in FLOWS.values():
            for stage in (stage_named(name) for name in flow.stages if name in needed):
                period = needed[stage.name]
                days = period.days(settings.zone)
                slots = {s for day in days for s in slots_of_day(snapshot, flow, day, settings)}
                own = slots_for(self.workspace, stage, sorted(slots))
                steps.append(Step(flow.name, stage, [s for s in own if s.period.overlaps(period)]))
        return steps

    def recalculate(self) -> Snapshot:
        """Run what is outdated after delivery. Returns a view in which none of that is."""
        for _ in range(MOST_ROUNDS):
            snapshot = start = self.workspace.snapshot()
            for flow in AFTER_DELIVERY:
                snapshot = self._recalculate_flow(flow, snapshot)
            if snapshot is start:
                return snapshot
        raise GridclockError(f"The inputs kept changing during {MOST_ROUNDS} rounds. Run it again.")

    def outdated(self, snapshot: Snapshot) -> list[str]:
        """Why `recalculate` has work, for each stage that it would start with."""
        steps = (step for step in self.steps if step.flow in AFTER_DELIVERY)
        found = ((step.stage.name, self._outdated(snapshot, step)) for step in steps)
        return [f"{stage} ({next(iter(why.values()))})" for stage, why in found if why]

    def stale_decisions(self, snapshot: Snapshot) -> Iterator[StaleRun]:
        """The stale runs from before delivery."""
        for step in (step for step in self.steps if step.flow not in AFTER_DELIVERY):
            stale = Staleness(snapshot, step.stage, self.workspace.settings).stale(step.slots)
            for slot, reason in stale.items():
                yield StaleRun(step.flow, step.stage.name, slot, reason)

    def results(self, snapshot: Snapshot) -> Iterator[Version]:
        """The versions that count within the month itself, the latest stage first."""
        for step in reversed(self.steps):
            versions = latest_versions(snapshot, step.stage.name, step.slots)
            yield from (versions[s] for s in sorted(versions) if s.period.overlaps(self.month))

    def _periods(self, snapshot: Snapshot) -> dict[str, Period]:
        """For which period each stage is needed. A second pass finds those that feed back."""
        names = dict.fromkeys(name for flow in FLOWS.values() for name in flow.stages)
        stages = [stage_named(name).under(self.workspace.settings) for name in names]
        writers = defaultdict(list)
        for stage in stages:
            for table in stage.writes:
                writers[table].append(stage.name)
        needed, whole = {"statements": self.month}, Slot(self.month, self.month.end, True)
        for stage in (stage for stage in 2 * stages[::-1] if stage.name in needed):
            period = needed[stage.name]
            is_used = Staleness(snapshot, stage, self.workspace.settings).has_work(whole)
            for read in (read for read in stage.reads if read.outdates and not read.supplied_only):
                window = read.window(period) if is_used else period
                for name in set(writers[read.table]) - {stage.name}:
                    known = needed.get(name, window)
                    needed[name] = Period(
                        min(known.start, window.start), max(known.end, window.end)
                    )
        return needed

    def _recalculate_flow(self, flow: str, snapshot: Snapshot) -> Snapshot:
        """Requests to providers are not sent again for hours that have gone."""
        workspace = replace(self.workspace, writes_documents=flow == "settlement")
        for step in (step for step in self.steps if step.flow == flow):
            for _ in step.slots:  # Where a run reads the one before, a change moves on by one.
                if not (slots := self._outdated(snapshot, step)):
                    break
                run_stage(workspace, step.stage, list(slots), flow)
                snapshot = self.workspace.snapshot()
                if not any(read.outdates for read in step.stage.reads if read.own):
                    break
        return snapshot

    def _outdated(self, snapshot: Snapshot, step: Step) -> dict[Slot, str]:
        staleness = Staleness(snapshot, step.stage, self.workspace.settings)
        versions = latest_versions(snapshot, step.stage.name, step.slots)
        replayed = latest_versions(snapshot, "replay", step.slots) if step.flow == "replay" else {}

        def reason(slot: Slot) -> str | None:
            if version := versions.get(slot):
                is_old = step.flow == "settlement" and version.code_version != code_version()
                return staleness.reason(slot, version) or ("another release" if is_old else None)
            # Closing starts no replay of its own accord: its bids may never have been filtered.
            name = step.stage.name
            is_due = (slot in replayed and not staleness.is_added_since(slot, replayed[slot])) or (
                name != "replay" and is_needed_to_settle(snapshot, step.flow, name, slot)
            )
            return "not run" if is_due and staleness.has_work(slot) else None

        return {slot: why for slot in step.slots if (why := reason(slot))}
