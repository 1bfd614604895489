"""Bid lists from regelleistung.net and series from netztransparenz.de, in German local time."""

import re
from dataclasses import replace
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridclock.core.calendar import HOUR, QUARTER_HOUR
from gridclock.core.wording import counted
from gridclock.formats.published.layout import Layout, Result, as_table, numbered_periods
from gridclock.formats.published.series import as_series, by_area_and_direction
from gridclock.formats.tabular.identifiers import as_text
from gridclock.formats.tabular.mapping import joined, read_mapped
from gridclock.formats.tabular.numbers import NumberReader
from gridclock.formats.tabular.sheet import Dialect, Sheet, by_distinct, plain
from gridclock.settings.files import NO_MAPPING
from gridclock.tables import TABLES

GERMANY = ZoneInfo("Europe/Berlin")
PRICE, PAYMENT = "ENERGY_PRICE_[EUR/MWh]", "ENERGY_PRICE_PAYMENT_DIRECTION"
VOLUME, SETPOINT = "ALLOCATED_CAPACITY_[MW]", "GERMANY_aFRR_SETPOINT_[MW]"
PAID_TO_PROVIDER = {"GRID_TO_PROVIDER": 1.0, "PROVIDER_TO_GRID": -1.0}
PRODUCT = r"^(?P<direction>POS|NEG)_(?:(?P<number>\d{3})|(?P<first>\d\d)_(?P<last>\d\d))$"
SERIES = re.compile(r"(?i)(?P<area>.+?)[\s_(]+(?P<direction>pos|neg)(?:[ia]tiv)?\)?")
AREAS = {plain(n): n for n in ("50Hertz", "Amprion", "TenneT TSO", "TransnetBW", "Deutschland")}
PRODUCT_IN_NAME = {"afrr": "afrr", "srl": "afrr", "mfrr": "mfrr", "mrl": "mfrr"}


def read_bid_list(sheet: Sheet, dialect: Dialect) -> Result:
    """The list has no identifiers, so a bid is named by its product and its place in it.

    Our downward price is what the provider pays, so the sign turns for NEG.
    """
    dialect = replace(dialect, zone=GERMANY)
    sheet = _awarded(sheet, dialect)
    code, kind, area = (as_text(sheet[name]) for name in ("PRODUCT", "TYPE_OF_RESERVES", "COUNTRY"))
    parts = by_distinct(code, lambda codes: codes.str.upper().str.extract(PRODUCT))
    sheet, first, count = _quarter_hours(sheet, parts, dialect)
    sign = as_text(sheet[PAYMENT]).str.upper().map(PAID_TO_PROVIDER).astype("float64")
    sheet = sheet.flawed(sign.isna(), f"{PAYMENT} is not {' or '.join(PAID_TO_PROVIDER)}.")
    sign = sign.mask(parts["direction"] == "NEG", -sign)
    name = (area + "-" + kind + "-" + code).str.upper().str.replace(r"[^\w-]", "", regex=True)
    place = name.groupby([first, name], dropna=False).cumcount() + 1
    columns = {
        "time": first,
        "bid": name + "-" + place.astype("str").str.zfill(4),
        "provider": None,
        "direction": parts["direction"],
        "activation": pd.Series("sa_da", kind.index).where(kind.str.lower() == "mfrr"),
    }
    bids = sheet.recast(
        columns, product="TYPE_OF_RESERVES", area="COUNTRY", volume_mw=VOLUME, price_eur_mwh=PRICE
    )
    rows = np.repeat(np.arange(len(sheet)), count)
    bids = bids.take(rows)
    bids.cells["time"] += pd.Series(rows).groupby(rows).cumcount() * pd.Timedelta(QUARTER_HOUR)
    tables, notes = as_table("bids", bids, dialect)
    tables["bids"]["price_eur_mwh"] *= sign.to_numpy()[rows]
    if sheet.has("NOTE") and (remarks := sheet["NOTE"].count()):
        notes.append(
            f"{sheet.name}: the column NOTE is not honoured, in {counted(remarks, 'row')}."
        )
    return tables, notes


def _awarded(sheet: Sheet, dialect: Dialect) -> Sheet:
    is_idle = NumberReader(sheet, [VOLUME, PRICE], dialect).read(VOLUME).values == 0
    if not is_idle.any():
        return sheet
    note = f"{sheet.name}: {counted(is_idle.sum(), 'bid')} with no allocated capacity left out."
    return sheet.take(np.flatnonzero(~is_idle)).noting(note)


def _quarter_hours(
    sheet: Sheet, parts: pd.DataFrame, dialect: Dialect
) -> tuple[Sheet, pd.Series, pd.Series]:
    """Each bid's first quarter-hour, and how many: POS_001 is one, POS_00_04 four clock hours."""
    number, first, last = (parts[name].astype("float64") for name in ("number", "first", "last"))
    is_block = (first < last) & (last <= 24)
    number = number.mask(is_block, 1)
    sheet, start = numbered_periods(sheet, "DELIVERY_DATE", number, QUARTER_HOUR, dialect)
    if not is_block.any():
        return sheet, start, pd.Series(1, start.index)
    midnight = start.dt.tz_convert(GERMANY).dt.tz_localize(None)
    begins, ends = (
        (midnight + hours.where(is_block) * pd.Timedelta(HOUR))
        .dt.tz_localize(GERMANY, np.ones(len(sheet), bool), "shift_forward")
        .dt.tz_convert("UTC")
        for hours in (first, last)
    )
    return (
        sheet,
        start.mask(is_block, begins),
        ((ends - begins) // QUARTER_HOUR).fillna(1).astype(int),
    )


def read_activated(sheet: Sheet, dialect: Dialect) -> Result:
    """The layout is the same for aFRR and mFRR; only the file's name may tell which it is."""
    sheet = sheet.flawed(as_text(sheet["Einheit"]).str.upper() != "MW", "Einheit is not MW.")
    name = Path(sheet.name).name.lower()
    product = next((ours for word, ours in PRODUCT_IN_NAME.items() if word in name), None)
    time = joined(sheet, *filter(sheet.has, ("Datum", "von", "Zeitzone")))
    long = by_area_and_direction(sheet, SERIES, time, (*ACTIVATED.columns, "Zeitzone", "bis"))
    long.cells["area"] = long["area"].map(lambda area: AREAS.get(plain(area), area))
    return as_series("reported_volumes", long, product, replace(dialect, zone=GERMANY))


def read_setpoint(sheet: Sheet, dialect: Dialect) -> Result:
    """The controller's setpoint stands in for demand: it is positive when Germany is short."""
    time = joined(sheet, "Date", "Time") if sheet.has("Date") else sheet["Time"]
    demand = sheet.recast({"time": time, "area": "DE"}, mw=SETPOINT)
    frame, notes = read_mapped(TABLES["demand"], demand, NO_MAPPING, replace(dialect, zone=GERMANY))
    return {"demand": frame}, notes


BID_LIST = Layout(
    "regelleistung.net bid list",
    ("DELIVERY_DATE", "TYPE_OF_RESERVES", "PRODUCT", PRICE, PAYMENT, VOLUME, "COUNTRY"),
    read_bid_list,
)
ACTIVATED = Layout("netztransparenz.de activations", ("Datum", "von", "Einheit"), read_activated)
SETPOINTS = Layout("netztransparenz.de setpoint", ("Time", SETPOINT), read_setpoint)
