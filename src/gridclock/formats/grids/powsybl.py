"""CGMES, UCTE-DEF and PSS/E grids, which pypowsybl reads. It is an extra, imported when needed."""

import io
import logging
import re
import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from gridclock.core.calendar import QUARTER_HOUR, floor, to_utc
from gridclock.core.errors import InputError, Place
from gridclock.formats.files import File, glimpse
from gridclock.formats.grids.dc_model import DcModel
from gridclock.formats.grids.matpower import DEFAULT_START
from gridclock.formats.markup import is_xml, parse_xml, root_name
from gridclock.formats.reading import Reading
from gridclock.formats.tabular.delimited import decode, opening_of
from gridclock.tables import TABLES
from gridclock.tables.frames import FILE, conform

NAMES = {"uct": "UCTE-DEF", "raw": "PSS/E", "rawx": "PSS/E"}
"""By the extension under which pypowsybl knows each."""
QUIET = logging.NullHandler()
UCTE_ZONE = ZoneInfo("Europe/Brussels")


def is_profile(file: File) -> bool:
    """Whether it is one part of a CGMES model. TSOs exchange each in a zip of its own."""
    file = glimpse(file)
    return is_xml(file) and root_name(file) == "RDF" and "iec.ch/TC57" in opening_of(file.content)


def extension_of(file: File) -> str | None:
    """That of a grid in one file. PSS/E has no mark of its own, so its name must say."""
    if re.match(r"##C \d{4}\.\d\d\.\d\d", opening_of(file.content)):
        return "uct"
    extension = file.path.suffix.lower().removeprefix(".")
    return extension if extension in NAMES else None


def read_grid(file: File, extension: str, start: datetime | None, code_page: str | None) -> Reading:
    text, notes = decode(file, code_page)
    network = _load(file.path, lambda loader: loader.load_from_string(f"grid.{extension}", text))
    start = start or _time_in_name(file.path)
    if start is None:
        notes += (
            f"{file.path}: the grid has no date, so its injections are taken for the hour from "
            f"{DEFAULT_START:%Y-%m-%dT%H:%MZ}. Set `case_start` under [files] for another.",
        )
    return _reading(file.path, NAMES[extension], network, start or DEFAULT_START, notes)


def read_cgmes(path: Path, profiles: Sequence[File], start: datetime | None) -> Reading:
    """The profiles are checked as any XML is, and handed over under names of our own."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for number, profile in enumerate(profiles):
            parse_xml(profile)
            name = re.sub(r"\W", "_", profile.path.stem, flags=re.ASCII)
            archive.writestr(f"{number}_{name}.xml", profile.content)
    network = _load(path, lambda loader: loader.load_from_binary_buffers([packed]))
    return _reading(path, "CGMES", network, start or floor(network.case_date, QUARTER_HOUR), ())


def _load(path: Path, load: Callable[[Any], Any]) -> Any:
    place = Place(str(path))
    # With no handler, its import tells the terminal of extras that we do not use.
    logging.getLogger("powsybl").addHandler(QUIET)
    try:
        import pypowsybl
    except ImportError:
        raise InputError(
            "This grid format needs pypowsybl.",
            "Install gridclock's `grids` extra, or: pip install pypowsybl.",
            place,
        ) from None
    try:
        network = load(pypowsybl.network)
    except pypowsybl.PyPowsyblError as error:
        remedy = "Export the grid again. A CGMES model needs all its profiles in one zip or folder."
        raise InputError(f"This grid cannot be read: {error}", remedy, place) from None
    if network.get_buses(attributes=[]).index.empty:
        raise InputError("This grid has no buses in service.", "Export it again, whole.", place)
    return network


def _time_in_name(path: Path) -> datetime | None:
    """UCTE-DEF names a file by its local time, as in 20260310_1030_FO2_BE0.uct."""
    with suppress(ValueError):
        moment = datetime.strptime(path.name[:13], "%Y%m%d_%H%M").replace(tzinfo=UCTE_ZONE)
        return floor(to_utc(moment), QUARTER_HOUR)
    return None


def _reading(path: Path, kind: str, network: Any, start: datetime, notes: Sequence[str]) -> Reading:
    model = DcModel(network)
    origin = {"time": start, FILE: str(path)}
    tables = {
        name: conform(TABLES[name], frame.assign(**origin))
        for name, frame in model.tables().items()
    }
    return Reading(path, f"{kind} grid", tables, [*notes, *(f"{path}: {n}" for n in model.notes)])
