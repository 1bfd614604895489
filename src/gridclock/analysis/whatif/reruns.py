"""Which runs of a day a change can reach, and running those again."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from gridclock.analysis.whatif.sandbox import Sandbox
from gridclock.core.calendar import Period
from gridclock.core.errors import GridclockError
from gridclock.engine.runner import run_stage
from gridclock.engine.slots import Slot, latest_versions, slot_of
from gridclock.engine.staleness import Staleness
from gridclock.settings.names import expanded
from gridclock.stages import stage_named
from gridclock.stages.stage import Stage
from gridclock.store.manifest import Version
from gridclock.store.provenance import code_version
from gridclock.store.snapshot import Snapshot
from gridclock.timeline import MOST_ROUNDS

COMPARED = (
    "domain",
    "couple",
    "reserve",
    "qualify",
    "flex",
    "redispatch",
    "border_limits",
    "cri",
    "cri_update",
    "filter",
    "security",
    "exposure",
    "mari",
    "afrr_borders",
    "replay",
    "control",
    "imbalance",
    "baseline",
    "flex_verify",
    "settle",
    "mfrr_settle",
    "flex_settle",
)
"""The stages behind a comparison.

Each finds its inputs in this order, but for an ad hoc CRI, which follows the updates before it.
"""

SETTLING = ("imbalance", "flex_verify", "settle", "mfrr_settle", "flex_settle")

Plan = dict[str, list[Slot]]
"""The runs of a day, by stage."""


def runs_of(record: Snapshot, day: Period) -> Plan:
    """The runs that the day really had, ad hoc updates included, and its settlement in any case."""
    found: dict[str, set[Slot]] = {name: set() for name in COMPARED}
    for version in record.versions(day):
        if version.stage in found and day.covers(version.period):
            found[version.stage].add(slot_of(version))
    for name in SETTLING:
        found[name] = found[name] or {Slot(day, day.end, hindsight=True)}
    return {name: _distinct(slots) for name, slots in found.items() if slots}


def _distinct(slots: Iterable[Slot]) -> list[Slot]:
    by_place = {slot.place: slot for slot in sorted(slots)}
    return sorted(by_place.values(), key=lambda slot: slot.moment)


def reached(stages: Iterable[str], settings: Collection[str], tables: Collection[str]) -> list[str]:
    """The stages that read a changed setting or table, or a result of another such stage."""
    found, changed = [], set(tables)
    for stage in map(stage_named, stages):
        reads = (r.table in (tables if r.supplied_only else changed) for r in stage.reads)
        if any(reads) or not set(expanded(stage.settings)).isdisjoint(expanded(settings)):
            found.append(stage.name)
            changed.update(stage.writes)
    return found


def never_run(plan: Plan, settings: Collection[str]) -> list[str]:
    """The first stage that each changed setting belongs to, where the day did not run it."""
    owners: dict[str, str] = {}
    for stage in map(stage_named, COMPARED):
        for name in expanded(stage.settings):
            if name.partition(".")[0] == stage.settings[0].partition(".")[0]:
                owners.setdefault(name, stage.name)
    concerned = {owners.get(name) for name in settings}
    return [name for name in COMPARED if name in concerned and name not in plan]


def bring_up_to_date(sandbox: Sandbox, plan: Plan) -> list[Version]:
    """Run again what came from other inputs, settings or code than the sandbox has."""
    stages = [replace(stage_named(name), daily=False) for name in plan]
    versions: list[Version] = []
    for _ in range(MOST_ROUNDS):
        published = len(versions)
        for stage in stages:
            slots = plan[stage.name]
            due = _without_gaps(stage, _stale(sandbox, stage, slots), slots)
            versions += run_stage(sandbox, stage, due)
        if len(versions) == published:
            return versions
    raise GridclockError(f"The day's results kept changing during {MOST_ROUNDS} rounds.")


def _stale(sandbox: Sandbox, stage: Stage, slots: list[Slot]) -> list[Slot]:
    snapshot = sandbox.snapshot()
    versions = latest_versions(snapshot, stage.name, slots)
    staleness = Staleness(snapshot, stage, sandbox.settings)

    def stands(slot: Slot, version: Version) -> bool:
        return (
            version.code_version == code_version()
            and sandbox.hidden.wholly.isdisjoint(version.inputs)
            and not staleness.reason(slot, version)
        )

    return [slot for slot in slots if slot not in versions or not stands(slot, versions[slot])]


def _without_gaps(stage: Stage, stale: list[Slot], slots: list[Slot]) -> list[Slot]:
    """One calculation from the first stale run to the last is quicker than several short ones.

    Where each run builds on the one before, a change may last to the end of the day.
    """
    if stage.batch == 1 or not stale:
        return stale
    last = slots[-1] if stage.own_reads else stale[-1]
    return [slot for slot in slots if stale[0].moment <= slot.moment <= last.moment]
