"""What ran, and what is missing, late, failed or stale."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import StrEnum

from gridclock.core.calendar import DAY, MINUTE, Period, day_period, now
from gridclock.engine.runner import slots_for
from gridclock.engine.slots import Slot, hull, latest_versions, slot_of
from gridclock.engine.staleness import Staleness
from gridclock.operations.settling import is_needed_to_settle, only_settles
from gridclock.settings import Settings
from gridclock.stages import stage_named
from gridclock.stages.stage import Stage
from gridclock.store.manifest import Failure, Version
from gridclock.store.snapshot import Snapshot
from gridclock.store.workspace import Workspace
from gridclock.timeline import DAILY_FLOWS, FLOWS, Flow


class State(StrEnum):
    """From worst to best. A run is in the worst state of any of its stages."""

    FAILED = "failed"
    """Its latest attempt published nothing, and no up-to-date result stands."""
    LATE = "late"
    """It has no result at its deadline, but one would still be of use."""
    MISSING = "missing"
    """It has no result, and its time has gone."""
    STALE = "stale"
    """A table or a setting that it reads is not what it saw."""
    UPCOMING = "upcoming"
    """Its deadline has not come."""
    DONE = "done"
    IDLE = "idle"
    """It ran, and had nothing to do."""
    UNUSED = "unused"
    """It has not run, in a workspace that settles from supplied results and can do without it."""

    @property
    def needs_a_run(self) -> bool:
        return self in (State.FAILED, State.LATE, State.MISSING, State.STALE)


@dataclass(frozen=True)
class RunStatus:
    """One run of a flow on the timeline."""

    flow: str
    slot: Slot
    state: State
    reason: str
    """Why it is in that state, if there is more to say."""
    deadline: datetime
    published_at: datetime | None
    """When all its stages first had a result."""
    has_unused_work: bool = False
    """Whether a stage that is not missed would find something to do."""

    @property
    def missed_its_deadline(self) -> bool:
        if self.published_at:
            return self.published_at > self.deadline
        return self.state not in (State.UPCOMING, State.UNUSED)

    def as_json(self) -> dict[str, object]:
        times = {
            "start": self.slot.period.start,
            "end": self.slot.period.end,
            "scheduled": self.slot.moment,
            "deadline": self.deadline,
            "published_at": self.published_at,
        }
        plain = {name: time and time.isoformat() for name, time in times.items()}
        return {"flow": self.flow, "state": self.state.value, "reason": self.reason, **plain}


def status(
    workspace: Workspace,
    days: Sequence[date],
    moment: datetime | None = None,
    snapshot: Snapshot | None = None,
) -> list[RunStatus]:
    """Every run for some delivery days and their months, as it stands at `moment` (default now).

    Without a `snapshot` each day gets its own, so that a year is never in memory at once.
    """
    moment, settles = moment or now(), only_settles(workspace, days)

    def view() -> Snapshot:
        return snapshot or workspace.snapshot()

    found = [run for day in days for run in _day_status(workspace, view(), day, moment, settles)]
    settlement, settings = FLOWS["settlement"], workspace.settings
    for month in dict.fromkeys(day.replace(day=1) for day in days):
        slots = settlement.slots(month, settings)
        found += flow_status(workspace, view(), settlement, slots, moment, settles)
    return found


def flow_status(
    workspace: Workspace,
    snapshot: Snapshot,
    flow: Flow,
    slots: Sequence[Slot],
    moment: datetime,
    settles: bool = False,
) -> list[RunStatus]:
    """With `settles`, a stage that has not run is missed only if settlement needs it."""
    if not slots:
        return []
    records = [_Record(workspace, snapshot, flow, stage_named(n), slots) for n in flow.stages]
    runs = []
    for slot in slots:
        unpublished = _unpublished_state(flow, slot, workspace.settings, moment)
        pieces = [(r, piece) for r in records for piece in slots_for(workspace, r.stage, [slot])]
        ran = next(filter(None, (record.result(piece) for record, piece in pieces)), None)
        findings = [
            record.finding(piece, unpublished, settles)
            for record, piece in pieces
            if not (ran and record.is_needless(piece, ran))
        ]
        runs.append(_summed_up(flow, slot, findings, workspace.settings))
    return runs


def deadline(flow: Flow, slot: Slot, settings: Settings) -> datetime:
    rules = settings.operations
    if flow.name == "filter":
        return slot.moment + timedelta(seconds=rules.filter_deadline_s)
    return slot.moment + MINUTE * (
        rules.deadline_min if slot.hindsight else rules.live_deadline_min
    )


def slots_of_day(snapshot: Snapshot, flow: Flow, day: date, settings: Settings) -> list[Slot]:
    """Those of the timeline, and the updates that were asked for beside them."""
    slots = flow.slots(day, settings)
    if flow.name == "cri-intraday":
        return sorted({*slots, *_ad_hoc_updates(snapshot, day_period(day, settings.zone))})
    return slots


def _day_status(
    workspace: Workspace, snapshot: Snapshot, day: date, moment: datetime, settles: bool
) -> Iterator[RunStatus]:
    for flow in map(FLOWS.__getitem__, DAILY_FLOWS):
        slots = slots_of_day(snapshot, flow, day, workspace.settings)
        yield from flow_status(workspace, snapshot, flow, slots, moment, settles)


def _ad_hoc_updates(snapshot: Snapshot, day: Period) -> list[Slot]:
    return [
        Slot(version.period, version.effective_at)
        for version in snapshot.versions(day)
        if version.flow == "cri-intraday" and version.effective_at
    ]


def _unpublished_state(flow: Flow, slot: Slot, settings: Settings, moment: datetime) -> State:
    """A result is of use until its delivery ends or, after delivery, for a day."""
    if moment <= deadline(flow, slot, settings):
        return State.UPCOMING
    of_use_until = slot.moment + DAY if slot.hindsight else slot.period.end
    return State.LATE if moment < of_use_until else State.MISSING


@dataclass(frozen=True)
class _Finding:
    state: State
    reason: str
    published_at: datetime | None
    has_unused_work: bool = False


class _Record:
    """What the store holds about some runs of one stage."""

    def __init__(
        self,
        workspace: Workspace,
        snapshot: Snapshot,
        flow: Flow,
        stage: Stage,
        slots: Sequence[Slot],
    ) -> None:
        self.stage, slots = stage, slots_for(workspace, stage, slots)
        self._snapshot, self._flow = snapshot, flow
        self._staleness = Staleness(snapshot, stage, workspace.settings)
        self._latest = latest_versions(snapshot, stage.name, slots)
        failures = reversed(snapshot.failures(hull(slots)))
        self._failures = [f for f in failures if (f.flow, f.stage) == (flow.name, stage.name)]
        self._first_written = {
            slot_of(version).place: version.written_at
            for version in reversed(snapshot.versions(hull(slots), stage.name))
        }

    def finding(self, slot: Slot, unpublished: State, settles: bool) -> _Finding:
        version, published_at = self._latest.get(slot), self._first_written.get(slot.place)
        state, reason = self._standing(slot, version) if version else (unpublished, "")
        if (failure := self._failure_after(slot, version)) and (not version or state.needs_a_run):
            return _Finding(State.FAILED, f"{self.stage.name}: {failure.error}", published_at)
        if settles and not version and state.needs_a_run:
            has_work = self._staleness.has_work(slot)
            if not (has_work and self._is_needed(slot)):
                return _Finding(State.UNUSED, "", None, has_work)
        return _Finding(state, reason, published_at)

    def result(self, slot: Slot) -> Version | None:
        return self._latest.get(slot)

    def is_needless(self, slot: Slot, beside: Version) -> bool:
        """Whether it was never tried, and has no work or is newer than the flow's other stages."""
        if self.result(slot) or self._failure_after(slot, None):
            return False
        return not self._staleness.has_work(slot) or self._staleness.is_added_since(slot, beside)

    def _is_needed(self, slot: Slot) -> bool:
        """A stage that ran before delivery for part of a day is needed for the rest."""
        if self._latest and not slot.hindsight:
            return True
        return is_needed_to_settle(self._snapshot, self._flow.name, self.stage.name, slot)

    def _standing(self, slot: Slot, version: Version) -> tuple[State, str]:
        if reason := self._staleness.reason(slot, version):
            return State.STALE, f"{self.stage.name}: {reason}."
        return (State.IDLE, version.skipped) if version.skipped else (State.DONE, "")

    def _failure_after(self, slot: Slot, version: Version | None) -> Failure | None:
        """A batch fails as one, so its record covers all of its runs."""
        matching = (
            failure
            for failure in self._failures
            if failure.period.covers(slot.period)
            and (self.stage.batch > 1 or failure.effective_at == slot.moment)
            and (version is None or failure.written_at > version.written_at)
        )
        return next(matching, None)


def _summed_up(
    flow: Flow, slot: Slot, findings: Sequence[_Finding], settings: Settings
) -> RunStatus:
    worst = min(findings, key=lambda finding: list(State).index(finding.state))
    used = [finding.published_at for finding in findings if finding.state is not State.UNUSED]
    published_at = max(filter(None, used)) if used and all(used) else None
    due = deadline(flow, slot, settings)
    is_left = any(finding.has_unused_work for finding in findings)
    return RunStatus(flow.name, slot, worst.state, worst.reason, due, published_at, is_left)
