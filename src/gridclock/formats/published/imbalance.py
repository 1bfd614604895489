"""Imbalance prices with their terms, from Elia (data sets ods047 and ods134) and Energinet.

The terms go to `imbalance_components`. The published price goes to `reported_prices`: in
`imbalance_prices` it would hide the one that we calculate.
"""

from dataclasses import replace
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.core.errors import InputError
from gridclock.core.wording import counted
from gridclock.formats.published.layout import Layout, Result, as_table
from gridclock.formats.tabular.identifiers import as_text
from gridclock.formats.tabular.numbers import NumberReader
from gridclock.formats.tabular.sheet import Dialect, Sheet, plain
from gridclock.tables import TABLES
from gridclock.tables.frames import FILE, LINE, conform

BELGIUM, UTC = ZoneInfo("Europe/Brussels"), ZoneInfo("UTC")
ELIA_TERMS = {
    "imbalance_mw": "System imbalance",
    "marginal_up_eur_mwh": "Marginal incremental price",
    "marginal_down_eur_mwh": "Marginal decremental price",
}
ELIA_PRICES = {"A04": "Positive imbalance price", "A05": "Negative imbalance price"}
"""By ENTSO-E's price category: for a surplus, and for a shortage."""
ELIA_STATUSES = {"notvalidated": "intermediate", "nonvalidated": "intermediate"}
ELIA_SURCHARGES = ("Strategic reserve price", "Alpha prime")
ENERGINET_TERMS = {
    "afrr_up_eur_mwh": "aFRRVWAUpEUR",
    "afrr_down_eur_mwh": "aFRRVWADownEUR",
    "mfrr_up_eur_mwh": "mFRRMarginalPriceUpEUR",
    "mfrr_down_eur_mwh": "mFRRMarginalPriceDownEUR",
    "day_ahead_eur_mwh": "SpotPriceEUR",
}
ENERGINET_VOLUMES = {"afrr_up_eur_mwh": "aFRRUpMW", "afrr_down_eur_mwh": "aFRRDownMW"}
STATES = {1.0: "short", -1.0: "long", 0.0: "balanced"}


def read_elia(sheet: Sheet, dialect: Dialect) -> Result:
    """Elia's imbalance is negative when short. Its alpha is left for the rule to calculate."""
    dialect = replace(dialect, zone=BELGIUM)
    if sheet.has("Resolution code"):
        is_other = as_text(sheet["Resolution code"]).fillna("PT15M").str.upper() != "PT15M"
        sheet = sheet.flawed(is_other, "The resolution is not PT15M. Take the quarter-hourly file.")
    prices = [name for name in ("Imbalance price", *ELIA_PRICES.values()) if sheet.has(name)]
    if not prices:
        remedy = (
            'Export it with the column "Imbalance price", or the positive and the negative one.'
        )
        raise InputError("Elia's file has no imbalance price.", remedy, sheet.place())
    surcharges = [name for name in ELIA_SURCHARGES if sheet.has(name)]
    numbers = _numbers(sheet, [*ELIA_TERMS.values(), *prices, *surcharges], dialect)
    for name in surcharges:
        if count := (numbers[name].fillna(0) != 0).sum():
            sheet = sheet.noting(
                f"{sheet.name}: {name} is not honoured, in {counted(count, 'row')}."
            )
    columns = {ours: numbers[theirs] for ours, theirs in ELIA_TERMS.items()}
    columns["imbalance_mw"] = 0.0 - columns["imbalance_mw"]
    tables, notes = as_table(
        "imbalance_components", sheet.recast(columns | {"area": "BE"}, time="DateTime"), dialect
    )
    rows = tables["imbalance_components"]
    if sheet.has("Quality status"):
        quality = as_text(sheet["Quality status"]).map(plain, na_action="ignore")
        rows = rows.assign(status=quality.map(ELIA_STATUSES).array)
    return tables | {"reported_prices": _reported(rows, _elia_prices(numbers[prices]))}, notes


def _elia_prices(prices: pd.DataFrame) -> dict[str | None, pd.Series]:
    """One price, except in the quarter-hours where surplus and shortage have their own."""
    is_single = prices.nunique(axis=1) <= 1
    split: dict[str | None, pd.Series] = {
        code: prices[name].mask(is_single) for code, name in ELIA_PRICES.items() if name in prices
    }
    return {None: prices.max(axis=1).where(is_single), **split}


def read_energinet(sheet: Sheet, dialect: Dialect) -> Result:
    """With no aFRR in a direction, Energinet writes 0 for both its volume and its price."""
    dialect = replace(dialect, zone=UTC)
    demand = sheet.find("BalancingDemand", "SatisfiedDemand")
    used = [*ENERGINET_TERMS.values(), *ENERGINET_VOLUMES.values(), *filter(None, [demand])]
    numbers = _numbers(sheet, [*used, "DominatingDirection", "ImbalancePriceEUR"], dialect)
    columns = {ours: numbers[theirs] for ours, theirs in ENERGINET_TERMS.items()}
    for price, volume in ENERGINET_VOLUMES.items():
        columns[price] = columns[price].mask((columns[price] == 0) & (numbers[volume] == 0))
    columns |= {"imbalance_mw": numbers[demand]} if demand else {}
    direction = numbers["DominatingDirection"]
    is_odd = direction.notna() & ~direction.isin(list(STATES))
    sheet = sheet.flawed(is_odd, "DominatingDirection is not 1, 0 or -1.")
    columns["state"] = direction.map(STATES).astype("str")
    terms = sheet.recast(columns, time="TimeUTC", area="PriceArea")
    tables, notes = as_table("imbalance_components", terms, dialect)
    published = _reported(tables["imbalance_components"], {None: numbers["ImbalancePriceEUR"]})
    return tables | {"reported_prices": published}, notes


def _numbers(sheet: Sheet, names: list[str], dialect: Dialect) -> pd.DataFrame:
    """The columns are read together, so that all of them tell what the decimal mark is."""
    headers = {name: str(sheet.find(name)) for name in names}
    reader = NumberReader(sheet, headers.values(), dialect)
    return pd.DataFrame(
        {name: reader.read(header).or_raise(sheet, header) for name, header in headers.items()}
    )


def _reported(rows: pd.DataFrame, prices: dict[str | None, pd.Series]) -> pd.DataFrame:
    """The published prices, by their `detail`, at the times and areas of the terms."""
    common = rows.filter(["time", "area", "status", FILE, LINE]).assign(
        kind="imbalance", resolution_s=QUARTER_HOUR.seconds
    )
    series = (common.assign(detail=code, price_eur_mwh=price) for code, price in prices.items())
    published = pd.concat(series, ignore_index=True).dropna(subset="price_eur_mwh")
    return conform(TABLES["reported_prices"], published.reset_index(drop=True))


ELIA = Layout("Elia imbalance prices", ("DateTime", *ELIA_TERMS.values()), read_elia)
ENERGINET = Layout(
    "Energinet imbalance prices",
    (
        *("TimeUTC", "PriceArea", "ImbalancePriceEUR", "DominatingDirection"),
        *ENERGINET_TERMS.values(),
        *ENERGINET_VOLUMES.values(),
    ),
    read_energinet,
)
