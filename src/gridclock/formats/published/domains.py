"""Flow-based domains as JAO publishes them for Core, and as they were published for CWE."""

import re
from dataclasses import replace
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.core.calendar import HOUR
from gridclock.core.errors import InputError
from gridclock.formats.published.layout import Layout, Result, as_table, numbered_periods
from gridclock.formats.tabular.identifiers import as_text
from gridclock.formats.tabular.mapping import stacked
from gridclock.formats.tabular.sheet import Dialect, Sheet, quoted
from gridclock.tables import TABLES

CENTRAL_EUROPE = ZoneInfo("Europe/Brussels")
SENSES = {"direct": "forward", "opposite": "backward"}
HUB = re.compile(r"(?i)ptdf[\W_]+(.+)")
CWE_ZONE = re.compile(r"(?i)(?:ptdf[\W_]*)?(AT|BE|DE|FR|NL|ALBE|ALDE)")
TERMS = {"limit_mw": "fmax", "frm_mw": "frm", "f0_mw": "fcore", "fuaf_mw": "fuaf", "amr_mw": "amr"}
"""Our names for the terms of RAM, and JAO's."""


def read_jao(sheet: Sheet, dialect: Dialect) -> Result:
    """Rows make a domain only with their time and PTDFs; without, they are kept as margins.

    A hub whose column is empty is no part of the domain. With zeros it would trade without limit.
    """
    ptdfs = _ptdfs(sheet, HUB)
    for ours in [ours for ours, theirs in ptdfs.items() if sheet[theirs].isna().all()]:
        sheet = sheet.noting(f"{sheet.name}: {quoted(ptdfs.pop(ours))} is empty, and was left out.")
    time = sheet.find("dateTimeUtc", "time")
    table = "fb_domain" if ptdfs and time else "reported_margins"
    sense = as_text(sheet["direction"])
    columns = {"cnec": _jao_names(sheet, time), "sense": sense.str.lower().replace(SENSES)}
    renamed = {
        "time": time,
        "branch": "cneName",
        "outage": "contName",
        "ram_mw": "ram",
        "presolved": "presolved",
        **TERMS,
        **ptdfs,
    }
    renamed = {ours: theirs for ours, theirs in renamed.items() if TABLES[table].find(ours)}
    columns["sense"] = columns["sense"].mask(columns["sense"] == "na")
    sheet = sheet.recast(columns, **renamed)
    if table == "reported_margins":
        lack = "PTDFs" if not ptdfs else "dateTimeUtc"
        sheet = sheet.noting(f"{sheet.name}: with no {lack} these rows make no fb_domain.")
    return as_table(table, sheet, replace(dialect, zone=ZoneInfo("UTC")))


def _jao_names(sheet: Sheet, time: str | None) -> pd.Series:
    if sheet.has("id"):
        return sheet["id"]
    return _numbered(as_text(sheet[time]) if time else pd.Series(0, sheet.cells.index))


def read_cwe_domain(sheet: Sheet, dialect: Dialect) -> Result:
    sheet, time = _hours(sheet, dialect, "RAM")
    columns = {"time": time, "cnec": _numbered(time)}
    ptdfs = _ptdfs(sheet, CWE_ZONE)
    sheet = sheet.flawed(sheet.cells[list(ptdfs.values())].isna().any(axis=1), "A PTDF is missing.")
    return as_table("fb_domain", sheet.recast(columns, ram_mw="RAM", **ptdfs), dialect)


def read_cwe_vertices(sheet: Sheet, dialect: Dialect) -> Result:
    sheet, time = _hours(sheet, dialect)
    long = stacked(sheet, list(_ptdfs(sheet, CWE_ZONE).values()))
    columns = {
        "time": time.take(long["row"]).array,
        "vertex": (time.groupby(time).cumcount() + 1).take(long["row"]).array,
        "zone": long["header"].str.upper(),
        "net_position_mw": long["cell"],
    }
    vertices = long.recast(columns).labelled({"net_position_mw": long["header"]})
    tables, notes = as_table("reported_vertices", vertices, dialect)
    if tables["reported_vertices"]["net_position_mw"].abs().max() <= 1:
        raise InputError("These are PTDFs, with no column RAM.", "Add it.", sheet.place())
    return tables, notes


def _hours(sheet: Sheet, dialect: Dialect, *used: str) -> tuple[Sheet, pd.Series]:
    known = {*map(sheet.find, ("Date", "Period", *used)), *_ptdfs(sheet, CWE_ZONE).values()}
    notes = (f"{sheet.name}: {quoted(h)} was ignored." for h in sheet.cells if h not in known)
    numbers = pd.to_numeric(as_text(sheet["Period"]), errors="coerce").astype("float64")
    european = replace(dialect, zone=CENTRAL_EUROPE, day_first=dialect.day_first is not False)
    whole = numbers.where((numbers % 1 == 0) & (numbers.abs() < 100))
    return numbered_periods(sheet.noting(*notes), "Date", whole, HOUR, european)


def _ptdfs(sheet: Sheet, pattern: re.Pattern[str]) -> dict[str, str]:
    found = filter(None, map(pattern.fullmatch, sheet.cells))
    return {f"ptdf_{hub[1].upper()}": hub[0] for hub in found}


def _numbered(time: pd.Series) -> pd.Series:
    """Names for rows that have none: c0, c1, ... in each period."""
    return "c" + time.groupby(time, dropna=False).cumcount().astype("str")


JAO = Layout("JAO Core domain", ("cneName", "direction", "ram"), read_jao)
CWE_DOMAIN = Layout("CWE domain", ("Date", "Period", "BE", "DE", "FR", "RAM"), read_cwe_domain)
CWE_VERTICES = Layout("CWE vertices", ("Date", "Period", "BE", "DE", "FR"), read_cwe_vertices)
