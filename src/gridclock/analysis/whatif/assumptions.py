"""The assumptions that both sides of a what-if share.

Meters, the platform's volumes and people's decisions answered the real day. Held against another
day they would show up as under-delivery and mismatches that the change did not cause.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from gridclock.analysis.whatif.change import Change
from gridclock.analysis.whatif.reruns import Plan
from gridclock.analysis.whatif.sandbox import HiddenTables
from gridclock.core.calendar import Period
from gridclock.core.wording import counted
from gridclock.settings import Settings
from gridclock.stages import stage_named
from gridclock.store.snapshot import Query, Snapshot

DECIDED = (
    "platform_volumes",
    "platform_netting_volumes",
    "platform_mfrr_volumes",
    "resolutions",
    "month_events",
)
BEHIND_REQUESTS = (
    "afrr_cycles",
    "bids",
    "providers",
    "bid_availability",
    "afrr_suspensions",
    "mfrr_activations",
)
AFRR_ANSWERS = ("afrr_measurements", "afrr_requests", "afrr_delivery")
FLEX_ANSWERS = ("meter", "baselines", "flex_deliveries", "flex_asset_energy")
ADDED_TO = ("disconnections", "overloads")
"""Supplied rows of these stand beside the computed ones, and hide nothing."""


@dataclass
class CommonAssumptions:
    """What both sides share that the record does not have."""

    settings: dict[str, object] = field(default_factory=dict)
    unseen: set[str] = field(default_factory=set)
    recomputed: set[str] = field(default_factory=set)
    """Tables whose supplied rows give way to computed ones."""
    notes: list[str] = field(default_factory=list)

    @property
    def hidden(self) -> HiddenTables:
        return HiddenTables(frozenset(self.unseen), frozenset(self.recomputed))


def common_assumptions(
    change: Change,
    settings: Settings,
    reach: Collection[str],
    plan: Plan,
    record: Snapshot,
    day: Period,
) -> CommonAssumptions:
    """A change that brings its own meters or decisions, or sets an assumption, is obeyed."""
    common = CommonAssumptions()
    moved = change.tables.union(*(stage_named(name).writes for name in reach))
    if change.tables.isdisjoint(DECIDED):
        common.unseen.update(DECIDED)
        if record.has_rows(Query("resolutions", day)):
            common.notes.append("Both sides settle our own volumes; resolutions are left out.")
    common.unseen.add("month_events")
    if (
        "control" in plan
        and (not moved.isdisjoint(BEHIND_REQUESTS) or "bids" in _sections(change))
        and change.tables.isdisjoint(AFRR_ANSWERS)
        and "control.assume_delivery" not in change.settings
    ):
        common.settings["control.assume_delivery"] = True
        common.settings |= _delivering_areas(settings, record, day)
        common.recomputed.update(("afrr_requests", "afrr_delivery"))
        common.notes.append(
            "On both sides providers deliver exactly what is requested, so the amounts before "
            "the change can differ from the statements."
        )
    if (
        "flex_awards" in moved
        and change.tables.isdisjoint(FLEX_ANSWERS)
        and "flex.pay_unverified" not in change.settings
    ):
        common.settings["flex.pay_unverified"] = True
        common.unseen.update(("meter", "baselines"))
        common.recomputed.update(FLEX_ANSWERS)
        if record.has_rows(Query("flex_awards", day)):
            common.notes.append("On both sides flexibility is paid as awarded, without meters.")
    if "filter" in reach and not record.has_rows(Query("mfrr_results", day)):
        common.notes.append("mFRR activations stay as they were, so mFRR bids move no money.")
    if "schedules" in moved and record.has_rows(Query("demand", day)):
        common.notes.append(
            "The aFRR demand and the grid measurements stay as they were on the day."
        )
    return common


def _delivering_areas(settings: Settings, record: Snapshot, day: Period) -> dict[str, object]:
    """Supplied delivery tells whose providers are settled, which the controller must then know."""
    delivering = set(record.trace(Query("afrr_delivery", day, supplied_only=True))["area"])
    areas = sorted(delivering & set(record.read("areas", day)["area"]))
    return {"control.areas": areas} if areas and not settings.control.areas else {}


def masks(snapshot: Snapshot, reach: Collection[str], day: Period) -> Iterator[str]:
    """Tell where supplied rows hide what a rerun stage calculates."""
    seen = set(ADDED_TO)
    for stage in map(stage_named, reach):
        for table in (name for name in stage.writes if name not in seen):
            seen.add(table)
            if count := len(snapshot.trace(Query(table, day, supplied_only=True))):
                yield (
                    f"{table} has {counted(count, 'supplied row')} for this day. Those hide what "
                    f"the stage {stage.name} calculates, so the change cannot show in them."
                )


def _sections(change: Change) -> set[str]:
    return {path.partition(".")[0] for path in change.settings}
