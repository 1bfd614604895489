"""When bids arrived, and which of a load's bids will not count."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridclock.core.calendar import MINUTE, local_text
from gridclock.core.errors import Place
from gridclock.core.wording import counted
from gridclock.formats.reading import Reading
from gridclock.operations.intake.differences import differs, is_among, row_numbers
from gridclock.operations.intake.loaded_files import LoadedFiles, from_file, source_of
from gridclock.operations.intake.spans import spans_of
from gridclock.settings import Settings
from gridclock.solvers.bids.reception import KEY, judged
from gridclock.solvers.bids.validation import faults
from gridclock.store.snapshot import Snapshot
from gridclock.tables import TABLES
from gridclock.tables.frames import FILE, LINE, VERSION, concat, few_rows

BIDS = TABLES["bids"]


def as_received(reading: Reading, loaded: LoadedFiles) -> Reading:
    """Give bids that have no `received_at` their place among the versions that are there.

    The platform's own lists pass no gate, and are left as they are.
    """
    if not _is_submission(reading):
        return reading
    bids = reading.tables["bids"].reset_index(drop=True)
    earlier = loaded.rows(BIDS, loaded.scopes(reading, "bids"))
    is_own = _are_of_source(earlier, reading, loaded)
    earlier = earlier.drop(columns=VERSION, errors="ignore")
    if loaded.as_of:
        bids = _stamped(bids, earlier, loaded.as_of, loaded.settings)
        bids = _with_closed(bids, earlier[is_own], loaded.as_of, loaded.settings)
    elif earlier.loc[~is_own, "received_at"].count():
        bids = _in_place_of(bids, earlier[~is_own], loaded.settings)
    return replace(reading, tables=reading.tables | {"bids": bids})


def missed_a_live_filter(reading: Reading, snapshot: Snapshot, zone: ZoneInfo) -> bool:
    """Whether it offers bids for a quarter-hour whose merit order went out in time without them.

    Such a file is late and no history, even when it arrives after delivery.
    """
    if not _is_submission(reading):
        return False
    spans = spans_of(BIDS, reading.tables["bids"], zone)
    runs = (run for span in spans for run in snapshot.versions(span, "filter"))
    return any(not run.skipped and run.written_at < run.period.end for run in runs)


def _is_submission(reading: Reading) -> bool:
    return "bids" in reading.tables and (not reading.edition or reading.edition.is_submission)


def not_counting(bids: pd.DataFrame, is_new: np.ndarray, settings: Settings) -> Iterator[str]:
    """Warn of the new rows among `bids` that are refused, or give way to a version that is there.

    The reader has told of the rows that it could not read.
    """
    bids = judged(bids.assign(is_new=is_new), settings)
    idle = bids[bids["is_new"] & ~bids["counts"] & bids["defect"].isna()]
    if idle.empty:
        return
    standing = _matched(idle, bids[bids["counts"]])
    has_rival, is_refused = standing["bid"].notna(), idle["reason"].notna()
    is_later = idle["received_at"] > standing["received_at"]
    is_passed = has_rival & (
        standing["is_new"].eq(False) | is_later | standing["received_at"].isna()
    )
    if len(rejected := idle[~has_rival]):
        yield _report(rejected, f"{counted(len(rejected), 'bid')} will be rejected", settings)
    what = "bids do not count as corrected or withdrawn here, and stand as they were"
    if len(refused := idle[is_passed & is_refused]):
        yield _report(refused, f"{len(refused):,} of the {what}", settings)
    if len(
        old := idle[
            is_passed & ~is_refused & differs(idle, standing, ("received_at", "counts", "is_new"))
        ]
    ):
        reason = "A version with a later `received_at` is loaded."
        yield _report(old.assign(reason=reason), f"{len(old):,} of the {what}", settings)


def withdrawing_nothing(
    added: pd.DataFrame, bids: pd.DataFrame, is_new: np.ndarray, settings: Settings
) -> Iterator[str]:
    """Warn of first versions of 0 MW that seem meant for a bid with another time or identifier.

    They do in a file with no other bids, or where the provider's offers are there already.
    """
    if (void := few_rows(added, added["volume_mw"] == 0)).empty:
        return
    if (bids.loc[is_new, "volume_mw"] > 0).any():
        void = void[is_among(void, bids[~is_new], ["time", "provider"])]
    if len(void := void[~is_among(void, bids[bids["volume_mw"] > 0], KEY)]):
        reason = "No bid has that time and identifier."
        what = f"there is nothing to withdraw for {counted(len(void), 'bid')} of 0 MW"
        yield _report(void.assign(reason=reason), what, settings)


def still_refused(reading: Reading, loaded: LoadedFiles) -> Iterator[str]:
    """Loading a file again with no arrival does not, by itself, let its bids pass the gate."""
    if len(refused := loaded.refused_for_arrival(reading)):
        what = f"this is already loaded, and {len(refused):,} of its bids missed the gate"
        yield f"{_report(refused, what, loaded.settings)} --replace loads it with no arrival."


def _report(rows: pd.DataFrame, what: str, settings: Settings) -> str:
    first = rows.iloc[0]
    file, line = first.get(FILE), first.get(LINE)
    place = Place(file if pd.notna(file) else "bids", int(line) if pd.notna(line) else None)
    when = local_text(first["time"], settings.zone)
    return f'{place}: {what}. Bid "{first["bid"]}" for {when}: {first["reason"]}'


def _are_of_source(rows: pd.DataFrame, reading: Reading, loaded: LoadedFiles) -> pd.Series:
    if rows.empty or not reading.edition:
        return from_file(rows, reading.path)
    source, versions = source_of(reading), [x.version.id for x in loaded.of_source(reading)]
    names = [name for name in rows["document"].dropna().unique() if source.endswith(f"/{name}")]
    return rows[VERSION].isin(versions) & rows["document"].isin(names)


def _stamped(
    bids: pd.DataFrame, earlier: pd.DataFrame, arrival: datetime, settings: Settings
) -> pd.DataFrame:
    """A bid that is sent again unchanged keeps the time at which it first arrived."""
    times = pd.Series(arrival, bids.index, bids["received_at"].dtype)
    if len(earlier):
        standing = _matched(bids, _counting(earlier, settings))
        times = times.where(differs(bids, standing, ["received_at"]), standing["received_at"])
    return _timed(bids, times)


def _with_closed(
    bids: pd.DataFrame, own: pd.DataFrame, arrival: datetime, settings: Settings
) -> pd.DataFrame:
    """After gate closure a file cannot take back its bids, so they stay beside the late ones.

    One that it leaves out gets a version of 0 MW, which shows the attempt and is refused.
    """
    closed = own[own["time"] - settings.bids.gate_closure_min * MINUTE < arrival]
    if closed.empty:
        return bids
    last = closed.drop_duplicates(KEY, keep="last")
    left_out = last[~is_among(last, bids, KEY) & (last["volume_mw"] > 0)]
    withdrawals = left_out.assign(volume_mw=0.0, received_at=arrival, **{LINE: None})
    new = concat(BIDS, [bids, withdrawals])
    return concat(BIDS, [closed[~is_among(closed, new, BIDS.key)], new])


def _in_place_of(bids: pd.DataFrame, others: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """A load with no time counts as known all along, so it corrects the version that counts."""
    times = _matched(bids, _counting(others, settings))["received_at"]
    return _timed(bids, times.where(faults(bids, settings).isna()))


def _timed(bids: pd.DataFrame, times: pd.Series) -> pd.DataFrame:
    """Fill in `received_at`, but not so that a row gets the key of another."""
    timed = bids.assign(received_at=bids["received_at"].fillna(times))
    clashes = timed.duplicated(list(BIDS.key), keep=False) | bids["defect"].notna()
    return timed.assign(received_at=timed["received_at"].where(~clashes, bids["received_at"]))


def _counting(bids: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    verdicts = judged(bids, settings)
    return verdicts.loc[verdicts["counts"], bids.columns]


def _matched(bids: pd.DataFrame, versions: pd.DataFrame) -> pd.DataFrame:
    """For each row, the one of `versions` for the same bid; all empty where there is none."""
    wanted, offered = row_numbers(KEY, bids, versions)
    return versions.set_axis(offered).reindex(wanted).set_axis(bids.index)
