"""Measurements that would match the requests with another sign, unit or time zone."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridclock.core.calendar import CYCLE, HOUR
from gridclock.operations.intake.plausibility.finding import Finding, Kind, Reference
from gridclock.tables.spec import Table

CLOSE, FAR = 0.3, 0.7
"""Bounds on a series' distance from the requests, as a share of the requests' energy."""
SHIFTS_H = (-2, -1, 1, 2)
SCALES = {"MWh for each cycle": HOUR / CYCLE, "GW": 1000.0, "MWh for each minute": 60.0}
LEAST_CYCLES = 15
"""A provider that was asked for less than a minute is not judged."""
SIGN = "Upward is positive; a mapping can turn the sign."


def unlike_requests(table: Table, rows: pd.DataFrame, reference: Reference) -> Iterator[Finding]:
    if table.name != "afrr_measurements":
        return
    requests = dict(iter(reference["afrr_requests"].groupby("provider")))
    for provider, own in rows.groupby("provider"):
        if provider in requests:
            fault = _slip(_by_cycle(own, "mw"), _by_cycle(requests[provider], "request_mw"))
        else:
            fault = _against_bids(own["mw"], provider, reference["bids"])
        if fault:
            kind, what, remedy = fault
            problem = f"The measurements of {provider} {what}"
            yield Finding.of(kind, table, own, f"course of {provider}", problem, remedy)


def _by_cycle(rows: pd.DataFrame, column: str) -> pd.Series:
    return rows.dropna(subset=column).groupby("time")[column].sum()


def _slip(measured: pd.Series, requested: pd.Series) -> tuple[Kind, str, str] | None:
    if _distance(measured, requested) > CLOSE and _distance(-measured, requested) < CLOSE:
        return "impossible_value", "mirror its requests", SIGN
    if _distance(measured, requested) < FAR:
        return None
    for hours in SHIFTS_H:
        if _distance(measured.shift(-hours, freq=HOUR), requested) < CLOSE:
            what = f"follow its requests {abs(hours)} h {'late' if hours > 0 else 'early'}"
            return "impossible_value", what, "Check the file's time zone."
    for unit, scale in SCALES.items():
        if _distance(measured * scale, requested) < CLOSE:
            return "impossible_value", f"follow its requests if they are in {unit}", "Give MW."
    return None


def _distance(measured: pd.Series, requested: pd.Series) -> float:
    """Over the measured cycles, in which no request means 0 MW. Infinite if too few have one."""
    due = requested.reindex(measured.index, fill_value=0).to_numpy()
    if np.count_nonzero(due) < LEAST_CYCLES:
        return np.inf
    return float(np.abs(measured.to_numpy() - due).sum() / np.abs(due).sum())


def _against_bids(mw: pd.Series, provider: str, bids: pd.DataFrame) -> tuple[Kind, str, str] | None:
    """Before there are requests, the direction of the bids is all that tells of the sign."""
    energy = {"up": mw.clip(lower=0).sum(), "down": -mw.clip(upper=0).sum()}
    for given, other in (("up", "down"), ("down", "up")):
        is_one_sided = energy[given] > max(20 * energy[other], mw.count())
        if is_one_sided and set(bids.loc[bids["provider"] == provider, "direction"]) == {other}:
            return "unusual_value", f"are {given}ward, and all its bids {other}ward", SIGN
    return None
