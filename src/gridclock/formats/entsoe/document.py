"""A market document as plain values, found by name whatever the version, namespace or case."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from lxml import etree

from gridclock.core.calendar import ALWAYS, EPOCH, Period
from gridclock.core.errors import InputError, Place
from gridclock.core.wording import counted
from gridclock.formats.files import File
from gridclock.formats.reading import Edition, Reading
from gridclock.formats.tabular.resampling import repeated
from gridclock.formats.tabular.sheet import Dialect, Sheet, quoted
from gridclock.formats.tabular.table import read_table
from gridclock.settings import Settings
from gridclock.tables import TABLES
from gridclock.tables.frames import FILE, LINE, empty

SERIES = ("timeseries", "bid_timeseries", "bidtimeseries", "rejected_timeseries")
LISTS = {
    **dict.fromkeys(SERIES, "series"),
    **{name: name for name in ("period", "point", "reason", "linked_bidtimeseries")},
}
"""Elements that repeat, and the name under which each list is kept."""
SENDER = "sender_marketparticipant.mrid"
ENVELOPE = re.compile(
    r"mrid|revisionnumber|type|process\.processtype|createddatetime|[\w.]+timeinterval/\w+"
    r"|\w*(domain|_marketparticipant|_marketdocument)\.[\w.]+|docstatus/value"
)
"""What a document says of itself."""
CANCELLED = ("A09", "A13")
DIRECTIONS = {"A01": "up", "A02": "down"}

Record = dict[str, Any]
"""A row by our names. It has a `_line`, and may have a `_flaw`, and a `_count` and `_step`."""


class Node(dict[str, str]):
    """An element's values by lower-case path, such as `status/value`, and its repeating parts."""

    __slots__ = ("element", "line", "lists")

    def __init__(self, element: etree._Element) -> None:
        self.element = element
        self.line = element.sourceline
        self.lists: dict[str, list[Node]] = {}
        self._take(element, "")

    def _take(self, element: etree._Element, prefix: str) -> None:
        for child in element:
            name = _name(str(child.tag))
            if name in LISTS and not prefix:
                self.lists.setdefault(LISTS[name], []).append(Node(child))
            elif len(child):
                self._take(child, f"{prefix}{name}/")
            elif (text := child.text) and (text := text.strip()):
                self[prefix + name] = text

    def each(self, name: str) -> list["Node"]:
        return self.lists.get(name, [])

    def first(self, *names: str) -> str | None:
        for name in names:
            if name in self:
                return self[name]
        return None

    def spelling(self, path: str) -> str:
        """A path as the document spells it."""
        tags = {_name(tag): tag for tag in (str(child.tag) for child in self.element.iter())}
        return "/".join(tags[name].rpartition("}")[2] for name in path.split("/"))

    def reasons(self) -> str | None:
        texts = (" ".join(reason.values()) for reason in self.each("reason"))
        return "; ".join(texts) or None


@lru_cache(maxsize=1024)
def _name(tag: str) -> str:
    """Versions up to 7.2 write Measure_Unit where later ones write Measurement_Unit."""
    return tag.rpartition("}")[2].lower().replace("measurement_unit", "measure_unit")


class UnusableError(ValueError):
    """A part of a document that cannot be understood. The text says why."""


@lru_cache(maxsize=4096)
def moment_of(text: str | None) -> datetime:
    """Times in market documents are UTC, also where the sender leaves out the Z."""
    try:
        moment = datetime.fromisoformat(text or "")
        moment = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        moment = ALWAYS.end
    if moment not in ALWAYS:
        raise UnusableError(f"{quoted(text)} is not a time." if text else "A time is missing.")
    return moment


def number_of(text: str | None) -> float | str | None:
    """A number where XML's own spelling is used; other text is left to the table reader."""
    try:
        return float(text) if text else None
    except ValueError:
        return text


@dataclass(frozen=True)
class Document:
    file: File
    root: Node
    settings: Settings

    @property
    def period(self) -> Period | None:
        name = next((name for name in self.root if name.endswith("timeinterval/start")), "")
        try:
            start, end = (self.root.get(name.replace("/start", f"/{n}")) for n in ("start", "end"))
            period = Period(moment_of(start), moment_of(end))
        except UnusableError:
            return None
        return period if period.start < period.end else None

    @property
    def created_at(self) -> datetime:
        try:
            return moment_of(self.root.get("createddatetime"))
        except UnusableError:
            return EPOCH

    @property
    def series(self) -> list[Node]:
        """None of them if the document is cancelled or withdrawn."""
        return [] if self.root.get("docstatus/value") in CANCELLED else self.root.each("series")

    def edition(self, is_submission: bool = False, is_answer: bool = False) -> Edition:
        revision = self.root.get("revisionnumber", "1")
        if not re.fullmatch(r"[0-9]{1,9}(\.0+)?", revision):
            raise self.error(f"The revisionNumber {quoted(revision)} is no number.", self.root)
        identity = f"{self.root.get(SENDER, '')}/{self.root.get('mrid', self.file.path)}"
        number = int(float(revision))
        return Edition(identity, number, self.created_at, self.period, is_submission, is_answer)

    def error(self, problem: str, node: Node) -> InputError:
        place = Place(str(self.file.path), node.line)
        return InputError(problem, "Ask the sender for a corrected document.", place)

    def reading(
        self,
        kind: str,
        tables: dict[str, list[Record]],
        edition: Edition,
        notes: Iterable[str] = (),
    ) -> Reading:
        """Type the records by the rules for any table."""
        envelope = set(filter(ENVELOPE.fullmatch, self.root))
        notes = [*not_honoured([self.root], envelope, "document"), *notes]
        if not any(tables.values()):
            notes.append("the document holds no series in force.")
        frames, notes = {}, [f"{self.file.path}: {note}" for note in notes]
        for name, records in tables.items():
            frames[name] = empty(TABLES[name])
            if records:
                dialect = Dialect(self.settings.zone, self.settings.files.decimal)
                frames[name], more = read_table(TABLES[name], self._sheet(records), dialect)
                notes += more
        return Reading(self.file.path, f"ENTSO-E {kind}", frames, notes, edition)

    def _sheet(self, records: list[Record]) -> Sheet:
        name = str(self.file.path)
        rows = pd.DataFrame(records).assign(**{FILE: name})
        if "_count" in rows and (rows["_count"] > 1).any():
            rows = repeated(rows, rows["_count"], rows["_step"])
        ours = {code: name for name, code in self.settings.files.eic_codes.items()}
        for column in {"area", "provider"} & set(rows) if ours else ():
            rows[column] = rows[column].replace(ours)
        flaws = rows["_flaw"].dropna().to_dict() if "_flaw" in rows else {}
        cells = rows[[column for column in rows if not column.startswith("_")]]
        is_unused = cells.isna().all()
        cells = cells.astype(dict.fromkeys(cells.columns[is_unused], "str"))
        return Sheet(name, cells, rows[LINE].to_numpy(np.intp), flaws=flaws)


def not_honoured(nodes: Iterable[Node], known: Collection[str], noun: str) -> Iterator[str]:
    """A note for each element that we neither use nor know to be without effect."""
    counts: Counter[str] = Counter()
    firsts: dict[str, Node] = {}
    for node in nodes:
        for name in sorted(node.keys() - known):
            counts[name] += 1
            firsts.setdefault(name, node)
    for name, node in firsts.items():
        yield (
            f"{node.spelling(name)} is not honoured, in {counted(counts[name], noun)}; "
            f"the first, at line {node.line}, has {quoted(node[name])}."
        )
