"""A UCTE-DEF file's own records, to refuse or name what pypowsybl's import passes over."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from gridclock.core.errors import InputError, Place
from gridclock.formats.grids.notes import Notes

VERSIONS = ("2007.05.01", "2003.09.01")
NODES, LINES, TRANSFORMERS, REGULATIONS = "Z", "L", "T", "R"
"""The blocks. Nodes stand in those of their countries, such as ##ZBE."""
READ = ("C", "N", NODES, LINES, TRANSFORMERS, REGULATIONS)
DROPPED = {"TT": ", the tap tables of special transformers", "E": ", the scheduled exchanges"}
NODE, OTHER_NODE, ELEMENT, STATUS = slice(8), slice(9, 17), slice(19), slice(20, 21)
LOAD, GENERATION, GENERATION_LIMITS = slice(33, 40), slice(49, 56), (slice(65, 72), slice(73, 80))
REACTANCE = {LINES: slice(29, 35), TRANSFORMERS: slice(47, 53)}
IN_SERVICE, COUPLER = ("0", "1"), "2"
LEAST_OHM = 0.05


class Record(NamedTuple):
    block: str
    line: int
    text: str

    def number(self, columns: slice) -> float:
        with suppress(ValueError):
            return float(self.text[columns])
        return 0.0


class UcteFile:
    def __init__(self, text: str, notes: Notes) -> None:
        self._notes, records = notes, list(_records(text))
        if not text.lstrip().startswith(tuple(f"##C {version}" for version in VERSIONS)):
            remedy = f'Start it with "##C {VERSIONS[0]}" if it is; {VERSIONS[1]} is read too.'
            problem = "This file does not say that it is UCTE-DEF of a known version."
            raise InputError(problem, remedy, Place(notes.source, 1))
        self.text = "".join(f"{record.text}\n" for record in records if record.block in READ)
        self._records = [record for record in records if not record.text.startswith("##")]
        self._check_names()

    def amend(self, _network: Any) -> set[str]:
        note, nodes, branches = self._notes.on, self._in(NODES), self._in(LINES, TRANSFORMERS)
        for block in dict.fromkeys(r.block for r in self._records if r.block not in READ):
            self._notes.add(f"not read: ##{block}{DROPPED.get(block, '')}.")
        couplers = (r.text[ELEMENT] for r in self._in(LINES) if r.text[STATUS] == COUPLER)
        note(couplers, "busbar coupler", "whose nodes become one bus")
        raised = (
            r.text[ELEMENT]
            for r in branches
            if r.text[STATUS] in IN_SERVICE and abs(r.number(REACTANCE[r.block])) < LEAST_OHM
        )
        note(raised, "branch", f"whose reactance is raised to {LEAST_OHM} ohm")
        widened = (r.text[NODE] for r in nodes if _is_beyond_its_limits(r))
        note(widened, "node", "whose generation limits are widened to take in the setpoint")
        ends = Counter(r.text[end] for r in branches for end in (NODE, OTHER_NODE))
        lost = (
            r.text[NODE]
            for r in nodes
            if r.text[0] == "X"
            and ends[r.text[NODE]] != 1
            and r.number(LOAD) + r.number(GENERATION)
        )
        note(
            lost, "X-node", "whose load or generation is left out, not being at the end of one line"
        )
        return set()

    def _in(self, *blocks: str) -> list[Record]:
        return [record for record in self._records if record.block in blocks]

    def _check_names(self) -> None:
        """Of two records with one name, pypowsybl keeps the last."""
        nodes = self._distinct(self._in(NODES), NODE)
        self._distinct(self._in(LINES, TRANSFORMERS), ELEMENT)
        self._distinct(self._in(REGULATIONS), ELEMENT)
        transformers = {record.text[ELEMENT] for record in self._in(TRANSFORMERS)}
        for record in self._in(LINES, TRANSFORMERS):
            for node in {record.text[NODE], record.text[OTHER_NODE]} - nodes:
                raise self._error(f'There is no node "{node.strip()}".', "Add it.", record)
        loose = (
            r.text[ELEMENT] for r in self._in(REGULATIONS) if r.text[ELEMENT] not in transformers
        )
        self._notes.on(loose, "regulation", "left out, for no transformer of the file")

    def _distinct(self, records: list[Record], columns: slice) -> set[str]:
        firsts: dict[str, int] = {}
        for record in records:
            if (
                first := firsts.setdefault(name := record.text[columns], record.line)
            ) != record.line:
                problem = f'"{name.strip()}" is also in line {first}.'
                raise self._error(problem, "Remove one, or give it another code.", record)
        return set(firsts)

    def _error(self, problem: str, remedy: str, record: Record) -> InputError:
        return InputError(problem, remedy, Place(self._notes.source, record.line))


def _records(text: str) -> Iterator[Record]:
    block = ""
    for number, line in enumerate(text.splitlines(), start=1):
        if heading := re.match(r"##(Z|[A-Z]+)", line):
            block = heading[1]
        if line.strip(" \t\x1a"):
            yield Record(block, number, line)


def _is_beyond_its_limits(node: Record) -> bool:
    low, high = sorted(map(node.number, GENERATION_LIMITS))
    is_stated = all(node.text[limit].strip() for limit in GENERATION_LIMITS)
    return is_stated and not low <= node.number(GENERATION) <= high
