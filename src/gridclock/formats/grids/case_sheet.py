"""One table of a POMATO case or a PyPSA network, read by the rules for any table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridclock.core.errors import InputError, Place
from gridclock.formats.files import File
from gridclock.formats.tabular.delimited import decode, split
from gridclock.formats.tabular.identifiers import read_flag, read_text
from gridclock.formats.tabular.numbers import NumberReader
from gridclock.formats.tabular.sheet import Dialect, Parsed, Sheet, faults, plain
from gridclock.formats.tabular.times import read_times
from gridclock.settings.files import FileSettings
from gridclock.tables.frames import FILE, LINE

STAMPS = ("utc_timestamp", "datetime")
HEADERS = ("index", "timestep", "zone", "node", "g_max", "node_i", "node_j", "zone_i", *STAMPS)
UNNAMED = "#1"
"""What a sheet calls a first column that has no header."""
INFINITIES = {"inf": np.inf, "-inf": -np.inf}
UTC = ZoneInfo("UTC")
DEFAULT_DIALECT = Dialect(UTC)


@dataclass(frozen=True)
class CaseSheet:
    """An absent file has no rows and lacks no column."""

    sheet: Sheet
    dialect: Dialect = DEFAULT_DIALECT

    @classmethod
    def absent(cls, name: str) -> Self:
        return cls(Sheet(name, pd.DataFrame(), np.arange(0)))

    @classmethod
    def read(
        cls, name: str, content: bytes | Sheet, rules: FileSettings, header_first: bool = False
    ) -> Self:
        dialect = Dialect(UTC, rules.decimal, rules.day_first)
        if isinstance(content, Sheet):
            return cls(content, dialect)
        text, notes = decode(File(Path(name), content), rules.encoding)
        if header_first and not text.strip():
            raise InputError("This file is empty.", "Export or copy it again.", Place(name))
        first = re.sub(r"^sep=.\s*", "", text.lstrip()).partition("\n")[0]
        headers = re.split(r"[,;\t]", first.partition("\r")[0]) if header_first else HEADERS
        sheet = split(name, text, {plain(header) for header in headers})
        for row, flaw in sheet.flaws.items():
            raise InputError(flaw, "Correct the row.", sheet.place(row))
        return cls(sheet.noting(*notes), dialect)

    def where(self, kept: pd.Series) -> Self:
        return replace(self, sheet=self.sheet.take(np.flatnonzero(kept)))

    def frame(self, **columns: object) -> pd.DataFrame:
        """Columns made from this sheet, with each row's origin."""
        origin = {FILE: self.sheet.name, LINE: self.sheet.lines}
        return pd.DataFrame(columns | origin, index=pd.RangeIndex(len(self.sheet)))

    @property
    def ids(self) -> pd.Series:
        """POMATO has them in `index`, or else in the first column."""
        first = list(self.sheet.cells.columns[:1])
        return self.text(*first) if first == [UNNAMED] else self.text("index", *first)

    def text(self, *names: str, required: bool = True) -> pd.Series:
        """The first of the named columns that the sheet has."""
        if column := self._find(names, required):
            return read_text(self.sheet[column]).or_raise(self.sheet, column)
        return self._blank("str")

    def number(self, *names: str, required: bool = True) -> pd.Series:
        if column := self._find(names, required):
            return (
                NumberReader(self.sheet, [column], self.dialect)
                .read(column)
                .or_raise(self.sheet, column)
            )
        return self._blank("float64")

    def bound(self, name: str) -> pd.Series:
        """An optional number that may be infinite."""
        if not (column := self._find([name], required=False)):
            return self._blank("float64")
        endless = self.sheet.cells[column].astype("str").str.lower().map(INFINITIES).astype(float)
        cells = self.sheet.cells.assign(**{column: self.sheet.cells[column].mask(endless.notna())})
        return replace(self, sheet=replace(self.sheet, cells=cells)).number(column).fillna(endless)

    def flag(self, name: str) -> pd.Series:
        if column := self._find([name], required=False):
            return read_flag(self.sheet[column]).or_raise(self.sheet, column)
        return self._blank("boolean")

    def stamps(self, *names: str) -> pd.Series:
        if column := self._find(names or STAMPS, required=False):
            return read_times(self.sheet[column], self.dialect).or_raise(self.sheet, column)
        return self._blank("float64")

    def series(self, subject: str) -> pd.DataFrame:
        """Rows of step, name and value, from one column per subject or one row per value."""
        steps, frame = self._steps(), {UNNAMED, "index", "timestep", *STAMPS}
        columns = [name for name in self.sheet.cells if name.lower() not in frame]
        if self.sheet.find(subject) or not columns:
            value = [name for name in columns if plain(name) != subject][-1:] or ["value"]
            return self.frame(step=steps, name=self.text(subject), value=self.number(*value))
        long = {
            "step": np.tile(steps, len(columns)),
            "name": np.repeat(columns, len(steps)),
            "value": self._stacked(columns),
            FILE: self.sheet.name,
            LINE: np.tile(self.sheet.lines, len(columns)),
        }
        return pd.DataFrame(long)

    def matrix(self, columns: list[str]) -> pd.DataFrame:
        values = self._stacked(columns).to_numpy(float) if columns else np.zeros(0)
        return pd.DataFrame(values.reshape(len(columns), len(self.sheet)).T, columns=columns)

    def _steps(self) -> pd.Series:
        numbers = self.text("timestep").str.extract(r"^\D*(\d{1,6})$")[0]
        found = faults(numbers.isna(), "{} is not a time step.", "Write it as t0001.")
        return Parsed(numbers, found).or_raise(self.sheet, "timestep").astype(int)

    def _stacked(self, columns: list[str]) -> pd.Series:
        """Hundreds of columns are read as one; one by one only to place a fault."""
        cells = pd.concat([self.sheet.cells[name] for name in columns], ignore_index=True)
        lines = np.tile(self.sheet.lines, len(columns))
        long = Sheet(
            self.sheet.name, cells.to_frame("value"), lines, delimiter=self.sheet.delimiter
        )
        parsed = NumberReader(long, ["value"], self.dialect).read("value")
        for fault in parsed.faults:
            self.number(columns[fault.rows[0] // len(self.sheet)])
        return parsed.or_raise(long, "value")

    def _find(self, names: Sequence[str], required: bool) -> str | None:
        column = self.sheet.find(*names)
        if column is None and required and len(self.sheet):
            remedy = "Add it, or export the case again."
            raise InputError(f"There is no column {names[0]}.", remedy, self.sheet.place())
        return column

    def _blank(self, dtype: str) -> pd.Series:
        return pd.Series(None, pd.RangeIndex(len(self.sheet)), dtype=dtype)
