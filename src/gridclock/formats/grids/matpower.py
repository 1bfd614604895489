"""MATPOWER case files, format version 2. The file is parsed as data and never run."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd

from gridclock.core.errors import InputError, Place
from gridclock.formats.reading import Reading
from gridclock.tables import TABLES
from gridclock.tables.frames import FILE, LINE, conform

DEFAULT_START = datetime(2026, 1, 1, tzinfo=UTC)
COLUMNS = {
    "bus": {"bus": 0, "type": 1, "load": 2, "shunt": 4, "area": 6},
    "gen": {"bus": 0, "status": 7, "max": 8, "min": 9},
    "branch": {"from": 0, "to": 1, "x": 3, "rating": 5, "tap": 8, "shift": 9, "status": 10},
    "dcline": {"from": 0, "to": 1, "status": 2, "min": 9, "max": 10},
}
ISOLATED_BUS = 4
PIECEWISE_COST = 1
REMEDY = "Save the case again with MATPOWER's savecase."


def is_case(content: bytes) -> bool:
    return re.search(r"^\s*\w+\.bus\s*=\s*\[", _decode(content), re.MULTILINE) is not None


def read_case(name: str, content: bytes, start: datetime | None = None) -> Reading:
    """The grid, and its loads as one hour from `start`. Areas become zones."""
    text = re.sub(r"%.*", "", _decode(content))
    _refuse_code(name, text)
    bus, gen, branch, dcline = (_frame(name, text, matrix) for matrix in COLUMNS)
    gen = gen.assign(cost=_costs(name, text, gen))
    isolated = bus.loc[bus["type"] == ISOLATED_BUS, "bus"]
    bus = bus[bus["type"] != ISOLATED_BUS]
    gen, branch, dcline = (_in_service(frame, isolated) for frame in (gen, branch, dcline))
    time = start or DEFAULT_START
    tables = {
        "buses": bus.assign(zone=bus["area"]),
        "branches": _branches(branch, _base_mva(name, text)),
        "dc_links": _links(dcline),
        "units": _units(gen),
        "loads": bus.assign(time=time, mw=bus["load"] + bus["shunt"]).query("mw != 0"),
    }
    notes = [
        f"{name}: the case has no date; its loads are taken for the hour from {time.isoformat()}.",
        f"{name}: each unit's cost is the mean slope of its cost curve between Pmin and Pmax.",
    ]
    typed = {t: conform(TABLES[t], f.assign(**{FILE: name})) for t, f in tables.items() if len(f)}
    return Reading(Path(name), "MATPOWER case", typed, notes)


def _decode(content: bytes) -> str:
    """Only comments and names can be other than ASCII, and neither is read."""
    is_utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    text = content.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
    return re.sub(r"\r\n?", "\n", text)


def _line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _refuse_code(name: str, text: str) -> None:
    """Some cases convert ohms or kW in code below their matrices; unconverted, they mislead."""
    if found := re.search(r"^[ \t]*\w+\.(bus|gen|branch|gencost)\s*\(.*\)\s*=", text, re.MULTILINE):
        place = Place(name, _line_at(text, found.start()))
        raise InputError("This line changes the case in code, which is not run.", REMEDY, place)


def _base_mva(name: str, text: str) -> float:
    found = re.search(r"\.baseMVA\s*=\s*(\d+\.?\d*(?:[eE][-+]?\d+)?)\s*(;|$)", text, re.MULTILINE)
    if not found or not float(found[1]):
        raise InputError("The case has no positive number as baseMVA.", REMEDY, Place(name))
    return float(found[1])


def _rows(name: str, text: str, matrix: str) -> Iterator[tuple[int, list[float]]]:
    found = re.search(rf"\w+\.{matrix}\s*=\s*\[([^\]=]*)(\]?)", text)
    if not found:
        return
    line = _line_at(text, found.start(1))
    if not found[2]:
        problem = f"The matrix {matrix} is not closed."
        raise InputError(problem, "Check that the file is whole.", Place(name, line))
    for row in re.findall(r"(?:\.\.\..*\n|[^;\n])*[;\n]?", found[1]):
        if cells := re.sub(r"\.\.\..*|[,;]", " ", row).split():
            yield line, [_number(cell, Place(name, line)) for cell in cells]
        line += row.count("\n")


def _number(cell: str, place: Place) -> float:
    try:
        return float(cell)
    except ValueError:
        raise InputError(f'"{cell}" is not a number.', REMEDY, place) from None


def _frame(name: str, text: str, matrix: str) -> pd.DataFrame:
    """The columns that matter, with the row's number as `id` and identifiers as text."""
    rows, columns = list(_rows(name, text, matrix)), COLUMNS[matrix]
    if not rows and matrix != "dcline":
        raise InputError(f"The case has no rows of {matrix}.", REMEDY, Place(name))
    width = max(max(columns.values()) + 1, len(rows[0][1]) if rows else 0)
    for line, cells in rows:
        if len(cells) != width:
            problem = f"This row of {matrix} has {len(cells)} numbers, not {width}."
            raise InputError(problem, REMEDY, Place(name, line))
    numbers = np.array([cells for _, cells in rows]).reshape(-1, width)
    frame = pd.DataFrame({column: numbers[:, n] for column, n in columns.items()})
    for column in frame.columns.intersection(["bus", "from", "to", "area"]):
        frame[column] = [f"{value:.15g}" for value in frame[column]]
    numbers_from_1 = (frame.index + 1).astype(str)
    return frame.assign(id=numbers_from_1, **{LINE: [line for line, _ in rows]})


def _in_service(frame: pd.DataFrame, isolated: pd.Series) -> pd.DataFrame:
    ends = frame[frame.columns.intersection(["bus", "from", "to"])]
    return frame[(frame["status"] > 0) & ~ends.isin(list(isolated)).any(axis=1)]


def _branches(branch: pd.DataFrame, base_mva: float) -> pd.DataFrame:
    """A tap of 0 stands for 1, and a rating of 0 for no limit."""
    return branch.assign(
        branch="branch" + branch["id"],
        from_bus=branch["from"],
        to_bus=branch["to"],
        x_pu=branch["x"] * branch["tap"].replace(0, 1) * 100 / base_mva,
        limit_mw=branch["rating"].replace([0, np.inf], np.nan),
        shift_deg=branch["shift"],
    )


def _links(dcline: pd.DataFrame) -> pd.DataFrame:
    return dcline.assign(
        link="dcline" + dcline["id"],
        from_bus=dcline["from"],
        to_bus=dcline["to"],
        limit_mw=dcline[["min", "max"]].abs().max(axis=1),
    )


def _units(gen: pd.DataFrame) -> pd.DataFrame:
    return gen.assign(
        unit="gen" + gen["id"],
        kind="thermal",
        max_mw=gen["max"].clip(lower=0),
        min_mw=gen["min"],
        cost_eur_mwh=gen["cost"],
    )


def _costs(name: str, text: str, gen: pd.DataFrame) -> list[float]:
    """Rows beyond the generators' number price reactive power."""
    rows = list(_rows(name, text, "gencost"))
    if not rows:
        return [0.0] * len(gen)
    if len(rows) < len(gen):
        problem = f"gencost has {len(rows)} rows for {len(gen)} generators."
        raise InputError(problem, REMEDY, Place(name, rows[-1][0]))
    return [
        _mean_slope(cells, low, high, Place(name, line))
        for (line, cells), low, high in zip(rows, gen["min"], gen["max"], strict=False)
    ]


def _mean_slope(cells: list[float], low: float, high: float, place: Place) -> float:
    is_piecewise, terms = cells[0] == PIECEWISE_COST, cells[4:]
    count = cells[3] * (2 if is_piecewise else 1) if terms else 0
    if not 1 <= count <= len(terms):
        raise InputError("This cost curve lacks some of its terms.", REMEDY, place)
    terms, ends = terms[: int(count)], [low, high if low < high < np.inf else low + 1]
    at_low, at_high = (
        np.interp(ends, terms[::2], terms[1::2]) if is_piecewise else np.polyval(terms, ends)
    )
    return round(float((at_high - at_low) / (ends[1] - ends[0])), 9)
