"""How well our results agree with the published ones."""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.analysis.compare.pairs import RESULTS, Compared, Pairs, pairs_in
from gridclock.analysis.compare.records import Record, hull
from gridclock.analysis.compare.reported import VALUES
from gridclock.core.calendar import Period, day_period
from gridclock.operations.periods import period_name
from gridclock.settings import Settings

WORST_OF_A_SERIES = 5
NAMED_AT_MOST = 8
NOISE = 1e-9
"""A difference of exactly a cent is a little more than 0.01 in binary."""

SERIES = ["series", "area", "unit", "resolution_s"]
SCORES = [
    *SERIES,
    *("our_areas", "tolerance", "compared", "within", "within_pct"),
    *("median_error", "mean_error", "bias", "largest_error", "without_ours"),
]
PAIRS = [*SERIES, "time", "reported", "ours", "error"]


@dataclass(frozen=True, eq=False)
class Scorecard:
    """Our results against published ones. An error is our figure less the published one."""

    period: Period | None
    """The whole days that were looked at; None if nothing published was found."""
    scores: pd.DataFrame
    """A row for each published series: the periods `compared`, those `within` the `tolerance`, the
    `median_error` and `mean_error` in size, the mean signed error as `bias`, and the periods that
    were published but are `without_ours`."""
    worst: pd.DataFrame
    """Of each series, the periods furthest beyond the tolerance, with an `explain` command."""
    pairs: pd.DataFrame
    """Every period that was compared."""
    notes: tuple[str, ...]
    """What was not compared, and why."""


def score(record: Record, settings: Settings, period: Period | None = None) -> Scorecard:
    """Compare in a period or, by default, wherever there are published results."""
    zone = settings.zone
    period = period or _whole_days(hull([record.span(table) for table in VALUES]), zone)
    found = pairs_in(record, period, zone) if period else Pairs()
    scores, pairs, unmatched = [], [], []
    worst: list[dict[str, object]] = []
    for key, frames in sorted(found.frames.items()):
        published = pd.concat(frames).rename_axis("time").reset_index()
        if (rows := published.dropna(subset="ours")).empty:
            unmatched.append(key)
            continue
        rules = settings.compare
        tolerance = rules.tolerance_eur_mwh if key.series.is_price else rules.tolerance_mw
        rows = rows.assign(**_labels(key), error=rows["ours"] - rows["reported"])
        scores.append(_score(key, rows, tolerance) | {"without_ours": len(published) - len(rows)})
        worst += _worst(key, rows, tolerance, zone)
        pairs.append(rows[PAIRS])
    notes = [*(() if scores else _no_overlap(record, period, zone)), *_left_out(found, unmatched)]
    return Scorecard(
        period,
        pd.DataFrame(scores, columns=SCORES),
        pd.DataFrame(worst, columns=[*PAIRS, "explain"]),
        pd.concat(pairs, ignore_index=True) if pairs else pd.DataFrame(columns=PAIRS),
        tuple(notes),
    )


def _labels(key: Compared) -> dict[str, object]:
    unit = "EUR/MWh" if key.series.is_price else "MW"
    values = (key.series.name, key.series.area, unit, int(key.resolution.total_seconds()))
    return dict(zip(SERIES, values, strict=True))


def _score(key: Compared, rows: pd.DataFrame, tolerance: float) -> dict[str, object]:
    size = rows["error"].abs()
    within = int((size <= tolerance + NOISE).sum())
    return _labels(key) | {
        "our_areas": " + ".join(key.areas),
        "tolerance": tolerance,
        "compared": len(rows),
        "within": within,
        "within_pct": 100 * within / len(rows),
        "median_error": size.median(),
        "mean_error": size.mean(),
        "bias": rows["error"].mean(),
        "largest_error": size.max(),
    }


def _worst(
    key: Compared, rows: pd.DataFrame, tolerance: float, zone: ZoneInfo
) -> Iterator[dict[str, object]]:
    size = rows["error"].abs().round(6)
    for at in size[size > tolerance + NOISE].nlargest(WORST_OF_A_SERIES).index:
        moment = rows.at[at, "explained_at"].astimezone(zone).isoformat()
        command = ["gridclock", "explain", key.explained_by, key.areas[0], "--time", moment]
        yield rows.loc[at, PAIRS].to_dict() | {"explain": shlex.join(command)}


def _no_overlap(record: Record, period: Period | None, zone: ZoneInfo) -> Iterator[str]:
    published, ours = (
        _whole_days(hull([record.span(table) for table in tables]), zone)
        for tables in (VALUES, RESULTS)
    )
    if period is None or published is None:
        yield "Nothing overlaps: there are no reported_prices or reported_volumes. Load some."
        return
    own = f"our results span {period_name(ours, zone)}" if ours else "we have no results"
    yield (
        f"Nothing overlaps in {period_name(period, zone)}: the published series span "
        f"{period_name(published, zone)}, and {own}."
    )
    if not ours or not ours.overlaps(published):
        yield (
            "aFRR and mFRR come from the flow `replay`, and imbalance prices from `matching` with "
            "a `rule` under [imbalance]. Run them for the published days."
        )


def _left_out(found: Pairs, unmatched: list[Compared]) -> Iterator[str]:
    compared = {name for key in found.frames for name in (key.series.area, key.series.to_area)}
    if found.areas and (strangers := found.strangers - compared):
        yield (
            f"These published areas are none of ours: {_some(strangers)}. Ours are "
            f"{_some(found.areas)}. Map them in area_aliases.csv, with the columns alias, area."
        )
    if partly := found.strangers & compared:
        yield f"On some days that are published we have no results for {_some(partly)}."
    if unmatched:
        names = {f"{key.series.subject} in {key.series.area}" for key in unmatched}
        yield f"We have no figure at the published times for: {_some(names)}."
    if others := found.not_calculated:
        unnamed = any(series.subject == "activated" for series in others)
        yield (
            f"{len(others):,} of the published series have no counterpart in gridclock: "
            f"{_some({series.subject for series in others})}."
            + " Activations that name no product need aFRR or mFRR in their file's name."
            * unnamed
        )


def _some(names: set[str]) -> str:
    more = len(names) - NAMED_AT_MOST
    return ", ".join(sorted(names)[:NAMED_AT_MOST]) + (f" and {more:,} more" if more > 0 else "")


def _whole_days(period: Period | None, zone: ZoneInfo) -> Period | None:
    if period is None:
        return None
    days = period.days(zone)
    return Period(day_period(days[0], zone).start, day_period(days[-1], zone).end)
