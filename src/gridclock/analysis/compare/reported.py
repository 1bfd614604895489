"""The published tables, cut into series."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pandas as pd

from gridclock.core.calendar import CYCLE, QUARTER_HOUR

VALUES = {"reported_prices": "price_eur_mwh", "reported_volumes": "mw"}
PRODUCTS = {"afrr": "aFRR", "mfrr": "mFRR", "fcr": "FCR", "rr": "RR"}
IDENTITY = ["area", "kind", "product", "direction", "activation", "detail", "to_area"]
PRICE_CATEGORIES = {"A04": "surplus", "A05": "shortage", "A07": "marginal"}
"""ENTSO-E's codes, where they tell apart what a reader would confuse."""


@dataclass(frozen=True, order=True)
class Series:
    """One published series. Text that it does not have is empty."""

    table: str
    area: str
    kind: str
    product: str
    direction: str
    activation: str
    detail: str
    to_area: str

    @property
    def is_price(self) -> bool:
        return self.table == "reported_prices"

    @property
    def codes(self) -> list[str]:
        return self.detail.split("|")

    @property
    def subject(self) -> str:
        """What is measured: `aFRR price`, `mFRR activated`, `imbalance price`."""
        kind = "" if self.is_price and self.kind == "activated" else self.kind.replace("_", " ")
        words = (PRODUCTS.get(self.product, self.product), kind, "price" * self.is_price)
        subject = " ".join(filter(None, words))
        return "price of no stated product" if subject == "price" else subject

    @property
    def name(self) -> str:
        codes = (PRICE_CATEGORIES.get(code, code) for code in self.codes)
        border = self.to_area and f"to {self.to_area}"
        return ", ".join(
            filter(None, (self.subject, border, self.direction, self.activation, *codes))
        )


def series_in(table: str, rows: pd.DataFrame) -> Iterator[tuple[Series, pd.Series, timedelta]]:
    """Each series, its values by time, and the publisher's period.

    A final value wins over an intermediate one. A series that is published at two resolutions
    comes twice.
    """
    names = rows.reindex(columns=IDENTITY).astype("str").fillna("")
    groups = [*(names[name] for name in IDENTITY), rows["resolution_s"].fillna(0)]
    for (*identity, seconds), own in rows.groupby(groups):
        if own["status"].notna().any():
            own = own.sort_values("status", na_position="first").drop_duplicates("time")
        values = own.set_index("time")[VALUES[table]].sort_index()
        step = timedelta(seconds=int(seconds) or _spacing_s(values.index))
        yield Series(table, *identity), values, max(step, CYCLE)


def _spacing_s(times: pd.DatetimeIndex) -> int:
    """The longest step, of a quarter-hour at most, on which all the times lie."""
    return int(np.gcd.reduce(times.as_unit("s").asi8, initial=QUARTER_HOUR.seconds))
