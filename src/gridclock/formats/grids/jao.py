"""The Core static grid model, a workbook of lines, tie-lines and transformers that JAO publishes.

It names substations and no nodes. Each voltage level of a substation becomes a bus.
"""

import re
from collections.abc import Mapping
from math import sqrt
from unicodedata import normalize

import numpy as np
import pandas as pd

from gridclock.core.errors import InputError
from gridclock.formats.grids.notes import BASE_MVA, Notes, grid_reading, joined, usable_branches
from gridclock.formats.reading import Reading
from gridclock.formats.tabular.sheet import Sheet, plain
from gridclock.tables.frames import FILE, LINE

ZONES = {
    "AT": ("apg", "vuen"),
    "BE": ("elia",),
    "CZ": ("ceps",),
    "DE": ("50hertz", "amprion", "tennetgmbh", "transnetbw", "creos"),
    "FR": ("rte",),
    "HR": ("hops",),
    "HU": ("mavir",),
    "NL": ("tennetnl",),
    "PL": ("pse",),
    "RO": ("tel", "transelectrica"),
    "SI": ("eles",),
    "SK": ("seps",),
}
"""The bidding zones, with the start of their TSOs' names. Luxembourg is in Germany's."""
OUTSIDE = "outside"
VOLTAGE_LEVELS = {380: 400, 410: 400, 420: 400, 225: 220, 231: 220, 235: 220, 240: 220, 245: 220}
CURRENTS = re.compile(r"period\d|fixed|(dlr)?(min|max)")
"""The columns of which the least is the limit."""
SAME_LINE = 0.1
"""Two TSOs whose reactances for a tie-line differ by less than this share both give the whole."""


def is_static_grid(sheets: Mapping[str, Sheet]) -> bool:
    return "Lines" in sheets and sheets["Lines"].has("NE_name", "EIC_Code", "TSO")


def read_static_grid(name: str, sheets: Mapping[str, Sheet]) -> Reading:
    notes = Notes(name)
    notes.add(
        "the model has no units or loads. Buses are matched by their substations' names, and a "
        "limit is the least of an element's currents, whatever the season."
    )
    lines = _lines(sheets["Lines"], notes)
    ties = _merged(_lines(sheets["Tielines"], notes), notes) if "Tielines" in sheets else lines[:0]
    buses = _buses(lines, ties)
    parts = [lines, ties]
    if "Transformers" in sheets:
        parts.append(_transformers(sheets["Transformers"], buses, notes))
    notes.on(sorted(sheets.keys() - {"Lines", "Tielines", "Transformers"}), "sheet", "not read")
    rows = joined(*parts)
    rows = rows.assign(
        from_bus=rows["start"].map(buses["bus"]), to_bus=rows["end"].map(buses["bus"])
    )
    is_usable = rows[["from_bus", "to_bus", "x_pu"]].notna().all(axis=1) & (
        rows["start"] != rows["end"]
    )
    notes.on(rows["name"][~is_usable], "element", "left out for want of two buses or a reactance")
    rows = rows[is_usable]
    repeat = rows.groupby("name").cumcount()
    branch = rows["name"].mask(repeat > 0, rows["name"] + " #" + (repeat + 1).astype(str))
    tables = {"buses": buses, "branches": usable_branches(rows.assign(branch=branch), notes)}
    return grid_reading("JAO static grid", tables, notes)


def _column(sheet: Sheet, start: str) -> pd.Series:
    for name in sheet.cells:
        if plain(name).startswith(plain(start)):
            return sheet.cells[name]
    remedy = "Load the workbook as JAO publishes it."
    raise InputError(f"There is no column {start}.", remedy, sheet.place())


def _text(sheet: Sheet, start: str) -> pd.Series:
    return _column(sheet, start).astype("str").fillna("").str.split().str.join(" ")


def _numbers(sheet: Sheet, cells: pd.Series, notes: Notes) -> pd.Series:
    text = cells.astype("str").fillna("").str.strip()
    numbers = pd.to_numeric(text.str.replace(",", "."), errors="coerce")
    lines = sheet.lines[(numbers.isna() & (text != "")).to_numpy()]
    notes.on(lines, "line", f"of {sheet.name} whose {cells.name} is no number, and is left out")
    return numbers


def _elements(sheet: Sheet, name: str, kv: pd.Series, notes: Notes) -> pd.DataFrame:
    rated = [column for column in sheet.cells if CURRENTS.match(plain(column))]
    amperes = pd.concat([_numbers(sheet, sheet.cells[n], notes) for n in rated] or [kv * 0], axis=1)
    columns = {
        "name": _text(sheet, name),
        "eic": _text(sheet, "EIC_Code"),
        "tso": _text(sheet, "TSO"),
        "zone": _text(sheet, "TSO").map(_zone_of),
        "x_pu": _numbers(sheet, _column(sheet, "Reactance"), notes)
        * BASE_MVA
        / kv.where(kv > 0) ** 2,
        "limit_mw": (amperes.where(amperes > 0).min(axis=1) * sqrt(3) * kv / 1000).round(3),
        FILE: sheet.name,
        LINE: sheet.lines,
    }
    return pd.DataFrame(columns)


def _lines(sheet: Sheet, notes: Notes) -> pd.DataFrame:
    kv = _numbers(sheet, _column(sheet, "Voltage_level"), notes)
    first, second = (_text(sheet, f"Substation_{n}") for n in "12")
    return _elements(sheet, "NE_name", kv, notes).assign(
        first=first, second=second, level=_level(kv), start=_key(first, kv), end=_key(second, kv)
    )


def _merged(ties: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Both TSOs list a tie-line under one EIC code: some the whole of it, some their own part."""
    is_pair = ties["eic"].str.len().eq(16) & (ties.groupby("eic")["eic"].transform("size") == 2)
    is_pair &= ties.groupby("eic")["tso"].transform("nunique") == 2
    both = ties.groupby(ties["eic"].where(is_pair, ties.index.astype(str)), sort=False)
    low, high, total = (both["x_pu"].transform(how) for how in ("min", "max", "sum"))
    is_in_parts = is_pair & (high - low > SAME_LINE * high)
    is_first = both.cumcount() == 0
    fate = "whose two TSOs give unlike reactances, which are added up"
    notes.on(ties["name"][is_in_parts & is_first], "tie-line", fate)
    fate = "whose two TSOs give like reactances, taken as the whole line's"
    notes.on(ties["name"][is_pair & ~is_in_parts & is_first], "tie-line", fate)
    merged = ties.assign(
        x_pu=high.mask(is_in_parts, total), limit_mw=both["limit_mw"].transform("min")
    )
    return merged[is_first]


def _buses(lines: pd.DataFrame, ties: pd.DataFrame) -> pd.DataFrame:
    """By their key. One that only a tie-line names lies in the other country of its EIC code."""
    own = joined(_ends(lines, "start", "first"), _ends(lines, "end", "second"))
    known = own.drop_duplicates("key").set_index("key")["zone"]
    countries = ties["eic"].str.extract(r"^10T-([A-Z]{2})-([A-Z]{2})-").replace("LU", "DE")
    abroad = countries[1].where(countries[0] == ties["zone"], countries[0]).fillna(OUTSIDE)
    starts_abroad = ties["end"].map(known) == ties["zone"]
    far = joined(
        _ends(ties, "start", "first").assign(zone=abroad.where(starts_abroad, ties["zone"])),
        _ends(ties, "end", "second").assign(zone=abroad.mask(starts_abroad, ties["zone"])),
    )
    buses = joined(own, far).dropna(subset="key").drop_duplicates("key").set_index("key")
    return buses.assign(bus=buses["name"] + " " + buses["level"], cri_zone=buses["zone"])


def _ends(lines: pd.DataFrame, key: str, name: str) -> pd.DataFrame:
    return lines[["zone", "level", FILE, LINE]].assign(key=lines[key], name=lines[name])


def _transformers(sheet: Sheet, buses: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Each stands in the substation of its zone that has the longest name within its own."""
    primary, secondary = (
        _numbers(sheet, _column(sheet, n), notes) for n in ("Primary", "Secondary")
    )
    rows = _elements(sheet, "Full Name", primary, notes)
    stations = buses["name"].map(_spelling).groupby(buses["zone"]).unique()
    found = [
        max((s for s in stations.get(zone, ()) if s in _spelling(name)), key=len, default="")
        for name, zone in zip(rows["name"], rows["zone"], strict=True)
    ]
    station = pd.Series(found, rows.index, dtype="str")
    notes.add("transformers are at their neutral taps, and their phase shifts are not read.")
    return rows.assign(start=_key(station, primary), end=_key(station, secondary))


def _zone_of(tso: str) -> str:
    return next(
        (zone for zone, tsos in ZONES.items() if plain(tso).startswith(tsos)), tso or OUTSIDE
    )


def _level(kv: pd.Series) -> pd.Series:
    return kv.round().replace(VOLTAGE_LEVELS).map("{:g}".format).astype("str")


def _key(station: pd.Series, kv: pd.Series) -> pd.Series:
    spelt = station.map(_spelling).astype("str")
    return (spelt + " " + _level(kv)).where((spelt != "") & np.isfinite(kv))


def _spelling(name: str) -> str:
    """One for Dürnrohr, Duernrohr and DURNROHR."""
    letters = re.sub(r"[^a-z0-9]", "", normalize("NFKD", name.casefold().replace("ł", "l")))
    return re.sub(r"([aou])e", r"\1", letters)
