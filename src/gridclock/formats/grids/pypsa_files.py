"""A PyPSA network's tables, from a folder of CSV files or from netCDF. PyPSA is not needed.

Both give sheets under the names of the CSV files: `lines`, or `loads-p_set` for a series.
"""

import io
from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from gridclock.core.errors import InputError
from gridclock.formats.files import File, Unpacker
from gridclock.formats.grids.case_sheet import CaseSheet
from gridclock.formats.tabular.binary import frame_sheet
from gridclock.settings.files import FileSettings

HDF5, NETCDF_3 = b"\x89HDF", (b"CDF\x01", b"CDF\x02")

Sheets = dict[str, CaseSheet]


def is_folder(names: Iterable[str]) -> bool:
    files = {PurePosixPath(name).name.lower() for name in names}
    return "buses.csv" in files and not files.isdisjoint({"network.csv", "snapshots.csv"})


def is_netcdf(file: File) -> bool:
    return file.content.startswith((HDF5, *NETCDF_3)) and b"buses_i" in file.content


def folder_sheets(name: str, members: Mapping[str, bytes], rules: FileSettings) -> Sheets:
    paths = ((PurePosixPath(member), content) for member, content in members.items())
    return {
        path.stem.lower(): CaseSheet.read(f"{name}/{path}", content, rules, header_first=True)
        for path, content in paths
        if path.suffix.lower() == ".csv"
    }


def netcdf_sheets(file: File, unpacker: Unpacker) -> Sheets:
    try:
        import xarray
    except ImportError:
        remedy = "Install gridclock's `grids` extra, or export the network as CSV files."
        raise InputError("A netCDF file needs xarray.", remedy, file.place) from None
    engine = "h5netcdf" if file.content.startswith(HDF5) else "scipy"
    try:
        with xarray.open_dataset(io.BytesIO(file.content), engine=engine) as data:
            unpacker.allow(data.nbytes, file)
            frames = dict(_frames(data))
    except (OSError, KeyError, ValueError) as error:
        problem = f"This netCDF file cannot be opened: {error}."
        raise InputError(problem, "Export or copy it again.", file.place) from None
    return {name: CaseSheet(frame_sheet(f"{file.path}/{name}", f)) for name, f in frames.items()}


def _frames(data: Any) -> Iterator[tuple[str, pd.DataFrame]]:
    static: dict[str, dict[str, Any]] = {}
    for name, values in data.variables.items():
        component, _, attribute = name.partition("_t_")
        if attribute and values.ndim == 2:
            columns = data[f"{name}_i"].to_numpy().astype(str)
            yield f"{component}-{attribute}", pd.DataFrame(values.to_numpy(), columns=columns)
        elif values.ndim > 1:
            raise ValueError("a network with scenarios is not read")
        elif values.ndim and not attribute:
            component = values.dims[0].removesuffix("_i")
            attribute = "name" if name == values.dims[0] else name.removeprefix(f"{component}_")
            static.setdefault(component, {})[attribute] = values.to_numpy()
    yield from ((component, pd.DataFrame(columns)) for component, columns in static.items())
