"""Energy that a month leaves unpaid for want of a file, which a correction run can make good."""

from collections.abc import Iterator
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR, Period, local_text
from gridclock.core.wording import counted, first_few
from gridclock.store.snapshot import Query, Snapshot

MOST_NAMED = 5


def unpaid_energy(snapshot: Snapshot, month: Period, zone: ZoneInfo) -> Iterator[str]:
    """A workspace with no imbalance prices or no mFRR results at all settles those elsewhere."""
    if unverified := (snapshot.read("flex_deliveries", month)["status"] == "unverified").sum():
        yield f"{unverified} flexibility awards await their meter data."
    if snapshot.has_rows(Query("imbalance_prices", month)):
        lines = snapshot.read("statement_lines", month)
        lines = lines[~lines["booked"] & (lines["item"] == "imbalance") & (lines["unpaid_mwh"] > 0)]
        if len(lines):
            where = _where(lines["party"], lines["time"], zone)
            yield f"Imbalance is not settled {where}: imbalance_prices has no price there."
    if snapshot.has_rows(Query("mfrr_results", month)) and len(
        rows := _unpaid_mfrr(snapshot, month)
    ):
        where = _where(rows["provider"], rows["cleared_in"], zone)
        yield f"mFRR was instructed and is not paid {where}: mfrr_results has no row there."


def _unpaid_mfrr(snapshot: Snapshot, month: Period) -> pd.DataFrame:
    """But for those of an area that has no result in all the month, as it is outside MARI."""
    orders, paid, results = (
        snapshot.read(name, month) for name in ("mfrr_activations", "mfrr_payments", "mfrr_results")
    )
    orders = orders[
        (orders["mw"] > 0) & (orders["area"].isna() | orders["area"].isin(results["area"]))
    ]
    due = orders[["provider"]].assign(cleared_in=orders["time"].dt.floor(QUARTER_HOUR))
    return due.merge(paid[["provider", "cleared_in"]], how="left_anti")


def _where(parties: pd.Series, times: pd.Series, zone: ZoneInfo) -> str:
    names, count = first_few(sorted(set(parties)), MOST_NAMED), times.nunique()
    return f"for {names} in {counted(count, 'quarter-hour')}, from {local_text(times.min(), zone)}"
