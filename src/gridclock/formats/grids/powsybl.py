"""CGMES, UCTE-DEF, PSS/E and IIDM grids, which pypowsybl reads. It is imported when needed."""

import io
import re
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, Protocol
from zoneinfo import ZoneInfo

from lxml import etree

from gridclock.core.calendar import QUARTER_HOUR, floor, to_utc
from gridclock.formats.files import File
from gridclock.formats.grids import cgmes
from gridclock.formats.grids.cgmes_equipment import CgmesEquipment
from gridclock.formats.grids.dc_model import DcModel
from gridclock.formats.grids.iidm import Elements
from gridclock.formats.grids.importer import imported
from gridclock.formats.grids.notes import Notes, grid_reading
from gridclock.formats.grids.psse import PsseCase
from gridclock.formats.grids.ucte import UcteFile
from gridclock.formats.grids.xiidm import XiidmFile
from gridclock.formats.markup import is_xml, parse_xml
from gridclock.formats.reading import Reading
from gridclock.formats.tabular.delimited import decode, opening_of

NAMES = {"uct": "UCTE-DEF", "raw": "PSS/E", "rawx": "PSS/E", "xiidm": "XIIDM", "jiidm": "JIIDM"}
"""By the extension under which pypowsybl knows each."""
UNDATED = ("UCTE-DEF", "PSS/E")
IIDM_NAMESPACE = re.compile(r"(powsybl\.org|itesla_project\.eu)/schema/iidm/")
UCTE_ZONE = ZoneInfo("Europe/Brussels")


class Source(Protocol):
    """A file as we read it ourselves, which refuses what the import would misread."""

    text: str
    """What to hand to pypowsybl."""

    def amend(self, network: Any) -> set[str]:
        """Mend or note what the import lost. Returns the elements and nodes out of service."""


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
    source: Source | None
    if kind == "XIIDM":
        source = XiidmFile(parse_xml(file, code_page), notes)
    else:
        text, decoding = decode(file, code_page)
        notes.lines += decoding
        source = (
            None if kind == "JIIDM" else (PsseCase if kind == "PSS/E" else UcteFile)(text, notes)
        )
    network = imported(
        lambda loader: loader.load_from_string(
            f"grid.{extension}", source.text if source else text
        ),
        f"Correct it, or export it in a version of {kind} that the installed pypowsybl reads.",
        notes,
    )
    if kind in UNDATED:
        start = start or _time_in_name(file.path) or notes.undated()
    return _reading(kind, network, source.amend(network) if source else set(), start, notes)


def read_cgmes(
    path: Path, profiles: Sequence[File], start: datetime | None, code_page: str | None
) -> Reading:
    """The profiles are checked as any XML is, and handed over in UTF-8 under names of our own."""
    notes, packed = Notes(str(path)), io.BytesIO()
    profiles = list({profile.content: profile for profile in profiles}.values())
    cgmes.review(profiles, notes)
    equipment = CgmesEquipment(notes)
    with zipfile.ZipFile(packed, "w") as archive:
        for number, profile in enumerate(profiles):
            name = re.sub(r"\W", "_", profile.path.stem, flags=re.ASCII)
            equipment.take(profile, root := parse_xml(profile, code_page))
            archive.writestr(
                f"{number}_{name}.xml", etree.tostring(root, encoding="utf-8", xml_declaration=True)
            )
    remedy = cgmes.remedy_for(profiles, equipment.lacks_boundary)
    network = imported(lambda loader: loader.load_from_binary_buffers([packed]), remedy, notes)
    return _reading("CGMES", network, equipment.amend(network), start, notes)


def _time_in_name(path: Path) -> datetime | None:
    """UCTE-DEF names a file by its local time, as in 20260310_1030_FO2_BE0.uct."""
    with suppress(ValueError):
        moment = datetime.strptime(path.name[:13], "%Y%m%d_%H%M").replace(tzinfo=UCTE_ZONE)
        return floor(to_utc(moment), QUARTER_HOUR)
    return None


def _reading(
    kind: str, network: Any, idle: set[str], start: datetime | None, notes: Notes
) -> Reading:
    time = start or floor(to_utc(network.case_date), QUARTER_HOUR)
    tables = DcModel(Elements(network, idle), notes).tables()
    return grid_reading(f"{kind} grid", {n: f.assign(time=time) for n, f in tables.items()}, notes)
