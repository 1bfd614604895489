"""Move investigations on from one matching run to the next."""

import pandas as pd

from gridclock.tables.frames import concat, conform, in_key_order
from gridclock.tables.settlement_matching import CASE, INVESTIGATION_HISTORY

KEY = list(CASE)
SUBSTANCE = [*KEY, "status", "own_mwh", "platform_mwh", "likely_cause", "resolved_at"]
"""A change in one of these is a new step."""


def advance(history: pd.DataFrame, raised: pd.DataFrame, volumes: pd.DataFrame) -> pd.DataFrame:
    """The history with a step for each investigation that opens, changes or ends.

    `volumes` is all that was compared, and `raised` the part of it that does not match.
    """
    before = current(history)
    ongoing = raised.assign(status=raised["status"].where(raised["status"] == "resolved", "open"))
    ended = before[(before["status"] != "corrected") & ~_among(before, raised, KEY)]
    states = concat(INVESTIGATION_HISTORY, [ongoing.assign(step=0), _corrected(ended, volumes)])
    news = states[~_among(states, before, SUBSTANCE)]
    steps = news[KEY].merge(before, how="left", on=KEY)["step"].fillna(0) + 1
    extended = concat(INVESTIGATION_HISTORY, [history, news.assign(step=steps.array)])
    return in_key_order(INVESTIGATION_HISTORY, extended)


def current(history: pd.DataFrame) -> pd.DataFrame:
    """The last step of each investigation."""
    ordered = in_key_order(INVESTIGATION_HISTORY, conform(INVESTIGATION_HISTORY, history))
    return ordered.drop_duplicates(KEY, keep="last", ignore_index=True)


def _corrected(ended: pd.DataFrame, volumes: pd.DataFrame) -> pd.DataFrame:
    figures = volumes[[*KEY, "own_mwh", "platform_mwh", "evidence"]]
    now = ended[[*KEY, "step", "likely_cause"]].merge(figures, how="left", on=KEY)
    evidence = now["evidence"].fillna("This volume is no longer compared.")
    return now.assign(status="corrected", evidence=evidence)


def _among(rows: pd.DataFrame, others: pd.DataFrame, columns: list[str]) -> pd.Series:
    found = rows[columns].merge(others[columns], how="left", on=columns, indicator=True)
    return (found["_merge"] == "both").set_axis(rows.index)
