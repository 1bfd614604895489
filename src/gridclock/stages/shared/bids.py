"""The one way in which stages take their bids."""

from collections import deque
from datetime import timedelta

import pandas as pd

from gridclock.core.calendar import local_text
from gridclock.settings import Settings
from gridclock.solvers.bids.reception import KEY, Reception, receive
from gridclock.stages.stage import Context, Read
from gridclock.tables.frames import few_rows

BID_TABLES = ("bids", "forwarded_bids", "providers")

_LATEST: deque[tuple[object, list[pd.DataFrame], Reception]] = deque(maxlen=1)
"""The last reception, after the rules and the tables that gave it."""


def bid_reads(before: timedelta = timedelta(), after: timedelta = timedelta()) -> tuple[Read, ...]:
    """What `received_bids` needs, for a stage that also looks beyond its period."""
    return tuple(Read(table, before=before, after=after) for table in BID_TABLES)


BID_READS = bid_reads()


def received_bids(context: Context) -> Reception:
    """The providers' bids and those that the flexibility market forwards, after reception.

    A row that cannot be named in any result is reported here, as a warning.
    """
    reception = _received([context[table] for table in BID_TABLES], context.settings)
    for row in reception.nameless.itertuples():
        time = None if pd.isna(row.time) else row.time
        context.warn(f"A bid with no time or no identifier was left out. {row.reason}", time)
    return reception


def report_refusals(
    context: Context, rejected: pd.DataFrame, uncorrected: pd.DataFrame, table: str
) -> None:
    """Warn, for each quarter-hour, of rejected bids and of corrections that do not count."""
    outcomes = (
        (f"took no part; see {table}", rejected),
        ("count as they were before a correction or withdrawal", uncorrected),
    )
    for outcome, bids in outcomes:
        for time, group in bids.groupby("time"):
            first, when = group.iloc[0], local_text(time, context.settings.zone)
            example = f'Bid "{first["bid"]}": {first["reason"]}'
            context.warn(f"{len(group)} of the bids for {when} {outcome}. {example}", time)


def available_afrr_bids(context: Context, accepted: pd.DataFrame) -> pd.DataFrame:
    """Those of the accepted bids that PICASSO or the local controller may select.

    The stage must also read `bid_availability`, which settles conditional bids and filters others.
    """
    bids = accepted[accepted["product"] == "afrr"].reset_index(drop=True)
    status = bids["status"]
    if len(filtered := telling_verdicts(context, bids)):
        status = bids[KEY].merge(filtered, how="left", on=KEY)["status"].fillna(status)
    is_available = status.isin(["available", "conditionally_available"])
    is_available &= bids["status"] != "unavailable"
    return bids[is_available].reset_index(drop=True)


def telling_verdicts(context: Context, bids: pd.DataFrame) -> pd.DataFrame:
    """Most bids come and stay available, which is the same as having no verdict."""
    verdicts = context["bid_availability"]
    is_telling = verdicts["status"] != "available"
    if len(doubted := bids["bid"][bids["status"] != "available"].unique()):
        is_telling |= verdicts["bid"].isin(doubted)
    return few_rows(verdicts, is_telling)


def _received(frames: list[pd.DataFrame], settings: Settings) -> Reception:
    """A stage mostly has the bids of the one before it, and comparing them is quick."""
    rules = settings.bids, settings.time_zone
    for its_rules, its_frames, reception in _LATEST.copy():
        if its_rules == rules and all(map(pd.DataFrame.equals, its_frames, frames, strict=True)):
            return reception
    own, forwarded, providers = frames
    reception = receive(_submitted(own, forwarded), providers, settings)
    _LATEST.append((rules, [frame.copy(deep=False) for frame in frames], reception))
    return reception


def _submitted(own: pd.DataFrame, forwarded: pd.DataFrame) -> pd.DataFrame:
    """A forwarded bid passes no provider's gate, and gives way to a provider's own of its name."""
    if forwarded.empty:
        return own
    is_new = ~pd.MultiIndex.from_frame(forwarded[KEY]).isin(pd.MultiIndex.from_frame(own[KEY]))
    forwarded = forwarded[is_new].copy()
    forwarded.loc[:, "received_at"] = pd.NaT
    return pd.concat([own, forwarded]).sort_values(KEY, kind="stable")
