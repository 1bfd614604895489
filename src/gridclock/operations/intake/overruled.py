"""Rows that change no amount, because the result that they lead to was supplied before."""

from collections.abc import Iterator
from datetime import timedelta

import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR, Period, floor
from gridclock.core.wording import counted
from gridclock.operations.intake.differences import Difference, is_among, whose
from gridclock.store.snapshot import Query, Snapshot
from gridclock.tables import TABLES
from gridclock.tables.frames import VERSION, Frames, concat

LEADS_TO = {
    "demand": ("area", ("afrr_cycles",)),
    "afrr_measurements": ("provider", ("afrr_delivery", "provider_settlement")),
    "afrr_delivery": ("provider", ("provider_settlement",)),
    "afrr_cycles": ("area", ("tso_settlement",)),
    "mfrr_demand": ("area", ("mfrr_results",)),
    "mfrr_activations": ("provider", ("mfrr_provider_settlement",)),
    "imbalance_components": ("area", ("imbalance_prices",)),
}
"""By table, whose its rows are, and the results that are calculated from them."""


def overruled_rows(difference: Difference, before: Snapshot, loaded: Frames) -> Iterator[str]:
    """Said of most of a table's new rows, and not where the result comes in the same load."""
    table = difference.table
    if table.name not in LEADS_TO or not len(difference.added) + len(difference.changed):
        return
    owner, results = LEADS_TO[table.name]
    times = loaded[table.name]["time"]
    span = Period(floor(times.min(), QUARTER_HOUR), times.max() + table.step)
    for result in (TABLES[name] for name in results if name not in loaded):
        if not before.has_rows(query := Query(result.name, span, supplied_only=True)):
            continue
        rows, supplied = concat(table, [difference.added, difference.changed]), before.trace(query)
        own, theirs = (_by_step(frame, result.step) for frame in (rows, supplied))
        if (is_overruled := is_among(own, theirs, ["time", owner])).mean() > 0.5:
            version = supplied[VERSION][is_among(theirs, own, ["time", owner])].iloc[0]
            yield (
                f"{counted(is_overruled.sum(), 'row')} of these {table.name} "
                f"({whose(table, rows[is_overruled])}) will not change {result.name}, which was "
                f"supplied for those times and wins. `gridclock unload {version}` withdraws that."
            )


def _by_step(rows: pd.DataFrame, step: timedelta) -> pd.DataFrame:
    return rows.assign(time=rows["time"].dt.floor(step))
