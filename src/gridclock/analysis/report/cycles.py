"""The 4-second results, reduced a day at a time to what a page can hold."""

from dataclasses import dataclass

import pandas as pd

from gridclock.analysis.report.source import Source
from gridclock.core.calendar import CYCLE_HOURS, QUARTER_HOUR
from gridclock.solvers.ties import ranks

SPLIT_EUR_MWH = 0.005
BORDER = ["from_area", "to_area"]


@dataclass(frozen=True)
class Cycles:
    steps: pd.DataFrame
    """The means of each quarter-hour and area. The four ways to meet demand add up to it."""
    areas: pd.DataFrame
    """Energies and extreme prices by area."""
    borders: pd.DataFrame
    count: int
    split: int
    """The cycles in which areas had different prices."""


def reduced(source: Source) -> Cycles:
    days = [_of_day(day) for day in source.by_day("afrr_cycles", "afrr_exchanges")]
    areas = pd.concat(day.areas for day in days)
    borders = pd.concat(day.borders for day in days).groupby(BORDER, as_index=False).sum()
    return Cycles(
        pd.concat((day.steps for day in days), ignore_index=True),
        _by_area(areas, areas.index),
        borders.sort_values(["afrr_mwh", "netting_mwh"], ascending=False, key=ranks, kind="stable"),
        sum(day.count for day in days),
        sum(day.split for day in days),
    )


def _of_day(day: Source) -> Cycles:
    cycles = day["afrr_cycles"]
    area, price = cycles["area"].astype("category"), cycles["price_eur_mwh"]
    powers = cycles[["demand_mw", "unsatisfied_mw", "price_eur_mwh"]].assign(
        exchange_mw=-cycles["afrr_correction_mw"],
        netting_mw=-cycles["netting_correction_mw"],
        own_mw=cycles["residual_mw"] - cycles["unsatisfied_mw"],
    )
    steps = powers.groupby([cycles["time"].dt.floor(QUARTER_HOUR), area]).mean().reset_index()
    energies = CYCLE_HOURS * pd.DataFrame(
        {
            "afrr_import_mwh": powers["exchange_mw"].clip(lower=0),
            "afrr_export_mwh": -powers["exchange_mw"].clip(upper=0),
            "netting_import_mwh": powers["netting_mw"].clip(lower=0),
            "netting_export_mwh": -powers["netting_mw"].clip(upper=0),
            "unsatisfied_mwh": powers["unsatisfied_mw"].abs(),
        }
    )
    areas = _by_area(energies.assign(min_eur_mwh=price, max_eur_mwh=price), area)
    prices = price.groupby(cycles["time"])
    return Cycles(
        steps.astype({"area": "str"}),
        areas.set_axis(areas.index.astype("str")),
        _by_border(day["afrr_exchanges"]),
        prices.ngroups,
        int((prices.max() - prices.min() > SPLIT_EUR_MWH).sum()),
    )


def _by_area(figures: pd.DataFrame, area: pd.Series) -> pd.DataFrame:
    extremes = {"min_eur_mwh": "min", "max_eur_mwh": "max"}
    return figures.groupby(area).agg({name: extremes.get(name, "sum") for name in figures})


def _by_border(exchanges: pd.DataFrame) -> pd.DataFrame:
    energy, is_afrr = exchanges["mw"] * CYCLE_HOURS, exchanges["process"] == "afrr"
    both = exchanges[BORDER].assign(afrr_mwh=energy * is_afrr, netting_mwh=energy * ~is_afrr)
    return both.groupby(BORDER, as_index=False).sum()
