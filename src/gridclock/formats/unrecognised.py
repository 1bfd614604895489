"""A file that no reader takes, and what would make it readable."""

from difflib import get_close_matches
from pathlib import Path

from gridclock.formats.reading import Reading
from gridclock.tables import TABLES

UNRECOGNISED = "not recognised"
OR_MAP_IT = "or map its layout under [files.sources] in gridclock.toml."


def unrecognised(path: Path, remedy: str | None = None) -> Reading:
    if remedy is None:
        close = get_close_matches(path.stem.lower(), TABLES, n=1)
        remedy = f"Name a table's file after it, such as {close[0] if close else 'bids'}.csv"
    advice = f"{remedy}, {OR_MAP_IT}"
    note = f"{path}: not recognised, so not read. {advice}"
    return Reading(path, UNRECOGNISED, {}, [note], advice=advice)
