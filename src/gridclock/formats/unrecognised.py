"""A file that no reader takes, and what would make it readable."""

from difflib import get_close_matches
from pathlib import Path

from gridclock.formats.reading import Reading
from gridclock.settings.loading import FILE_NAME
from gridclock.tables import TABLES

UNRECOGNISED = "not recognised"
OR_MAP_IT = "or map its layout under [files.sources] in gridclock.toml."


def unrecognised(path: Path, remedy: str | None = None) -> Reading:
    advice = f"{remedy or _rename(path)}, {OR_MAP_IT}"
    if path.name.lower().startswith(FILE_NAME) or path.suffix.lower() == ".toml":
        advice = f"Settings count only in {FILE_NAME}, in a workspace or in the input of `compute`."
    note = f"{path}: not recognised, so not read. {advice}"
    return Reading(path, UNRECOGNISED, {}, [note], advice=advice)


def _rename(path: Path) -> str:
    close = get_close_matches(path.stem.lower(), TABLES, n=1)
    return f"Name a table's file after it, such as {close[0] if close else 'bids'}.csv"
