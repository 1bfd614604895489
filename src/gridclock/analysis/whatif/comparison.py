"""Run days without a change and with it, and compare the two."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from gridclock.analysis.whatif.assumptions import common_assumptions, masks
from gridclock.analysis.whatif.change import Change
from gridclock.analysis.whatif.congestion import NO_FILTERING, losses
from gridclock.analysis.whatif.figures import KEY, ROLES, figures
from gridclock.analysis.whatif.reruns import (
    SETTLING,
    bring_up_to_date,
    never_run,
    reached,
    runs_of,
)
from gridclock.analysis.whatif.sandbox import Sandbox
from gridclock.core.calendar import Period, day_period
from gridclock.core.errors import InputError
from gridclock.settings.loading import with_changes
from gridclock.settings.names import differing
from gridclock.store.manifest import Version
from gridclock.store.snapshot import Snapshot
from gridclock.store.workspace import Workspace

MOST_WARNINGS = 3


@dataclass(frozen=True, eq=False)
class Comparison:
    """A day, or a range of days, without a change and with it."""

    day: date
    """The first day."""
    changes: tuple[str, ...]
    figures: pd.DataFrame
    """`role`, `party`, `item`, `unit`, `before`, `after` and `difference`."""
    reruns: dict[str, int]
    """How many runs of each stage the change called for."""
    notes: tuple[str, ...]
    """What was assumed, and what the change could not reach."""
    last_day: date | None = None
    """The last day of a range, whose `figures` are totals, or else means and extremes."""
    by_day: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The figures of each day that was compared, with a column `day`."""

    @property
    def differences(self) -> pd.DataFrame:
        """The figures that the change moves."""
        return self.figures[self.figures["difference"] != 0].reset_index(drop=True)

    @property
    def cost_of_congestion(self) -> pd.DataFrame:
        """What the filter cost each TSO and provider: `role`, `party`, `item` and `amount_eur`.

        It has rows only if mFRR was cleared and the one change is that nothing is filtered.
        """
        found = losses(self.figures)
        tells = self.changes == NO_FILTERING.in_words() and (found["role"] == "tso").any()
        return found if tells else found.iloc[:0]


def what_if(workspace: Workspace, day: date, change: Change) -> Comparison:
    """Nothing is written to the workspace."""
    period, record = day_period(day, workspace.settings.zone), workspace.snapshot()
    if not has_results(record, period):
        raise nothing_to_compare(f"{day} has")
    change.check_lines(record, period)
    settings = change.applied_to(workspace.settings)
    changed = differing(workspace.settings, settings)
    plan = runs_of(record, period)
    reach = reached(plan, changed, change.tables)
    common = common_assumptions(change, settings, reach, plan, record, period)
    base_settings = with_changes(workspace.settings, common.settings)
    shared = differing(workspace.settings, base_settings)
    needed = {*reach, *SETTLING, *reached(plan, shared, common.unseen | common.recomputed)}
    needed -= {"baseline"} if "baselines" in common.unseen else set()
    notes = [
        f"The stage {name} did not run that day, and is not run here."
        for name in never_run(plan, changed)
    ]
    plan = {name: slots for name, slots in plan.items() if name in needed}

    with TemporaryDirectory(prefix="gridclock-what-if-") as scratch:
        before = Sandbox(Path(scratch), base_settings, record, common.hidden)
        usual = bring_up_to_date(before, plan)
        after = before.fork(with_changes(settings, common.settings))
        notes += change.hand_in(after, period)
        reruns = bring_up_to_date(after, plan)
        notes += masks(before.snapshot(), reach, period)
        sides = [figures(side.snapshot(), period) for side in (before, after)]
    if change.in_words() and not (reruns or changed or change.tables):
        notes.append("The workspace has these settings already.")
    elif change.in_words() and not reruns:
        notes.append("No run of this day reads anything that the change alters.")
    notes += [*common.notes, *_new_warnings(reruns, [*record.versions(period), *usual])]
    counts = dict(Counter(version.stage for version in reruns))
    both = side_by_side(*sides)
    by_day = both.assign(day=day)[["day", *both]]
    return Comparison(day, change.in_words(), both, counts, tuple(notes), by_day=by_day)


def has_results(record: Snapshot, period: Period) -> bool:
    return any(
        part.rows
        for version in record.versions(period)
        if not version.is_supplied and period.covers(version.period)
        for part in version.parts
    )


def nothing_to_compare(subject: str) -> InputError:
    return InputError(
        f"{subject} no results to compare with.",
        "Run its flows first: a what-if repeats the runs that the day really had.",
    )


def _new_warnings(reruns: Sequence[Version], others: Sequence[Version]) -> Iterator[str]:
    known = {text for version in others for text in version.warnings}
    texts = (text for version in reruns for text in version.warnings if text not in known)
    new = list(dict.fromkeys(texts))
    yield from (f"With the change: {text}" for text in new[:MOST_WARNINGS])
    if more := len(new[MOST_WARNINGS:]):
        yield f"With the change, the runs give {more:,} more new warnings."


def side_by_side(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """In order of role and party. Money is taken to the cent, and the rest to three decimals."""
    sides = {"before": before.set_index(KEY)["value"], "after": after.set_index(KEY)["value"]}
    both = pd.concat(sides, axis=1, sort=False).reset_index()
    is_sum = both["unit"] != "EUR/MWh"  # A sum of nothing is 0, but no price is not a price of 0.
    both = both.assign(**{side: both[side].mask(is_sum & both[side].isna(), 0.0) for side in sides})
    is_money = both["unit"].str.startswith("EUR") if len(both) else []

    def rounded(values: pd.Series) -> pd.Series:
        return values.round(2).where(is_money, values.round(3)) + 0.0

    both = both.assign(before=rounded(both["before"]), after=rounded(both["after"]))
    both = both.assign(difference=rounded(both["after"] - both["before"]))
    both = both.assign(
        place=both["role"].map(ROLES.index), is_total=both["item"] == "total settled"
    )
    ordered = both.sort_values(["place", "party", "is_total"], kind="stable", ignore_index=True)
    return ordered.drop(columns=["place", "is_total"])
