"""Read the files and folders that a user names."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import pandas as pd

from gridclock.core.errors import InputError, Place
from gridclock.core.paths import is_dir, is_file
from gridclock.formats.files import File, is_litter, printable, read_file
from gridclock.formats.grids import cgmes
from gridclock.formats.grids.readers import is_case
from gridclock.formats.reading import Reading
from gridclock.formats.recognition import Reader
from gridclock.formats.reconciling import reconcile
from gridclock.formats.sheets import dialect_of
from gridclock.formats.tabular.binary import frame_sheet
from gridclock.formats.tabular.mapping import read_mapped
from gridclock.formats.tabular.totals_rows import without_unit_and_total_rows
from gridclock.settings import Settings
from gridclock.settings.files import NO_MAPPING
from gridclock.settings.loading import FILE_NAME, MARKER
from gridclock.tables import TABLES, table_named
from gridclock.tables.frames import concat

Progress = Callable[[int, int, Path], None]
"""Told, before each file, how many are done, how many there are, and which is next."""


def read_paths(
    paths: Iterable[Path],
    settings: Settings,
    subfolders: bool = False,
    progress: Progress | None = None,
) -> list[Reading]:
    """Read files, and the files in folders.

    A file that is not recognised is an error if it was named, and a note if it lay in a folder.
    """
    paths = list(dict.fromkeys(paths))
    found = list(dict.fromkeys(one for path in paths for one in _listed(path, subfolders)))
    readings: list[Reading] = []
    profiles: dict[Path, list[File]] = {}
    for done, path in enumerate(found):
        if progress:
            progress(done, len(found), printable(path))
        if is_dir(path):
            readings += _read_folder(path, settings)
        elif cgmes.is_profile(file := read_file(path, settings.files)):
            profiles.setdefault(path.parent, []).append(file)
        else:
            readings += (read := list(Reader(settings).read(file)))
            if path in paths and all(r.refusal for r in read) and (refusal := read[0].refusal):
                raise InputError(*refusal, file.place)
    for place, files in cgmes.models(profiles):
        readings += Reader(settings).read_together(place, files)
    return reconcile(readings)


def combine(readings: Iterable[Reading]) -> dict[str, pd.DataFrame]:
    """One frame for each table."""
    frames: dict[str, list[pd.DataFrame]] = {}
    for reading in readings:
        for name, frame in reading.tables.items():
            frames.setdefault(name, []).append(frame)
    return {name: concat(TABLES[name], group) for name, group in frames.items()}


def read_frame(table: str, frame: pd.DataFrame, settings: Settings) -> Reading:
    """Read a pandas frame by the rules for files. In messages its rows count from 1."""
    spec, sheet = table_named(table), without_unit_and_total_rows(frame_sheet(table, frame))
    typed, notes = read_mapped(spec, sheet, NO_MAPPING, dialect_of(settings, NO_MAPPING))
    no_rows = [] if len(typed) else [f"{table}: the frame has no rows."]
    return Reading(Path(table), "frame", {table: typed}, notes + no_rows)


def _listed(path: Path, subfolders: bool) -> Iterator[Path]:
    """Files, and folders that are one grid model or that are not entered.

    A workspace is never entered: its own results would come back as supplied rows.
    """
    if not is_dir(path) or _is_workspace(path) or is_case(entry.name for entry in _entries(path)):
        yield path
        return
    for entry in _entries(path):
        if subfolders and not entry.is_symlink():
            yield from _listed(entry, subfolders)
        else:
            yield entry


def _is_workspace(path: Path) -> bool:
    return is_dir(path) and any(entry.name == MARKER for entry in _entries(path))


def _entries(folder: Path) -> list[Path]:
    try:
        entries = sorted(folder.iterdir())
    except OSError as error:
        problem = f"This folder cannot be opened: {error.strerror}."
        raise InputError(problem, "Check its permissions.", Place(str(folder))) from None
    return [entry for entry in entries if not is_litter(entry.name) and entry.name != FILE_NAME]


def _read_folder(folder: Path, settings: Settings) -> Iterable[Reading]:
    paths = [entry for entry in _entries(folder) if is_file(entry)]
    if is_case(path.name for path in paths):
        files = [read_file(path, settings.files) for path in paths]
        return Reader(settings).read_together(folder, files)
    return [Reading(folder, "folder", {}, [f"{folder}: the files in this folder were not read."])]
