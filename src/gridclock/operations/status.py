"""What ran, and what is missing, late, failed or stale."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import StrEnum

from gridclock.core.calendar import DAY, MINUTE, Period, day_period, now
from gridclock.engine.runner import slots_for
from gridclock.engine.slots import Slot, hull, latest_versions
from gridclock.engine.staleness import Staleness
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

    @property
    def missed_its_deadline(self) -> bool:
        if self.published_at:
            return self.published_at > self.deadline
        return self.state is not State.UPCOMING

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
    workspace: Workspace, days: Sequence[date], moment: datetime | None = None
) -> list[RunStatus]:
    """Every run for some delivery days and their months, as it stands at `moment` (default now)."""
    moment = moment or now()
    found = [run for day in days for run in _day_status(workspace, day, moment)]
    settlement, settings = FLOWS["settlement"], workspace.settings
    for month in dict.fromkeys(day.replace(day=1) for day in days):
        slots = settlement.slots(month, settings)
        found += flow_status(workspace, workspace.snapshot(), settlement, slots, moment)
    return found


def flow_status(
    workspace: Workspace, snapshot: Snapshot, flow: Flow, slots: Sequence[Slot], moment: datetime
) -> list[RunStatus]:
    if not slots:
        return []
    findings: dict[Slot, list[_Finding]] = defaultdict(list)
    for stage in map(stage_named, flow.stages):
        record = _Record(workspace, snapshot, flow, stage, slots)
        for slot in slots:
            unpublished = _unpublished_state(flow, slot, workspace.settings, moment)
            pieces = slots_for(workspace, stage, [slot])
            findings[slot] += [record.finding(piece, unpublished) for piece in pieces]
    return [_summed_up(flow, slot, found, workspace.settings) for slot, found in findings.items()]


def deadline(flow: Flow, slot: Slot, settings: Settings) -> datetime:
    rules = settings.operations
    if flow.name == "filter":
        return slot.moment + timedelta(seconds=rules.filter_deadline_s)
    return slot.moment + MINUTE * (
        rules.deadline_min if slot.hindsight else rules.live_deadline_min
    )


def _day_status(workspace: Workspace, day: date, moment: datetime) -> Iterator[RunStatus]:
    snapshot, settings = workspace.snapshot(), workspace.settings
    for name in DAILY_FLOWS:
        slots = FLOWS[name].slots(day, settings)
        if name == "cri-intraday":
            slots = sorted({*slots, *_ad_hoc_updates(snapshot, day_period(day, settings.zone))})
        yield from flow_status(workspace, snapshot, FLOWS[name], slots, moment)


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
    is_needless: bool
    """The stage has not run, and would have nothing to do."""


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
        self._stage, slots = stage, slots_for(workspace, stage, slots)
        self._staleness = Staleness(snapshot, stage, workspace.settings)
        self._latest = latest_versions(snapshot, stage.name, slots)
        failures = reversed(snapshot.failures(hull(slots)))
        self._failures = [f for f in failures if (f.flow, f.stage) == (flow.name, stage.name)]
        self._first_written = {
            (version.period, version.effective_at): version.written_at
            for version in reversed(snapshot.versions(hull(slots), stage.name))
        }

    def finding(self, slot: Slot, unpublished: State) -> _Finding:
        version = self._latest.get(slot)
        state, reason = self._standing(slot, version) if version else (unpublished, "")
        if (failure := self._failure_after(slot, version)) and (not version or state.needs_a_run):
            state, reason = State.FAILED, f"{self._stage.name}: {failure.error}"
        is_needless = not version and not failure and not self._staleness.has_work(slot)
        published_at = self._first_written.get((slot.period, slot.moment))
        return _Finding(state, reason, published_at, is_needless)

    def _standing(self, slot: Slot, version: Version) -> tuple[State, str]:
        if reason := self._staleness.reason(slot, version):
            return State.STALE, f"{self._stage.name}: {reason}."
        return (State.IDLE, version.skipped) if version.skipped else (State.DONE, "")

    def _failure_after(self, slot: Slot, version: Version | None) -> Failure | None:
        """A batch fails as one, so its record covers all of its runs."""
        matching = (
            failure
            for failure in self._failures
            if failure.period.covers(slot.period)
            and (self._stage.batch > 1 or failure.effective_at == slot.moment)
            and (version is None or failure.written_at > version.written_at)
        )
        return next(matching, None)


def _summed_up(
    flow: Flow, slot: Slot, findings: Sequence[_Finding], settings: Settings
) -> RunStatus:
    """A stage that a release adds to a flow is not missed in older runs until it has work."""
    if any(finding.published_at for finding in findings):
        findings = [finding for finding in findings if not finding.is_needless]
    worst = min(findings, key=lambda finding: list(State).index(finding.state))
    times = [finding.published_at for finding in findings if finding.published_at]
    published_at = max(times) if len(times) == len(findings) else None
    due = deadline(flow, slot, settings)
    return RunStatus(flow.name, slot, worst.state, worst.reason, due, published_at)
