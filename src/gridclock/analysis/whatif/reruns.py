"""Which runs of a day a change can reach, and running those again."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from gridclock.analysis.whatif.sandbox import Sandbox
from gridclock.core.calendar import Period
from gridclock.engine.runner import run_stage
from gridclock.engine.slots import Slot, changed_inputs, latest_versions, slot_of
from gridclock.settings import Settings
from gridclock.stages import stage_named
from gridclock.stages.stage import Stage
from gridclock.store.manifest import Version
from gridclock.store.provenance import new_run
from gridclock.store.snapshot import Snapshot

SECTIONS_READ: dict[str, tuple[str, ...]] = {
    "domain": ("coupling",),
    "couple": ("coupling",),
    "reserve": ("flex",),
    "redispatch": ("coupling", "redispatch"),
    "border_limits": ("coupling",),
    "qualify": ("flex",),
    "flex": ("flex", "bids"),
    "cri": ("cri", "bids"),
    "filter": ("filtering", "security", "cri", "bids"),
    "security": ("filtering", "security", "cri", "bids"),
    "exposure": ("bids",),
    "afrr_borders": ("coupling",),
    "replay": ("replay", "bids"),
    "control": ("control", "bids"),
    "baseline": ("baseline",),
    "flex_verify": ("flex_payment",),
    "settle": ("settlement", "matching", "control", "bids"),
    "flex_settle": ("flex_payment",),
}
"""The stages behind a comparison, with the sections of settings that they read, their own first.

None reads what a later one writes, so one pass in this order settles the day.
"""

FLEX_PAYMENT = ("tolerance_pct", "penalty_pct", "pay_unverified", "transfer_price_eur_mwh")
"""The keys of [flex] that apply after delivery. They count as the section `flex_payment`."""

SETTLING = ("flex_verify", "settle", "flex_settle")

Plan = dict[str, list[Slot]]
"""The runs of a day, by stage."""


def runs_of(record: Snapshot, day: Period) -> Plan:
    """The runs that the day really had, ad hoc updates included, and its settlement in any case."""
    found: dict[str, set[Slot]] = {name: set() for name in SECTIONS_READ}
    for version in record.versions(day):
        if version.stage in found and day.covers(version.period):
            found[version.stage].add(slot_of(version))
    for name in SETTLING:
        found[name] = found[name] or {Slot(day, day.end, hindsight=True)}
    return {name: _distinct(slots) for name, slots in found.items() if slots}


def _distinct(slots: Iterable[Slot]) -> list[Slot]:
    """Runs after delivery for one period are one run, wherever the calendar once put it."""
    by_place = {(slot.period, slot.as_of): slot for slot in sorted(slots)}
    return sorted(by_place.values(), key=lambda slot: slot.moment)


def changed_sections(before: Mapping[str, Any], after: Mapping[str, Any]) -> set[str]:
    """Of two sets of settings, as a manifest records them."""
    return {
        "flex_payment" if name == "flex" and key in FLEX_PAYMENT else name
        for name, values in after.items()
        if isinstance(values, dict)
        for key, value in values.items()
        if before.get(name, {}).get(key) != value
    }


def sections_between(before: Settings, after: Settings) -> set[str]:
    return changed_sections(before.model_dump(mode="json"), after.model_dump(mode="json"))


def reached(stages: Iterable[str], sections: Collection[str], tables: Collection[str]) -> list[str]:
    """The stages that read a changed section or table, or a result of another such stage."""
    found, changed = [], set(tables)
    for stage in map(stage_named, stages):
        reads = (r.table in (tables if r.supplied_only else changed) for r in stage.reads)
        if any(reads) or any(name in sections for name in SECTIONS_READ[stage.name]):
            found.append(stage.name)
            changed.update(stage.writes)
    return found


def never_run(plan: Plan, sections: Collection[str]) -> list[str]:
    """The first stage of each changed section, where the day did not run it."""
    owners = {read[0]: name for name, read in reversed(SECTIONS_READ.items())}
    return [
        owners[name] for name in sorted(sections) if name in owners and owners[name] not in plan
    ]


def bring_up_to_date(sandbox: Sandbox, plan: Plan) -> list[Version]:
    """Run again what came from other inputs, settings or code than the sandbox has."""
    versions = []
    for name, slots in plan.items():
        stage = replace(stage_named(name), daily=False, documents=lambda _: ())
        versions += run_stage(
            sandbox, stage, _without_gaps(stage, _stale(sandbox, stage, slots), slots)
        )
    return versions


def _stale(sandbox: Sandbox, stage: Stage, slots: list[Slot]) -> list[Slot]:
    snapshot = sandbox.snapshot()
    versions = latest_versions(snapshot, stage.name, slots)
    today = new_run(stage.name, sandbox.settings, snapshot.taken_at)

    def stands(slot: Slot, version: Version) -> bool:
        sections = changed_sections(version.settings, today.settings)
        return (
            version.code_version == today.code_version
            and sections.isdisjoint(SECTIONS_READ[stage.name])
            and sandbox.hidden.wholly.isdisjoint(version.inputs)
            and not changed_inputs(snapshot, stage, slot, version)
        )

    return [slot for slot in slots if slot not in versions or not stands(slot, versions[slot])]


def _without_gaps(stage: Stage, stale: list[Slot], slots: list[Slot]) -> list[Slot]:
    """One calculation from the first stale run to the last is quicker than several short ones."""
    if stage.batch == 1 or not stale:
        return stale
    return [slot for slot in slots if stale[0].moment <= slot.moment <= stale[-1].moment]
