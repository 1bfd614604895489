"""Readers and writers of files."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from gridclock.formats.reading import Reading
from gridclock.settings import Settings
from gridclock.tables import TABLES
from gridclock.tables.frames import FILE, LINE, columns_of, concat, conform


def read_paths(paths: Iterable[Path], settings: Settings) -> list[Reading]:
    """Read files, and the files in folders."""
    files = [
        file for path in paths for file in (sorted(path.glob("*.csv")) if path.is_dir() else [path])
    ]
    return [_read_csv(file) for file in files if file.stem in TABLES]


def combine(readings: Iterable[Reading]) -> dict[str, pd.DataFrame]:
    """One frame for each table."""
    frames: dict[str, list[pd.DataFrame]] = {}
    for reading in readings:
        for name, frame in reading.tables.items():
            frames.setdefault(name, []).append(frame)
    return {name: concat(TABLES[name], group) for name, group in frames.items()}


def _read_csv(path: Path) -> Reading:
    table = TABLES[path.stem]
    frame = pd.read_csv(path, dtype=str, keep_default_na=False, na_values=[""])
    for column in columns_of(table, frame.columns):
        if column.kind == "flag" and column.name in frame:
            frame[column.name] = frame[column.name].str.lower().map({"true": True, "false": False})
    frame = frame.assign(**{FILE: str(path), LINE: frame.index + 2})
    return Reading(path, "CSV", {table.name: conform(table, frame)})
