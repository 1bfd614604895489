"""Bids that name no delivery point and join no group, as in other TSOs' anonymous lists.

No rule can refuse such a bid, and it changes no other bid's verdict. They may be most of a day's
half a million, so they are answered by the column instead of one by one.
"""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime

import pandas as pd

from gridclock.core.columns import formatted, spelled
from gridclock.settings import Settings
from gridclock.solvers.filtering import verdicts
from gridclock.solvers.filtering.bids import GROUP_COLUMNS, ON_OFFER
from gridclock.solvers.reasons import clock, mw
from gridclock.tables.frames import few_rows

AS_GIVEN = ["time", "bid", "status", "product", "provider", "direction", "volume_mw"]
WORDED = ["time", "status", "direction", "volume_mw", "reason"]
"""Bids that agree in these get the same words, but for their name."""


def is_unplaced(bids: pd.DataFrame) -> pd.Series:
    return bids[["points", "backup_points", *GROUP_COLUMNS]].isna().all(axis="columns")


def availability(bids: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Their rows of `bid_availability`."""
    gap = verdicts.NO_POINT if settings.filtering.enabled else verdicts.SWITCHED_OFF
    alike = bids[WORDED].groupby(WORDED, dropna=False, sort=False).ngroup()
    firsts = few_rows(bids[WORDED], ~alike.duplicated())
    status, zone = firsts["status"], settings.zone

    def verdict(status: str) -> verdicts.Verdict:
        is_on_offer = status in ON_OFFER
        return verdicts.of_unchecked(status, gap) if is_on_offer else verdicts.as_submitted(status)

    opening, name, rest = verdicts.HEADLINE.partition("{name}")
    endings = formatted(
        rest + " {why}{note}",
        volume=spelled(firsts["volume_mw"], mw),
        direction=firsts["direction"],
        clock=spelled(firsts["time"], lambda time: clock(time, zone)),
        status=spelled(status, verdicts.in_words),
        why=spelled(status, lambda status: verdict(status).why),
        note=spelled(firsts["reason"], " {}".format),
    )
    causes = spelled(status, lambda status: verdict(status).cause)
    ending, cause = (texts.take(alike).set_axis(bids.index) for texts in (endings, causes))
    reason = formatted(opening + name + "{ending}", name=bids["bid"], ending=ending)
    return bids[AS_GIVEN].assign(reason=reason, cause=cause)


def offered_by_area(bids: pd.DataFrame) -> Mapping[datetime, Mapping[str, int]]:
    """For each quarter-hour that has any of them, how many are on offer in each area."""
    is_on_offer = bids["status"].isin(ON_OFFER)
    counts: dict[datetime, dict[str, int]] = defaultdict(dict)
    for (time, area), count in is_on_offer.groupby([bids["time"], bids["area"]]).sum().items():
        counts[time][area] = count
    return counts
