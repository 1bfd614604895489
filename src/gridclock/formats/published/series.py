"""Wide series with a column for each area and direction, such as PICASSO's price file."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from gridclock.formats.published.layout import Layout, Result, as_table
from gridclock.formats.tabular.mapping import stacked
from gridclock.formats.tabular.numbers import GAPS
from gridclock.formats.tabular.sheet import Dialect, Sheet, by_distinct, quoted, split_text

VALUE_COLUMNS = {"reported_prices": "price_eur_mwh", "reported_volumes": "mw"}
PICASSO_TIME = "Zeit (ISO 8601)"
PICASSO_SERIES = re.compile(r"(?i)(?P<area>.+)[_ ](?P<direction>pos|neg)")


def filled_cells(sheet: Sheet, headers: list[str]) -> Sheet:
    """The columns `stacked`, less the cells that are empty or mark a gap."""
    long = stacked(sheet, headers)
    is_gap = by_distinct(split_text(long["cell"])[0], lambda text: text.str.lower().isin(GAPS))
    is_kept = (long["cell"].notna() & ~is_gap).to_numpy(copy=True)
    is_kept[list(long.flaws)] = True
    return long.take(np.flatnonzero(is_kept))


def by_area_and_direction(
    sheet: Sheet, pattern: re.Pattern[str], time: pd.Series, used: Iterable[str]
) -> Sheet:
    """One row for each filled cell of the columns whose header fits the pattern."""
    series = {header: found for header in sheet.cells if (found := pattern.fullmatch(header))}
    known = {*series, *map(sheet.find, used)}
    notes = (f"{sheet.name}: {quoted(h)} was ignored." for h in sheet.cells if h not in known)
    long = filled_cells(sheet.noting(*notes), list(series))
    parts = {
        part: long["header"].map({header: found[part] for header, found in series.items()})
        for part in ("area", "direction")
    }
    columns = {"time": time.take(long["row"]).array, "value": long["cell"], **parts}
    return long.recast(columns).labelled({"value": long["header"]})


def as_series(table: str, long: Sheet, product: str | None, dialect: Dialect) -> Result:
    value = VALUE_COLUMNS[table]
    cells = long.cells.rename(columns={"value": value}).assign(kind="activated", product=product)
    return as_table(
        table, replace(long, cells=cells, labels={value: long.labels["value"]}), dialect
    )


def read_picasso_prices(sheet: Sheet, dialect: Dialect) -> Result:
    """A direction in which nothing was selected has N/A, and gets no row."""
    long = by_area_and_direction(sheet, PICASSO_SERIES, sheet[PICASSO_TIME], [PICASSO_TIME])
    long.cells["area"] = long["area"].str.upper()
    return as_series("reported_prices", long, "afrr", dialect)


PICASSO_PRICES = Layout("PICASSO prices", (PICASSO_TIME,), read_picasso_prices)
