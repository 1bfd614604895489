"""Dates and times as people and spreadsheets write them."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridclock.core.calendar import ALWAYS
from gridclock.formats.tabular.clock_change import localise
from gridclock.formats.tabular.sheet import Dialect, Fault, Parsed, by_distinct, faults, split_text
from gridclock.tables.frames import DTYPES

OFFSET_HOURS = {
    **dict.fromkeys(("z", "utc", "gmt", "wet"), 0),
    **dict.fromkeys(("cet", "mez", "west", "bst"), 1),
    **dict.fromkeys(("cest", "mesz", "eet"), 2),
    "eest": 3,
}
MONTHS = (
    "jan|jän",
    "feb|fév",
    "mar|mär|mrz|mrt|maa",
    "apr|avr",
    "may|mai|mei",
    "jun|juin",
    "jul|juil",
    "aug|aoû",
    "sep",
    "oct|okt",
    "nov",
    "dec|dez|déc",
)
DATE = r"(?P<a>\d{1,4}|\pL+)(?P<mark>[-./ ]) ?(?P<b>\d{1,2}|\pL+)[-./, ]+(?P<c>\d{4}|\d{1,2})\.?"
CLOCK = (
    r"(?P<hour>\d{1,2})(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?)?"
    r" ?(?P<half>am|pm)?(?: ?uhr| ?h)?"
)
ZONE = (
    rf"\(?(?P<zone>{'|'.join(OFFSET_HOURS)})?"
    r"(?:(?P<sign>[+-])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?)?\)?"
)
MOMENT = rf"^{DATE}(?:[t ;,_]+{CLOCK} ?{ZONE})?$"
REWRITES = {
    r"\s+": " ",
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ": "",
    r"(\d)(st|nd|rd|th)\b": r"\1",
    r" - .*| ?\(cet/cest\)$|\[.*\]$": "",  # a range starts at its first time
    r"^((?:19|20)\d\d)(\d\d)(\d\d)[t _]?(\d\d)(\d\d)(\d\d)(z|[+-].*)?$": r"\1-\2-\3 \4:\5:\6\7",
    r"^((?:19|20)\d\d)(\d\d)(\d\d)[t _]?(\d\d)(\d\d)(z|[+-].*)?$": r"\1-\2-\3 \4:\5\6",
    r"^((?:19|20)\d\d)(\d\d)(\d\d)( .*)?$": r"\1-\2-\3\4",
}
SPREADSHEET_EPOCH, UNIX_EPOCH = pd.Timestamp("1899-12-30"), pd.Timestamp("1970-01-01")
NAIVE = "datetime64[us]"


def read_times(cells: pd.Series, dialect: Dialect, series: pd.DataFrame | None = None) -> Parsed:
    """Moments in UTC. `series` holds the rest of the key, by which the repeated hour is told."""
    if isinstance(cells.dtype, pd.DatetimeTZDtype):
        return _in_range(cells.dt.tz_convert("UTC").astype(DTYPES["time"]), cells.notna(), [])
    clocks = read_clocks(cells, dialect)
    wall, offset = clocks["wall"], clocks["offset"]
    moments = (wall - offset).dt.tz_localize("UTC")
    found = faults(
        clocks["is_open"],
        "{} could have the day or the month first.",
        "Set `day_first` under [files] in gridclock.toml.",
        stops_the_file=True,
    )
    if (is_local := wall.notna() & offset.isna()).any():
        local = localise(wall.where(is_local), dialect.zone, series)
        moments, found = moments.mask(is_local, local.values), [*found, *local.faults]
    return _in_range(moments.astype(DTYPES["time"]), cells.notna(), found)


def read_clocks(cells: pd.Series, dialect: Dialect) -> pd.DataFrame:
    """What each cell's clock shows, its offset if it has one, and whether its date is open."""
    if cells.dtype.kind == "M" and getattr(cells.dt, "tz", None) is None:
        return _clocks(cells.astype(NAIVE), np.nan)
    text, typed = split_text(cells)
    if typed.notna().any():
        codes, distinct = pd.factorize(typed)
        spelled = pd.Series([*map(_spelled, distinct), None], dtype="str")
        text = text.fillna(spelled.take(codes).set_axis(text.index))
    return by_distinct(text, lambda distinct: _read_distinct(distinct, dialect))


def _spelled(cell: object) -> str:
    """A workbook holds a time as a fraction of a day, which may fall a millisecond short."""
    if isinstance(cell, datetime) and cell.tzinfo is None:
        return str(pd.Timestamp(cell).round("10ms").isoformat())
    return cell.isoformat() if isinstance(cell, date) else str(cell).removesuffix(".0")


def _in_range(moments: pd.Series, is_filled: pd.Series, found: list[Fault]) -> Parsed:
    margin = pd.Timedelta(days=366)
    moments = moments.where(moments.between(ALWAYS.start + margin, ALWAYS.end - margin))
    is_bad = (is_filled & moments.isna()).to_numpy(copy=True)
    for fault in found:
        is_bad[fault.rows] = False
    remedy = "Write it as 2026-03-10T14:15, with an offset if it is not local time."
    return Parsed(moments, [*found, *faults(is_bad, "{} is not a date and time.", remedy)])


def _clocks(wall: pd.Series, offset_hours: object, is_open: object = False) -> pd.DataFrame:
    minutes = (pd.Series(offset_hours, wall.index, dtype="float64") * 60).round()
    offset = pd.to_timedelta(minutes, unit="min").astype("timedelta64[us]")
    wall = wall.astype(NAIVE).where(wall.dt.year.between(1000, 9000))
    return pd.DataFrame({"wall": wall, "offset": offset, "is_open": is_open})


def _read_distinct(text: pd.Series, dialect: Dialect) -> pd.DataFrame:
    for zone, offset in (("UTC", 0.0), (None, np.nan)):
        try:
            moments = pa.array(text).cast(pa.timestamp("us", zone)).cast(pa.timestamp("us"))
        except pa.ArrowInvalid:
            continue
        return _clocks(pd.Series(moments.to_numpy(zero_copy_only=False)), offset)
    tidy = pa.array(text.str.normalize("NFKC").str.lower().str.replace("\u2212", "-"))
    for pattern, replacement in REWRITES.items():
        tidy = pc.replace_substring_regex(tidy, pattern, replacement)
    spelled, counted = _read_spelled(tidy, dialect), _read_counted(text)
    return spelled.mask(counted["wall"].notna(), counted, axis=0)


def _read_counted(text: pd.Series) -> pd.DataFrame:
    """A spreadsheet's days since 1900, which are local, or seconds or milliseconds since 1970."""
    digits = text.where(text.str.fullmatch(r"([3-6][0-9]{4}|1[0-9]{9}([0-9]{3})?)([.,][0-9]+)?"))
    count = digits.str.replace(",", ".").astype("float64")
    is_days = count < 1e5
    seconds = (count * 86_400).round().where(is_days, count.where(count < 1e10, count / 1000))
    epoch = pd.Series(UNIX_EPOCH, text.index).mask(is_days, SPREADSHEET_EPOCH)
    wall = epoch + pd.to_timedelta((seconds * 1000).round(), unit="ms")
    return _clocks(wall, np.where(is_days, np.nan, 0))


def _read_spelled(text: pa.Array, dialect: Dialect) -> pd.DataFrame:
    groups = pa.table([pc.extract_regex(text, MOMENT)], ["groups"])[0].combine_chunks()
    names = [group.name for group in groups.type]
    parts = pd.DataFrame(dict(zip(names, groups.flatten(), strict=True)), dtype="str")
    day, is_open = _days(parts, dialect)
    hour, minute, second = (_number(parts[n]).fillna(0) for n in ("hour", "minute", "second"))
    has_half = parts["half"].isin(["am", "pm"])
    is_clock = (minute < 60) & (second < 60) & ~(has_half & (hour > 12))
    hour = hour.mask(has_half, hour % 12 + 12 * (parts["half"] == "pm"))
    seconds = hour * 3600 + minute * 60 + second
    micro = (seconds * 1e6).round().where(is_clock & (seconds <= 86_400))
    stated = _number(parts["hours"]) + _number(parts["minutes"]).fillna(0) / 60
    stated = stated.mask(parts["sign"] == "-", -stated)
    offset = stated.fillna(parts["zone"].map(OFFSET_HOURS).astype("float64"))
    return _clocks(day + pd.to_timedelta(micro, unit="us"), offset, is_open)


def _days(parts: pd.DataFrame, dialect: Dialect) -> tuple[pd.Series, pd.Series]:
    """Dates with points have the day first. For others the column decides, else the setting."""
    a, b, c = (_number(parts[name]) for name in "abc")
    named_a, named_b = _month(parts["a"]), _month(parts["b"])
    year_first = a > 999
    either = ~year_first & a.notna() & b.notna() & (parts["mark"] != ".")
    day_votes, month_votes = (int((either & (n > 12)).sum()) for n in (a, b))
    day_first = dialect.day_first if day_votes == month_votes else day_votes > month_votes
    is_open = either & (a != b) & (a <= 12) & (b <= 12) & (day_first is None)
    month_first = named_a.notna() | (either & (day_first is False))
    dates = {
        "year": a.where(year_first, c.mask(c < 100, c + 2000)),
        "month": b.fillna(named_b).mask(month_first, a.fillna(named_a)),
        "day": c.where(year_first, a.mask(month_first, b)),
    }
    days = pd.to_datetime(pd.DataFrame(dates), errors="coerce").astype(NAIVE)
    return days.mask(is_open), is_open


def _number(text: pd.Series) -> pd.Series:
    digits = text.where(text.str.match("[0-9]")).str.replace(",", ".")
    return pd.Series(pa.array(digits).cast(pa.float64()).to_numpy(zero_copy_only=False))


def _month(text: pd.Series) -> pd.Series:
    def numbers(names: pd.Series) -> pd.Series:
        matches = [names.str.match(f"({starts})") for starts in MONTHS]
        return pd.Series(np.select(matches, range(1, 13), np.nan))

    return by_distinct(text, numbers)
