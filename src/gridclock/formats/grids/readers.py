"""Hand a file, or the files of a folder or zip, to the grid reader for its format."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path

from gridclock.core.calendar import localise
from gridclock.formats.files import File, Unpacker
from gridclock.formats.grids import (
    jao,
    matpower,
    matpower_binary,
    pomato,
    powsybl,
    pypsa,
    pypsa_files,
)
from gridclock.formats.grids.case_sheet import CaseSheet
from gridclock.formats.reading import Reading
from gridclock.formats.tabular.sheet import Sheet
from gridclock.settings import Settings


def case_start(settings: Settings) -> datetime | None:
    start = settings.files.case_start
    return start and localise(start, settings.zone)


def read_grid(
    file: File, may_be_code: bool, settings: Settings, unpacker: Unpacker
) -> Reading | None:
    """None if it is no grid model. A file that is named like a table is not taken for MATLAB."""
    name, start = str(file.path), case_start(settings)
    if pypsa_files.is_netcdf(file):
        return pypsa.read_network(name, pypsa_files.netcdf_sheets(file, unpacker), start)
    if matpower_binary.is_mat_file(file):
        case = matpower_binary.parse(file, unpacker)
        return None if case is None else matpower.case_reading(case, start)
    if extension := powsybl.extension_of(file):
        return powsybl.read_grid(file, extension, start, settings.files.encoding)
    if may_be_code and matpower.is_case(file.content):
        return matpower.read_case(name, file.content, start)
    return None


def read_workbook(file: File, sheets: Mapping[str, Sheet], settings: Settings) -> Reading | None:
    if jao.is_static_grid(sheets):
        return jao.read_static_grid(str(file.path), sheets)
    if pypsa_files.is_folder(f"{title}.csv" for title in sheets):
        components = {title.lower(): CaseSheet(sheet) for title, sheet in sheets.items()}
        return pypsa.read_network(str(file.path), components, case_start(settings))
    if pomato.is_case(members := {f"{title}.csv": sheet for title, sheet in sheets.items()}):
        return pomato.read_case(str(file.path), members, case_start(settings), settings.files)
    return None


def is_case(names: Iterable[str]) -> bool:
    """Whether files of these names are one grid model together."""
    listed = list(names)
    return pomato.is_case(listed) or pypsa_files.is_folder(listed)


def read_case(path: Path, files: Sequence[File], settings: Settings) -> Reading:
    name, start = str(path), case_start(settings)
    members = {file.path.relative_to(path).as_posix(): file.content for file in files}
    if pomato.is_case(members):
        return pomato.read_case(name, members, start, settings.files)
    return pypsa.read_network(name, pypsa_files.folder_sheets(name, members, settings.files), start)
