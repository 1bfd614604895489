"""A file that no reader takes: what it is, and what would make it readable."""

import re
from difflib import get_close_matches
from pathlib import Path

from gridclock.formats.files import File
from gridclock.formats.markup import is_xml, root_name
from gridclock.formats.reading import Reading
from gridclock.settings.files import FileSettings
from gridclock.settings.loading import FILE_NAME
from gridclock.tables import TABLES

UNRECOGNISED = "not recognised"
OR_MAP_IT = "or map its layout under [files.sources] in gridclock.toml."
TABLE_FORMATS = "Tables are read from CSV, JSON, Parquet, xlsx, xls and ods."
GRID_FORMATS = "Grids are read from CGMES, UCTE-DEF, PSS/E, XIIDM, PyPSA, POMATO and MATPOWER."
XML_FORMATS = "XML is read if it is an ENTSO-E market document, CGMES or XIIDM."
UNPACK = "Unpack it first: only zip and gzip are opened."
AS_CASE = "A MATPOWER case is read if it spells out its bus, gen and branch: use savecase."
SIGNATURES = (
    (rb"MATLAB 7\.3 MAT-file", "a MAT-file of version 7.3", "Save it with the option -v7."),
    (rb"MATLAB \d\.\d MAT-file", "a MAT-file with no case", AS_CASE),
    (rb"(\s*%.*\n)*+\s*function\b.*=", "MATLAB code with no case", AS_CASE),
    (rb"\x89HDF|CDF[\x01\x02\x05]", "a netCDF or HDF5 file", GRID_FORMATS),
    (rb"%PDF", "a PDF document", TABLE_FORMATS),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "a picture", TABLE_FORMATS),
    (rb"SQLite format 3|(?s:.{8})DUCK", "a database", TABLE_FORMATS),
    (rb"ARROW1|FEA1", "an Arrow or Feather file", TABLE_FORMATS),
    (rb"7z\xbc\xaf|Rar!|BZh\d|\xfd7zXZ|\x28\xb5\x2f\xfd|(?s:.{257})ustar", "an archive", UNPACK),
    (rb"PK\x03\x04|\xd0\xcf\x11\xe0", "an office document with no sheets", TABLE_FORMATS),
    (rb"(?i)\s*<(!doctype )?html", "a web page", "Download the data file that it links to."),
)
"""How well-known files start, what they are, and what to do."""


def unrecognised(
    path: Path, remedy: str | None = None, rules: FileSettings | None = None
) -> Reading:
    """What may be a table, under a name and a header that do not say which.

    `rules` are given if none of their sources matches its name.
    """
    advice = f"{remedy or _rename(path)}, {OR_MAP_IT}"
    if rules and rules.sources:
        patterns = ", ".join(f'"{source.match}"' for source in rules.sources.values())
        advice += f" Its name fits no `match` there: {patterns}."
    if path.name.lower().startswith(FILE_NAME) or path.suffix.lower() == ".toml":
        advice = f"Settings count only in {FILE_NAME}, in a workspace or in the input of `compute`."
    note = f"{path}: not recognised, so not read. {advice}"
    return Reading(path, UNRECOGNISED, {}, [note], refusal=("This file is not recognised.", advice))


def not_read(path: Path, what: str, advice: str) -> Reading:
    """A sound file of a kind for which there is no reader."""
    problem = f"This file, {what}, is not read."
    return Reading(
        path, UNRECOGNISED, {}, [f"{path}: {problem} {advice}"], refusal=(problem, advice)
    )


def other_format(file: File) -> Reading | None:
    """A file whose first bytes show that it is no table."""
    for signature, what, advice in SIGNATURES:
        if re.match(signature, file.content):
            return not_read(file.path, what, advice)
    if is_xml(file):
        return not_read(file.path, f"XML with the root element {root_name(file)}", XML_FORMATS)
    return None


def _rename(path: Path) -> str:
    close = get_close_matches(path.stem.lower(), TABLES, n=1)
    return f"Name a table's file after it, such as {close[0] if close else 'bids'}.csv"
