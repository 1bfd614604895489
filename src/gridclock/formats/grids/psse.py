"""A PSS/E case's own records, to mend or name what pypowsybl's import gets wrong."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from gridclock.core.errors import InputError, Place
from gridclock.formats.grids.notes import Notes

REVISIONS = (32, 33, 35)
SECTIONS = [
    *("sysdata", "bus", "load", "fixshunt", "generator", "acline", "sysswd", "transformer", "area"),
    *("twotermdc", "vscdc", "impcor", "ntermdc", "msline", "zone", "iatransfer", "owner", "facts"),
    *("swshunt", "gne", "indmach"),
]
"""In the order of revision 35, and by their names in RAWX."""
SINCE_35 = ("sysdata", "sysswd")
DROPPED = {
    "sysswd": "system switching devices",
    "impcor": "impedance correction tables",
    "ntermdc": "multi-terminal DC lines",
    "msline": "multi-section line groupings",
    "facts": "FACTS devices",
    "gne": "GNE devices",
    "indmach": "induction machines",
}
FIELDS = {
    "caseid": [{"ic": 0, "rev": 2}],
    "bus": [{"ibus": 0, "ide": 3}],
    "load": [{"ibus": 0, "loadid": 1, "dgenp": 14, "dgenm": 16}],
    "vscdc": [{"name": 0}, {"smax1": 8, "imax1": 9}, {"smax2": 8, "imax2": 9}],
}
"""The fields that we look at, by their position in each line of a record."""
FIELD = re.compile(r"""\s*('[^']*'|"[^"]*"|[^\s,/]*)\s*(?:,|/.*)?""")
ISOLATED = 4

Record = dict[str, Any]


class PsseCase:
    def __init__(self, text: str, notes: Notes) -> None:
        self.text, self._notes, self._place = text, notes, Place(notes.source)
        is_rawx = text.lstrip().startswith("{")
        self._sections = self._rawx_sections() if is_rawx else self._raw_sections()

    def amend(self, network: Any) -> set[str]:
        self._notes.add("of a branch's ratings the first holds, in N-1 too.")
        if dropped := [words for name, words in DROPPED.items() if self._sections.get(name)]:
            self._notes.add(f"not read: its {', '.join(dropped)}.")
        self._net_distributed_generation(network)
        self._rate_links(network)
        buses = self._sections.get("bus", ())
        isolated = [f"B{_number(b, 'ibus'):.0f}" for b in buses if _number(b, "ide") == ISOLATED]
        self._notes.on(isolated, "bus", "marked as isolated, and left out")
        return set(isolated)

    def _net_distributed_generation(self, network: Any) -> None:
        stated = {
            f"B{_number(load, 'ibus'):.0f}-L{_text(load, 'loadid') or 1}": _number(load, "dgenp")
            for load in self._sections.get("load", ())
            if _number(load, "dgenp") and _number(load, "dgenm")
        }
        loads = network.get_loads(attributes=["p0"])
        generated = loads.index.str.strip().map(stated).to_numpy(float)
        network.update_loads(loads.sub(generated, axis=0).dropna())
        self._notes.on(stated, "load", "taken net of its distributed generation (DGENP)")

    def _rate_links(self, network: Any) -> None:
        """pypowsybl knows only a converter's current, and else takes 120% of the setpoint."""
        links, unrated = network.get_hvdc_lines(), []
        stated = {_text(link, "name"): link for link in self._sections.get("vscdc", ())}
        for key, link in links.iterrows():
            record = stated.get(link["name"].strip(), {}) if key.startswith("Vsc") else {}
            ratings = [_number(record, "smax1"), _number(record, "smax2")]
            ratings += [_number(record, f"imax{end}") * link["nominal_v"] / 1000 for end in "12"]
            unrated += [] if any(ratings) else [key]
            most = min(filter(None, ratings), default=abs(link["target_p"]))
            network.update_hvdc_lines(id=key, max_p=float(most))
        self._notes.on(unrated, "DC link", "with no rating, limited to the setpoint")

    def _check_heading(self, heading: Record) -> None:
        if (revision := _number(heading, "rev")) not in REVISIONS:
            what = f"is of PSS/E revision {revision:g}" if revision else "names no PSS/E revision"
            remedy = f"Save it as one of those that are read: {', '.join(map(str, REVISIONS))}."
            raise InputError(f"This grid cannot be read: it {what}.", remedy, self._place)
        if _number(heading, "ic"):
            problem = "This PSS/E file holds changes to another case (IC = 1)."
            raise InputError(problem, "Save the whole case, which is what is read.", self._place)

    def _raw_sections(self) -> dict[str, list[Record]]:
        lines = [line for line in self.text.splitlines() if not line.startswith("@!")]
        heading = next(_records("caseid", lines[:1]), {})
        self._check_heading(heading)
        names = [n for n in SECTIONS if n not in SINCE_35 or _number(heading, "rev") >= 35]
        data, *after = re.split(r"(?m)^[ \t]*[Qq][ \t]*(?:/.*)?$", "\n".join(lines[3:]))
        bodies = re.split(r"(?m)^[ \t]*0[ \t]*(?:/.*)?$", data)
        if not after and len(bodies) <= names.index("swshunt"):
            problem = f"This PSS/E case breaks off in its {names[len(bodies) - 1]} data."
            remedy = "Copy it again, or end it with Q if it is whole."
            if bodies[-1].strip() or len(bodies) <= names.index("area"):
                raise InputError(problem, remedy, self._place)
            self._notes.add(
                f"the case has no Q, and ends before its {names[len(bodies) - 1]} data."
            )
        return {
            name: list(_records(name, list(filter(str.strip, body.splitlines()))))
            for name, body in zip(names, bodies, strict=False)
        }

    def _rawx_sections(self) -> dict[str, list[Record]]:
        try:
            sections = {
                name: [
                    dict(zip(part.get("fields", ()), row, strict=False))
                    for row in ([part["data"]] if name == "caseid" else part.get("data") or ())
                    if row and isinstance(row, list)
                ]
                for name, part in json.loads(self.text)["network"].items()
            }
            heading = sections["caseid"][0]
        except (AttributeError, LookupError, RecursionError, TypeError, ValueError) as error:
            problem = f"This is not a whole PSS/E RAWX case: {error}."
            raise InputError(problem, "Save or copy it again.", self._place) from None
        self._check_heading(heading)
        return sections


def _records(section: str, lines: list[str]) -> Iterator[Record]:
    layout, rest = FIELDS.get(section, [{}]), iter(lines)
    while group := list(islice(rest, len(layout))):
        yield {
            name: cells[position].strip("'\"")
            for line, positions in zip(group, layout, strict=False)
            for cells in [FIELD.findall(line) if positions else []]
            for name, position in positions.items()
            if position < len(cells)
        }


def _text(record: Record, field: str) -> str:
    return str(record.get(field) or "").strip()


def _number(record: Record, field: str) -> float:
    """0 if there is none."""
    with suppress(KeyError, TypeError, ValueError):
        return float(record[field])
    return 0.0
