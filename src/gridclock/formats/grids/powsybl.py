"""CGMES, UCTE-DEF, PSS/E and IIDM grids, which pypowsybl reads. It is imported when needed."""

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

from lxml import etree

from gridclock.core.calendar import QUARTER_HOUR, floor, to_utc
from gridclock.core.errors import InputError, Place
from gridclock.formats.files import File
from gridclock.formats.grids import cgmes
from gridclock.formats.grids.dc_model import DcModel
from gridclock.formats.grids.notes import Notes, grid_reading
from gridclock.formats.grids.omissions import note_psse, note_ucte
from gridclock.formats.markup import is_xml, parse_xml
from gridclock.formats.reading import Reading
from gridclock.formats.tabular.delimited import decode, opening_of

NAMES = {"uct": "UCTE-DEF", "raw": "PSS/E", "rawx": "PSS/E", "xiidm": "XIIDM", "jiidm": "JIIDM"}
"""By the extension under which pypowsybl knows each."""
OMISSIONS = {"UCTE-DEF": note_ucte, "PSS/E": note_psse}
IIDM_NAMESPACE = re.compile(r"(powsybl\.org|itesla_project\.eu)/schema/iidm/")
QUIET = logging.NullHandler()
UCTE_ZONE = ZoneInfo("Europe/Brussels")


def extension_of(file: File) -> str | None:
    """That of a grid in one file. PSS/E has no mark of its own, so its name must say."""
    opening = opening_of(file.content)
    if re.match(r"##C \d{4}\.\d\d\.\d\d", opening):
        return "uct"
    if is_xml(file) and IIDM_NAMESPACE.search(opening):
        return "xiidm"
    extension = file.path.suffix.lower().removeprefix(".")
    return extension if extension in NAMES else None


def read_grid(file: File, extension: str, start: datetime | None, code_page: str | None) -> Reading:
    kind, notes = NAMES[extension], Notes(str(file.path))
    if extension == "xiidm":
        text = etree.tostring(parse_xml(file), encoding="unicode")
    else:
        text, decoding = decode(file, code_page)
        notes.lines += decoding
    network = _load(
        lambda loader: loader.load_from_string(f"grid.{extension}", text),
        "Export the grid again.",
        file.place,
    )
    if kind in OMISSIONS:
        OMISSIONS[kind](text, notes)
        start = start or _time_in_name(file.path) or notes.undated()
    return _reading(kind, network, start, notes)


def read_cgmes(path: Path, profiles: Sequence[File], start: datetime | None) -> Reading:
    """The profiles are checked as any XML is, and handed over under names of our own."""
    notes, packed = Notes(str(path)), io.BytesIO()
    profiles = list({profile.content: profile for profile in profiles}.values())
    with zipfile.ZipFile(packed, "w") as archive:
        for number, profile in enumerate(profiles):
            parse_xml(profile)
            name = re.sub(r"\W", "_", profile.path.stem, flags=re.ASCII)
            archive.writestr(f"{number}_{name}.xml", profile.content)
    cgmes.review(profiles, notes)
    remedy, place = cgmes.remedy_for(profiles), Place(str(path))
    network = _load(lambda loader: loader.load_from_binary_buffers([packed]), remedy, place)
    return _reading("CGMES", network, start, notes)


def _load(load: Callable[[Any], Any], remedy: str, place: Place) -> Any:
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
        raise InputError(f"This grid cannot be read: {error}", remedy, place) from None
    if network.get_buses(attributes=[]).index.empty:
        raise InputError("This grid has no buses in service.", remedy, place)
    return network


def _time_in_name(path: Path) -> datetime | None:
    """UCTE-DEF names a file by its local time, as in 20260310_1030_FO2_BE0.uct."""
    with suppress(ValueError):
        moment = datetime.strptime(path.name[:13], "%Y%m%d_%H%M").replace(tzinfo=UCTE_ZONE)
        return floor(to_utc(moment), QUARTER_HOUR)
    return None


def _reading(kind: str, network: Any, start: datetime | None, notes: Notes) -> Reading:
    time = start or floor(to_utc(network.case_date), QUARTER_HOUR)
    tables = DcModel(network, notes).tables()
    return grid_reading(f"{kind} grid", {n: f.assign(time=time) for n, f in tables.items()}, notes)
