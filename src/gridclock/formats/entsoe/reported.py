"""What published series have in common: their units, and a key for each quantity."""

from dataclasses import replace

import pandas as pd

from gridclock.core.calendar import HOUR, QUARTER_HOUR
from gridclock.core.wording import counted
from gridclock.formats.entsoe.codes import ENERGY_IN_MWH, POWER_IN_MW
from gridclock.formats.entsoe.curves import Block
from gridclock.formats.entsoe.document import Document, Record
from gridclock.formats.entsoe.nodes import Node, NotReadError, number_of
from gridclock.formats.reading import Reading
from gridclock.formats.tabular.sheet import quoted
from gridclock.tables import TABLES
from gridclock.tables.frames import LINE

QUANTITY_UNIT, PRICE_UNIT = "quantity_measure_unit.name", "price_measure_unit.name"
CURRENCY = "currency_unit.name"
UNITS = (QUANTITY_UNIT, PRICE_UNIT, CURRENCY)


def reported_row(document: Document, block: Block, point: Node) -> Record:
    return block.timing(min(block.step, QUARTER_HOUR)) | {
        "_line": point.line,
        "status": "intermediate" if document.is_intermediate else None,
        "resolution_s": block.resolution.total_seconds(),
    }


def mean_mw(document: Document, series: Node, block: Block, text: str) -> float | str | None:
    """Energy becomes the mean power of its own step."""
    if QUANTITY_UNIT not in series:
        document.remark("quantities with no unit were taken as MW", series)
    unit = series.get(QUANTITY_UNIT, "MAW").upper()
    if unit in ENERGY_IN_MWH:
        return number_of(text, ENERGY_IN_MWH[unit] * (HOUR / block.step))
    if unit not in POWER_IN_MW:
        units = ", ".join((*POWER_IN_MW, *ENERGY_IN_MWH))
        raise NotReadError(f"The quantities are in {quoted(unit)}; these units are read: {units}.")
    return number_of(text, POWER_IN_MW[unit])


def price_in_eur(series: Node, text: str) -> float | str | None:
    """Per MWh, or for capacity per MW."""
    if (currency := series.get(CURRENCY, "EUR").upper()) != "EUR":
        raise NotReadError(f"The currency is {quoted(currency)}, and only EUR is read.")
    unit = series.get(PRICE_UNIT, "MWH").upper()
    if (size := ENERGY_IN_MWH.get(unit) or POWER_IN_MW.get(unit)) is None:
        raise NotReadError(f"The prices are per {quoted(unit)}; those per MWH or MAW are read.")
    return number_of(text, 1 / size)


def with_series_apart(reading: Reading) -> Reading:
    """Series that no code tells apart, such as single contracts, are numbered in `detail`."""
    tables, notes = dict(reading.tables), list(reading.notes)
    for name, frame in reading.tables.items():
        key = list(TABLES[name].key)
        if not (is_further := frame.duplicated(key)).any():
            continue
        number = "series=" + (frame.groupby(key, dropna=False).cumcount() + 1).astype("str")
        detail: pd.Series = (frame["detail"] + "|").fillna("") + number
        tables[name] = frame.assign(detail=detail.where(is_further, frame["detail"]))
        notes.append(
            f"{reading.path}, line {frame.loc[is_further, LINE].iloc[0]}: "
            f"{counted(int(is_further.sum()), 'row')} of {name} repeat the codes and times of an "
            "earlier series. They are kept apart, with series=2 and so on in `detail`."
        )
    return replace(reading, tables=tables, notes=notes)
