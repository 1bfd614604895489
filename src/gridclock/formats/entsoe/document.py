"""A market document: what it says of itself, and its series as typed tables."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gridclock.core.calendar import DAY, EPOCH, Period
from gridclock.core.errors import InputError, Place
from gridclock.formats.entsoe.codes import CANCELLED, FINAL, INTERMEDIATE, YES
from gridclock.formats.entsoe.nodes import (
    Node,
    NotReadError,
    UnusableError,
    moment_of,
    not_honoured,
    reasons_not_honoured,
)
from gridclock.formats.files import File, Unpacker
from gridclock.formats.reading import Edition, Reading
from gridclock.formats.tabular.resampling import repeated
from gridclock.formats.tabular.sheet import Dialect, Sheet, quoted
from gridclock.formats.tabular.table import read_table
from gridclock.settings import Settings
from gridclock.tables import TABLES
from gridclock.tables.frames import FILE, LINE, empty

SENDER, STATUS, PROCESS = "sender_marketparticipant.mrid", "docstatus/value", "process.processtype"
ENVELOPE = re.compile(
    r"mrid|revisionnumber|type|process\.processtype|createddatetime|[\w.]+timeinterval/\w+"
    r"|\w*(domain|_marketparticipant|_marketdocument)\.[\w.]+|docstatus/value"
    r"|allocationdecision_dateandortime\.datetime"
)
"""What a document says of itself."""
KNOWN_IN_PERIODS = ("timeinterval/start", "timeinterval/end", "resolution")
CODED_COLUMNS = {"area", "to_area", "from_zone", "to_zone", "provider"}
LONGEST_INTERVAL = 731 * DAY
"""Publishers serve a year at a time. More than two is a mistyped year."""
BYTES_PER_POINT = 32
"""The shortest text that spells out a row. Rows beyond that count towards the file's limit."""

Record = dict[str, Any]
"""A row by our names. It has a `_line`, and may have a `_flaw`, and a `_count` and `_step`."""
Records = Iterator[tuple[str, Record]]
"""Each with the name of its table."""


@dataclass(frozen=True)
class Document:
    file: File
    root: Node
    settings: Settings
    unpacker: Unpacker
    remarks: dict[str, list[Node]] = field(default_factory=dict)
    """What a reader has to say about some series, and those series."""

    @cached_property
    def period(self) -> Period | None:
        """None if the document states no interval that can be believed."""
        name = next((name for name in self.root if name.endswith("timeinterval/start")), None)
        if name is None:
            return None
        try:
            period = self.root.interval(name.removesuffix("/start"))
        except UnusableError:
            period = None
        if period and period.start < period.end <= period.start + LONGEST_INTERVAL:
            return period
        self.remark("the document's interval is not a span of up to two years, so was ignored")
        return None

    @property
    def created_at(self) -> datetime:
        try:
            return moment_of(self.root.get("createddatetime"))
        except UnusableError:
            return EPOCH

    @property
    def is_intermediate(self) -> bool:
        return self.root.get(STATUS) in INTERMEDIATE

    @cached_property
    def series(self) -> list[Node]:
        """Those in force: none if the document is cancelled or withdrawn."""
        series = [] if self.root.get(STATUS) in CANCELLED else self.root.each("series")
        return [one for one in series if one.get("cancelledts") != YES]

    def edition(self, is_submission: bool = False, is_answer: bool = False) -> Edition:
        revision = self.root.get("revisionnumber", "1")
        if not re.fullmatch(r"[0-9]{1,9}(\.0+)?", revision):
            raise self.error(f"The revisionNumber {quoted(revision)} is no number.", self.root)
        identity = f"{self.root.get(SENDER, '')}/{self.root.get('mrid', self.file.path)}"
        number, flags = int(float(revision)), (is_submission, is_answer, self.is_intermediate)
        return Edition(identity, number, self.created_at, self.period, *flags)

    def error(self, problem: str, node: Node) -> InputError:
        place = Place(str(self.file.path), node.line)
        return InputError(problem, "Ask the sender for a corrected document.", place)

    def remark(self, text: str, series: Node | None = None) -> None:
        """Warn once, however many series the text is true of."""
        self.remarks.setdefault(text, []).extend([] if series is None else [series])

    def records(self, read: Callable[[Node], Records], *tables: str) -> dict[str, list[Record]]:
        """Read every series. A faulty one refuses the document.

        One that is sound but not understood is left out with a warning, unless all are.
        """
        found: dict[str, list[Record]] = {name: [] for name in tables}
        unread = []
        for series in self.series:
            try:
                for name, record in list(read(series)):
                    found.setdefault(name, []).append(record)
            except NotReadError as error:
                unread.append(error)
                self.remark(f"left out: {str(error).removesuffix('.')}", series)
            except UnusableError as error:
                raise self.error(str(error), series) from None
        if unread and len(unread) == len(self.series):
            raise unread[0]
        return found

    def unknown_elements(
        self, known: Collection[str], in_points: Collection[str], reasons: Collection[str] = ()
    ) -> Iterator[str]:
        """Notes on all that the series hold beyond what their reader names."""
        periods = [period for series in self.series for period in series.each("period")]
        points = [point for period in periods for point in period.each("point")]
        for text, node in reasons_not_honoured([self.root, *self.series, *points], reasons):
            self.remark(text, node)
        noun = "bid" if "bid" in str(self.root.element.tag).lower() else "time series element"
        yield from not_honoured(self.series, {"mrid", "curvetype", "cancelledts", *known}, noun)
        yield from not_honoured(periods, KNOWN_IN_PERIODS, "Period")
        yield from not_honoured(points, {"position", *in_points}, "point")

    def reading(
        self,
        kind: str,
        tables: dict[str, list[Record]],
        edition: Edition,
        notes: Iterable[str] = (),
    ) -> Reading:
        """Type the records by the rules for any table."""
        rows = sum(record.get("_count", 1) for records in tables.values() for record in records)
        self.unpacker.allow_rows(rows - len(self.file.content) // BYTES_PER_POINT, self.file)
        notes = [*notes, *self._own_notes()]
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

    def _own_notes(self) -> Iterator[str]:
        envelope = set(filter(ENVELOPE.fullmatch, self.root))
        if self.root.get(STATUS) not in (*CANCELLED, *INTERMEDIATE, *FINAL):
            envelope.discard(STATUS)
        yield from not_honoured([self.root], envelope, "document")
        for text, nodes in self.remarks.items():
            where = f" ({len(nodes):,} in all; the first at line {nodes[0].line})" if nodes else ""
            yield f"{text}{where}."

    def _sheet(self, records: list[Record]) -> Sheet:
        name = str(self.file.path)
        rows = pd.DataFrame(records).assign(**{FILE: name})
        ours = {code: name for name, code in self.settings.files.eic_codes.items()}
        for column in CODED_COLUMNS & set(rows) if ours else ():
            rows[column] = rows[column].replace(ours)
        rows = rows.astype(dict.fromkeys(rows.columns[rows.isna().all()], "str"))
        if "_count" in rows and (rows["_count"] > 1).any():
            rows = repeated(rows, rows["_count"], rows["_step"])
        flaws = rows["_flaw"].dropna().to_dict() if "_flaw" in rows else {}
        cells = rows[[column for column in rows if not column.startswith("_")]]
        return Sheet(name, cells, rows[LINE].to_numpy(np.intp), flaws=flaws)
