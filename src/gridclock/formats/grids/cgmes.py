"""Tell the profiles of a CGMES model, and gather those that belong together."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from gridclock.core.errors import InputError, Place
from gridclock.formats.files import MB, ZIP, File, is_litter
from gridclock.formats.grids.notes import Notes
from gridclock.formats.markup import is_xml, root_name
from gridclock.formats.tabular.delimited import opening_of

HEADER_BYTES = 65_536
PROFILES = {"EQ": "Equipment", "TP": "Topology", "SSH": "SteadyStateHypothesis"}


def is_profile(file: File) -> bool:
    """Whether it is a part of a CGMES model, or a zip of XML files that starts with one."""
    head = next(_heads(file), None)
    return bool(
        head
        and is_xml(head)
        and root_name(head) == "RDF"
        and "iec.ch/TC57" in opening_of(head.content)
    )


def is_boundary(file: File) -> bool:
    return all(_has_profile(head, "Boundary") for head in _heads(file))


def models(by_folder: Mapping[Path, list[File]]) -> Iterator[tuple[Path, list[File]]]:
    """Each folder's profiles are one model. A boundary set that lies apart serves them all."""
    apart = {folder for folder, files in by_folder.items() if all(map(is_boundary, files))}
    apart = set() if len(apart) == len(by_folder) else apart
    shared = [file for folder in sorted(apart) for file in by_folder[folder]]
    for folder, files in by_folder.items():
        if folder not in apart:
            own = [file for file in files if not is_boundary(file)]
            is_one_zip = len(own) == 1 and own[0].content.startswith(ZIP)
            yield own[0].path if is_one_zip else folder, [*files, *shared]


def review(profiles: Sequence[File], notes: Notes) -> None:
    """Refuse profiles that cannot be one model, and note what the model lacks."""
    place = Place(notes.source)
    if all(map(is_boundary, profiles)):
        raise InputError("This is only a boundary set.", "Load it with its CGMES model.", place)
    states = [profile for profile in profiles if _has_profile(profile, PROFILES["SSH"])]
    times = sorted(
        {time for state in states for time in _stated(state, r"scenarioTime>([^<\s]+)<")}
    )
    if len({time[:16] for time in times}) > 1:
        problem = f"These profiles are of several times: {', '.join(times)}."
        raise InputError(problem, "Load one model at a time.", place)
    if not states:
        notes.add("the model has no SSH profile, which holds the setpoints and the loads.")
    held = {name for p in profiles for name in _stated(p, r'FullModel[^>]*about="([^"]+)"')}
    needed = {name for p in profiles for name in _stated(p, r'DependentOn[^>]*resource="([^"]+)"')}
    if not any(map(is_boundary, profiles)):
        fate = "that the model depends on and lacks, perhaps its boundary set"
        notes.on(sorted(needed - held), "profile", fate)


def remedy_for(profiles: Sequence[File], lacks_boundary: bool) -> str:
    """For a model that cannot be imported."""
    lacking = [
        name for name, word in PROFILES.items() if not any(_has_profile(p, word) for p in profiles)
    ]
    if lacks_boundary and "EQ" not in lacking and not any(map(is_boundary, profiles)):
        return (
            "The boundary set is missing. "
            "Load it in the same command, or put it in the same zip or folder."
        )
    if lacking:
        return f"It has no {' or '.join(lacking)} profile. Put them all in one zip or folder."
    return "Correct the model, or export it again."


def _has_profile(file: File, word: str) -> bool:
    return any(word in profile for profile in _stated(file, r"Model\.profile>([^<]+)<"))


def _stated(file: File, pattern: str) -> list[str]:
    return re.findall(pattern, file.content[:HEADER_BYTES].replace(b"\0", b"").decode("latin-1"))


def _heads(file: File) -> Iterator[File]:
    """The file, or the start of each member if it is a zip of XML files or of one file."""
    if not file.content.startswith(ZIP):
        yield file
        return
    damage = (zipfile.BadZipFile, OSError, EOFError, RuntimeError, ValueError, zlib.error)
    with suppress(*damage), zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        names = [
            n for n in archive.namelist() if n[-1:] != "/" and not any(map(is_litter, n.split("/")))
        ]
        if len(names) == 1 or all(name.lower().endswith(".xml") for name in names):
            for name in names:
                with archive.open(name) as member:
                    yield File(file.path, member.read(MB))
