"""A scorecard as people read it, on the terminal or on a page."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

from gridclock.analysis.compare.scorecard import Scorecard
from gridclock.core.wording import counted


@dataclass(frozen=True)
class Table:
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]
    numbers: tuple[str, ...]
    """The headings of the columns that hold figures."""


def summary(card: Scorecard) -> str:
    sentences = []
    for (unit, tolerance), scores in card.scores.groupby(["unit", "tolerance"]):
        noun = "published volume" if unit == "MW" else "published price"
        limit = "a cent" if (unit, tolerance) == ("EUR/MWh", 0.01) else f"{tolerance:g} {unit}"
        within, compared = scores["within"].sum(), scores["compared"].sum()
        sentences.append(f"Ours is within {limit} of {within:,} of {counted(compared, noun)}.")
    return " ".join(sentences)


def scores_table(card: Scorecard) -> Table:
    numbers = ("Compared", "Within", "Share", "Median error", "Mean error", "Bias", "Without ours")
    rows = [
        (
            row.area if row.area == row.our_areas else f"{row.area} ({row.our_areas})",
            row.series,
            _duration(row.resolution_s),
            row.unit,
            f"{row.compared:,}",
            f"{row.within:,}",
            f"{10_000 * row.within // row.compared / 100:.2f}%",  # 100% only if all agree.
            *(f"{error:z,.2f}" for error in (row.median_error, row.mean_error, row.bias)),
            f"{row.without_ours:,}",
        )
        for row in card.scores.itertuples()
    ]
    return Table(("Area", "Series", "Every", "Unit", *numbers), rows, numbers)


def worst_table(card: Scorecard, zone: ZoneInfo) -> Table:
    numbers = ("Published", "Ours", "Error")
    rows = [
        (
            row.area,
            row.series,
            f"{row.time.astimezone(zone):%Y-%m-%d %H:%M{':%S' * (row.resolution_s < 60)} %Z}",
            *(f"{value:z,.2f}" for value in (row.reported, row.ours, row.error)),
            row.explain,
        )
        for row in card.worst.itertuples()
    ]
    return Table(("Area", "Series", "Time", *numbers, "Why"), rows, numbers)


def _duration(seconds: int) -> str:
    size, unit = next(x for x in ((3600, "h"), (60, "min"), (1, "s")) if seconds % x[0] == 0)
    return f"{seconds // size} {unit}"
