"""Settle what counts when the files of one load overlap, whatever their order."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from gridclock.formats.reading import Edition, Reading
from gridclock.formats.tabular.defects import defect_notes, with_distinct_keys
from gridclock.tables import TABLES
from gridclock.tables.frames import is_rising
from gridclock.tables.spec import Table


def reconcile(readings: Iterable[Reading]) -> list[Reading]:
    """Plain files first, then documents from old to new; a newer document wins over all before."""
    readings = _without_copies(readings)
    plain = [reading for reading in readings if reading.edition is None]
    documents = sorted(((r.edition, r) for r in readings if r.edition), key=lambda p: p[0].age)
    readings = plain + _current(documents)
    for name in {name for reading in readings for name in reading.tables}:
        holders = [n for n, r in enumerate(readings) if name in r.tables and len(r.tables[name])]
        if len(holders) > 1:
            settled = _without_overlap(TABLES[name], [readings[n] for n in holders])
            for position, reading in zip(holders, settled, strict=True):
                readings[position] = reading
    return readings


def _passed_over(reading: Reading, why: str) -> Reading:
    return replace(reading, tables={}, notes=[f"{reading.path}: {why}"])


def _without_copies(readings: Iterable[Reading]) -> list[Reading]:
    """The same bytes under two names may be two tables, or be mapped apart: compare the rows."""
    seen: dict[str, list[Reading]] = {}
    kept = []
    for reading in readings:
        earlier = seen.setdefault(reading.sha256, [])
        original = next((other for other in earlier if _is_copy(reading, other)), None)
        kept.append(_passed_over(reading, f"a copy of {original.path}.") if original else reading)
        earlier.append(reading)
    return kept


def _is_copy(one: Reading, other: Reading) -> bool:
    def own(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.drop(columns=["_file", "defect"], errors="ignore")

    is_alike = bool(one.rows) and one.tables.keys() == other.tables.keys()
    return is_alike and all(own(f).equals(own(other.tables[n])) for n, f in one.tables.items())


def _current(documents: list[tuple[Edition, Reading]]) -> list[Reading]:
    """The highest revision stands. A sender who reuses a number corrects the same period only."""
    by_identity: dict[str, list[tuple[Edition, Reading]]] = {}
    for edition, reading in documents:
        if reading.tables:
            by_identity.setdefault(edition.identity, []).append((edition, reading))
    current = []
    for edition, reading in documents:
        rivals = [
            (other, its)
            for other, its in by_identity.get(edition.identity, ())
            if other.revision > edition.revision or _overlap(edition, other)
        ]
        _, last = max(reversed(rivals), key=lambda p: p[0].revision, default=(edition, reading))
        stands = last is reading or not reading.tables
        current.append(reading if stands else _passed_over(reading, f"replaced by {last.path}."))
    return current


def _overlap(one: Edition, other: Edition) -> bool:
    return not (one.period and other.period) or one.period.overlaps(other.period)


def _without_overlap(table: Table, readings: list[Reading]) -> list[Reading]:
    """A repeat between two plain files is a fault: of the row if it is a bid, else for the gate."""
    frames = [reading.tables[table.name] for reading in readings]
    keys = pd.concat([frame[list(table.key)] for frame in frames], ignore_index=True)
    if is_rising(keys, keys) or not keys.duplicated().any():
        return readings
    owner = pd.Series(np.repeat(np.arange(len(frames)), list(map(len, frames))))
    newest = owner.groupby([keys[name] for name in keys], dropna=False).transform("max")
    is_document = np.array([reading.edition is not None for reading in readings])
    rows = pd.concat(frames, ignore_index=True)[(owner == newest) | ~is_document[newest]]
    distinct = with_distinct_keys(table, rows) if table.keeps_defects else rows
    settled = []
    for position, reading in enumerate(readings):
        own = distinct[owner[distinct.index] == position]
        notes = list(reading.notes)
        if table.keeps_defects:
            repeats = own["defect"][rows["defect"][own.index].isna()].dropna()
            notes += defect_notes(str(reading.path), repeats.tolist())
        tables = reading.tables | {table.name: own[frames[position].columns].reset_index(drop=True)}
        settled.append(replace(reading, tables=tables, notes=notes))
    return settled
