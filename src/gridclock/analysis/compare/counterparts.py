"""Our own figure for each kind of published series."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pandas as pd

from gridclock.analysis.compare.reported import Series
from gridclock.core.calendar import CYCLE, QUARTER_HOUR
from gridclock.solvers.arrays import SIGNS, signs

NEGLIGIBLE_MW = 0.005


@dataclass(frozen=True)
class Question:
    """A published series, and which of our areas its names stand for."""

    series: Series
    resolution: timedelta
    areas: list[str]
    to_areas: list[str]
    read: Callable[[str], pd.DataFrame]
    """A table for the period, with the quarter-hour before it for mFRR that runs on."""

    def rows(self, table: str) -> pd.DataFrame:
        rows = self.read(table)
        return rows[rows["area"].isin(self.areas)]

    def directed(self, signed: pd.Series) -> pd.Series:
        """The part in the series' direction, as a magnitude; all of it if it has none."""
        direction = self.series.direction
        return (signed * SIGNS[direction]).clip(lower=0) if direction else signed


@dataclass(frozen=True)
class Figures:
    """Rows of `time`, `value` and `weight`. Several may share a time."""

    rows: pd.DataFrame
    step: timedelta
    explained_by: str
    """The subcommand of `gridclock explain`."""
    extreme: str | None = None
    """`max` or `min`, if a longer period takes that and not the weighted mean."""


def counterpart(series: Series) -> Callable[[Question], Figures] | None:
    """None for what gridclock does not calculate."""
    return (PRICES if series.is_price else VOLUMES).get((series.kind, series.product))


def _rows(time: pd.Series, value: pd.Series, weight: pd.Series | float = 1.0) -> pd.DataFrame:
    rows = pd.DataFrame({"time": time, "value": value, "weight": weight})
    return rows[rows["value"].notna() & (rows["weight"] > 0)]


def _total(mw: pd.Series, times: pd.Series, covered: pd.Series) -> pd.Series:
    """By time. Where we have a result and no row, that is 0."""
    return mw.groupby(times).sum().reindex(covered.unique(), fill_value=0.0)


def _volumes(mw: pd.Series, step: timedelta, explained_by: str) -> Figures:
    return Figures(_rows(mw.index.to_series(), mw).reset_index(drop=True), step, explained_by)


def _selected_mw(cycles: pd.DataFrame) -> pd.Series:
    return cycles["residual_mw"] - cycles["unsatisfied_mw"]


def _imbalance_price(asked: Question) -> Figures:
    terms = asked.rows("imbalance_terms")
    return Figures(_rows(terms["time"], terms["price_eur_mwh"]), QUARTER_HOUR, "imbalance")


def _imbalance(asked: Question) -> Figures:
    """ENTSO-E calls a surplus upward."""
    terms = asked.rows("imbalance_terms").dropna(subset="imbalance_mw")
    surplus_mw = -terms["imbalance_mw"].groupby(terms["time"]).sum()
    return _volumes(asked.directed(surplus_mw), QUARTER_HOUR, "imbalance")


def _afrr_price(asked: Question) -> Figures:
    """Over more than a cycle, a direction's price is that of the energy selected in it."""
    cycles, direction = asked.rows("afrr_cycles"), asked.series.direction
    if not direction or asked.resolution == CYCLE:
        return Figures(_rows(cycles["time"], cycles["price_eur_mwh"]), CYCLE, "price")
    mw = asked.directed(_selected_mw(cycles))
    rows = _rows(cycles["time"], cycles["price_eur_mwh"], mw.where(mw >= NEGLIGIBLE_MW))
    extreme = {"up": "max", "down": "min"}[direction] if "A07" in asked.series.codes else None
    return Figures(rows, CYCLE, "price", extreme)


def _afrr_activated(asked: Question) -> Figures:
    cycles = asked.rows("afrr_cycles")
    mw = asked.directed(_selected_mw(cycles)).groupby(cycles["time"]).sum()
    return _volumes(mw, CYCLE, "price")


def _afrr_traded(asked: Question) -> Figures:
    cycles = asked.rows("afrr_cycles")
    export_mw = cycles[f"{asked.series.product}_correction_mw"].groupby(cycles["time"]).sum()
    return _volumes(_one_way(export_mw, asked), CYCLE, "price")


def _afrr_exchanged(asked: Question) -> Figures:
    flows = asked.read("afrr_exchanges")
    flows = flows[flows["process"] == asked.series.product]
    mw = _total(_across(flows, asked), flows["time"], asked.rows("afrr_cycles")["time"])
    return _volumes(mw.clip(lower=0), CYCLE, "price")


def _mfrr_price(asked: Question) -> Figures:
    """Where the publisher does not tell the activations apart, the last one sets the price."""
    results, series = asked.rows("mfrr_results"), asked.series
    names = [] if series.activation == "direct" else ["price_eur_mwh"]
    if series.activation != "scheduled" and series.direction:
        names.append(f"direct_{series.direction}_price_eur_mwh")
    prices = results[names].astype(float)
    price = prices.min(axis=1) if series.direction == "down" else prices.max(axis=1)
    return Figures(_rows(results["time"], price), QUARTER_HOUR, "mfrr")


def _mfrr_activated(asked: Question) -> Figures:
    """Mean power. A direct activation runs from its start to the end of the next quarter-hour."""
    orders = asked.rows("mfrr_activations")
    if asked.series.activation:
        orders = orders[orders["activation"] == asked.series.activation]
    mw = asked.directed(orders["mw"] * signs(orders))
    is_direct = orders["activation"] == "direct"
    delay = ((orders["starts_at"] - orders["time"]) / QUARTER_HOUR).where(is_direct).fillna(0)
    shares = (np.clip(1 - delay, 0, 1), np.clip(2 - delay, 0, 1) * is_direct)
    covered = asked.rows("mfrr_results")["time"]
    own, later = (
        _total(mw * share, orders["time"] + n * QUARTER_HOUR, covered)
        for n, share in enumerate(shares)
    )
    return _volumes(own + later, QUARTER_HOUR, "mfrr")


def _mfrr_flows(asked: Question) -> pd.DataFrame:
    """Mean flows. Computed exchanges hold a direct flow in full even before it has started."""
    flows, direct = asked.read("mfrr_exchanges"), asked.read("mfrr_direct_flows")
    delay = (direct["starts_at"] - direct["time"]) / QUARTER_HOUR
    not_yet = pd.concat(
        direct.assign(time=direct["time"] + n * QUARTER_HOUR, mw=-direct["mw"] * share)
        for n, share in enumerate((delay.clip(0, 1), (delay - 1).clip(0, 1)))
    )
    is_computed = not_yet["time"].isin(flows.loc[flows["scheduled_mw"].notna(), "time"])
    return pd.concat([flows, not_yet[is_computed]], ignore_index=True)


def _mfrr_traded(asked: Question) -> Figures:
    flows = _mfrr_flows(asked)
    sign = flows["from_area"].isin(asked.areas).astype(int) - flows["to_area"].isin(asked.areas)
    export_mw = _total(flows["mw"] * sign, flows["time"], asked.rows("mfrr_results")["time"])
    return _volumes(_one_way(export_mw, asked), QUARTER_HOUR, "mfrr")


def _mfrr_exchanged(asked: Question) -> Figures:
    flows = _mfrr_flows(asked)
    mw = _total(_across(flows, asked), flows["time"], asked.rows("mfrr_results")["time"])
    return _volumes(mw.clip(lower=0), QUARTER_HOUR, "mfrr")


def _one_way(export_mw: pd.Series, asked: Question) -> pd.Series:
    return (export_mw if asked.series.kind == "exported" else -export_mw).clip(lower=0)


def _across(flows: pd.DataFrame, asked: Question) -> pd.Series:
    """Each flow's part in the net flow over the series' border."""
    there = flows["from_area"].isin(asked.areas) & flows["to_area"].isin(asked.to_areas)
    back = flows["from_area"].isin(asked.to_areas) & flows["to_area"].isin(asked.areas)
    return flows["mw"] * (there.astype(int) - back)


PRICES = {
    ("imbalance", ""): _imbalance_price,
    ("activated", "afrr"): _afrr_price,
    ("activated", "mfrr"): _mfrr_price,
}
VOLUMES = {
    ("imbalance", ""): _imbalance,
    ("activated", "afrr"): _afrr_activated,
    ("activated", "mfrr"): _mfrr_activated,
    ("exchanged", "afrr"): _afrr_exchanged,
    ("exchanged", "netting"): _afrr_exchanged,
    ("exchanged", "mfrr"): _mfrr_exchanged,
    **{
        (way, name): _afrr_traded
        for way in ("imported", "exported")
        for name in ("afrr", "netting")
    },
    **{(way, "mfrr"): _mfrr_traded for way in ("imported", "exported")},
}
"""By kind and product."""
