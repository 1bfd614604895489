"""TenneT's Dutch balance delta and settlement prices, as its API and its downloads give them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.core.errors import InputError
from gridclock.formats.published.layout import Layout, Result, as_table
from gridclock.formats.published.series import VALUE_COLUMNS, filled_cells
from gridclock.formats.tabular.identifiers import as_text
from gridclock.formats.tabular.sheet import Dialect, Sheet, quoted
from gridclock.formats.tabular.times import read_clocks, read_times

NETHERLANDS, AREA = ZoneInfo("Europe/Amsterdam"), "NL"
START, END = (
    (f"timeInterval_{side}", f"Timeinterval {side.title()} Loc") for side in ("start", "end")
)
UNITS = {
    "quantity_Measurement_Unit_name": "MAW",
    "price_Measurement_Unit_name": "MWH",
    "currency_Unit_name": "EUR",
}
WITHOUT_EFFECT = ("mRID", "sequence", "isp", "Period.timeInterval.start", "Period.timeInterval.end")


class Quantity(NamedTuple):
    kind: str
    product: str | None = None
    direction: str | None = None
    detail: str | None = None


Quantities = Mapping[tuple[str, ...], Quantity]
"""By the column's names: in the API, and in a download."""

VOLUMES: Quantities = {
    ("power_afrr_in", "Power In Activated Afrr"): Quantity("activated", "afrr", "up"),
    ("power_afrr_out", "Power Out Activated Afrr"): Quantity("activated", "afrr", "down"),
    ("power_mfrrda_in", "Power In Mfrrda"): Quantity("activated", "mfrr", "up", "mFRRda"),
    ("power_mfrrda_out", "Power Out Mfrrda"): Quantity("activated", "mfrr", "down", "mFRRda"),
    ("power_igcc_in", "Power In Igcc"): Quantity("imported", "netting"),
    ("power_igcc_out", "Power Out Igcc"): Quantity("exported", "netting"),
    ("power_picasso_in", "Picasso Contribution Power In"): Quantity("imported", "afrr"),
    ("power_picasso_out", "Picasso Contribution Power Out"): Quantity("exported", "afrr"),
    ("power_mari_in", "Mari Contribution Power In"): Quantity("imported", "mfrr"),
    ("power_mari_out", "Mari Contribution Power Out"): Quantity("exported", "mfrr"),
}
PRICES: Quantities = {
    ("max_upw_regulation_price", "Highest Upward Regulation Price", "dispatch_up"): Quantity(
        "activated", direction="up"
    ),
    ("min_downw_regulation_price", "Lowest Downward Regulation Price", "dispatch_down"): Quantity(
        "activated", direction="down"
    ),
    ("mid_price",): Quantity("mid"),
    ("surplus",): Quantity("imbalance", detail="A04"),
    ("shortage",): Quantity("imbalance", detail="A05"),
}
QUANTITIES = {"reported_volumes": VOLUMES, "reported_prices": PRICES}


def read_series(sheet: Sheet, dialect: Dialect) -> Result:
    """The times are read before any gap is left out, as their order tells the repeated hour."""
    dialect = replace(dialect, zone=NETHERLANDS, decimal=dialect.decimal or ".")
    _check_units(sheet)
    start, end = (str(sheet.find(*names)) for names in (START, END))
    one_series = pd.DataFrame(index=sheet.cells.index)
    time = read_times(sheet[start], dialect, one_series).or_raise(sheet, start)
    lengths = read_clocks(sheet[end], dialect)["wall"] - read_clocks(sheet[start], dialect)["wall"]
    shared = {"area": AREA, "resolution_s": lengths.dt.total_seconds().mode().max()}
    tables: dict[str, pd.DataFrame] = {}
    notes, used = list(sheet.notes), {start, end, *map(sheet.find, (*UNITS, *WITHOUT_EFFECT))}
    for table, quantities in QUANTITIES.items():
        found = {h: what for names, what in quantities.items() if (h := sheet.find(*names))}
        if found:
            long = filled_cells(replace(sheet, notes=()), list(found))
            labels = pd.DataFrame(found.values(), list(found), dtype="str").loc[long["header"]]
            columns = {"time": time.take(long["row"]).array, VALUE_COLUMNS[table]: long["cell"]}
            columns |= shared | {name: values.array for name, values in labels.items()}
            typed = long.recast(columns).labelled({VALUE_COLUMNS[table]: long["header"]})
            frames, more = as_table(table, typed, dialect)
            tables, notes, used = tables | frames, notes + more, used | set(found)
    return tables, notes + [
        f"{sheet.name}: {quoted(h)} was ignored." for h in sheet.cells if h not in used
    ]


def _check_units(sheet: Sheet) -> None:
    for name, unit in UNITS.items():
        stated = set(as_text(sheet[name]).dropna().str.upper()) if sheet.has(name) else set()
        for other in stated - {unit}:
            problem = f"{name} is {quoted(other)}, and only {unit} is read."
            raise InputError(
                problem, "Map the file, with `scale`, under [files.sources].", sheet.place()
            )


DELTA = Layout("TenneT balance delta", (START[0], END[0], "power_afrr_in"), read_series)
DELTA_DOWNLOAD = Layout(DELTA.name, (START[1], END[1], "Power In Activated Afrr"), read_series)
SETTLEMENT = Layout(
    "TenneT settlement prices", (START[0], END[0], "shortage", "surplus"), read_series
)
