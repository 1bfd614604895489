"""What pypowsybl drops or alters as it imports a PSS/E or UCTE-DEF file, found from the file."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress

from gridclock.formats.grids.notes import Notes

PSSE_SECTIONS = [
    "caseid",
    "bus",
    "load",
    "fixshunt",
    "generator",
    "acline",
    "sysswd",
    "transformer",
    "area",
    "twotermdc",
    "vscdc",
    "impcor",
    "ntermdc",
    "msline",
    "zone",
    "iatransfer",
    "owner",
    "facts",
    "swshunt",
    "gne",
    "indmach",
]
"""In the order of revision 35, and by their names in RAWX."""
PSSE_SINCE = {"caseid": 34, "sysswd": 34}
PSSE_DROPPED = {
    "sysswd": "system switching devices",
    "impcor": "impedance correction tables",
    "ntermdc": "multi-terminal DC lines",
    "msline": "multi-section line groupings",
    "facts": "FACTS devices",
    "gne": "GNE devices",
    "indmach": "induction machines",
}
PSSE_END = re.compile(r"^[ \t]*0[ \t]*(?:/.*)?$", re.MULTILINE)
DGENP = 14
"""The field of a load record that holds its distributed generation."""

UCTE_DROPPED = {"TT": "the tap tables of special transformers", "E": "the scheduled exchanges"}
UCTE_LEAST_OHM = 0.05
UCTE_REACTANCE = {"L": slice(29, 35), "T": slice(47, 53)}
UCTE_COUPLER = "2"


def note_psse(text: str, notes: Notes) -> None:
    sections = _rawx_sections(text) if text.lstrip().startswith("{") else _raw_sections(text)
    if dropped := [words for name, words in PSSE_DROPPED.items() if sections.get(name)]:
        notes.add(f"not read: its {', '.join(dropped)}.")
    generating = (row[0] for row in sections.get("load", ()) if _number(row[DGENP : DGENP + 1]))
    notes.on(generating, "bus", "whose load's distributed generation (DGENP) is not read")


def _raw_sections(text: str) -> dict[str, list[list[str]]]:
    lines = [line for line in text.splitlines() if not line.startswith("@!")]
    revision = _number(_fields(lines[0])[2:3])
    names = [name for name in PSSE_SECTIONS if revision >= PSSE_SINCE.get(name, 0)]
    bodies = PSSE_END.split(re.split(r"(?m)^\s*[Qq]\s*$", "\n".join(lines[3:]))[0])
    return {
        name: [_fields(line) for line in body.splitlines() if line.strip()]
        for name, body in zip(names, bodies, strict=False)
    }


def _rawx_sections(text: str) -> dict[str, list[list[str]]]:
    network = json.loads(text).get("network", {})
    sections = {name: part.get("data", []) for name, part in network.items()}
    fields = network.get("load", {}).get("fields", [])
    loads = (dict(zip(fields, row, strict=False)) for row in sections.get("load", ()))
    return sections | {"load": [[load.get("ibus")] * DGENP + [load.get("dgenp")] for load in loads]}


def _fields(line: str) -> list[str]:
    record = re.sub(r"'[^']*'|\"[^\"]*\"", "text", line).partition("/")[0].strip()
    return re.split(r"\s*,\s*|\s+", record)


def note_ucte(text: str, notes: Notes) -> None:
    records = list(_ucte_records(text))
    for block, words in UCTE_DROPPED.items():
        if any(kind == block for kind, _ in records):
            notes.add(f"not read: ##{block}, {words}.")
    couplers = [line for kind, line in records if kind == "L" and line[20:21] == UCTE_COUPLER]
    notes.on((line[:19] for line in couplers), "busbar coupler", "whose nodes become one bus")
    raised = (
        line[:19]
        for kind, line in records
        if kind in UCTE_REACTANCE
        and line[20:21] in "01"
        and abs(_number([line[UCTE_REACTANCE[kind]]])) < UCTE_LEAST_OHM
    )
    notes.on(raised, "branch", f"whose reactance is raised to {UCTE_LEAST_OHM} ohm")
    widened = (line[:8] for kind, line in records if kind == "Z" and _is_beyond_its_limits(line))
    notes.on(widened, "node", "whose generation limits are widened to take in the setpoint")


def _ucte_records(text: str) -> Iterator[tuple[str, str]]:
    """Each line with its block. Nodes stand in the blocks `Z` of their countries."""
    block = ""
    for line in filter(str.strip, text.splitlines()):
        if found := re.match(r"##(Z|[A-Z]+)", line):
            block = found[1]
        else:
            yield block, line


def _is_beyond_its_limits(node: str) -> bool:
    limits = node[65:72], node[73:80]
    low, high = sorted(_number([limit]) for limit in limits)
    return all(map(str.strip, limits)) and not low <= _number([node[49:56]]) <= high


def _number(cells: list[str]) -> float:
    """Of the first cell; 0 if there is none."""
    with suppress(IndexError, TypeError, ValueError):
        return float(cells[0])
    return 0.0
