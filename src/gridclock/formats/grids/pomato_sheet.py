"""One CSV file of a POMATO case, as pandas writes them: commas, and the index first."""

import io
from dataclasses import dataclass, replace
from typing import NoReturn, Self

import numpy as np
import pandas as pd

from gridclock.errors import InputError, Place
from gridclock.tables.frames import FILE, LINE

STAMPS = ("utc_timestamp", "datetime")
FLAGS = {"true": True, "1": True, "1.0": True, "false": False, "0": False, "0.0": False}
REMEDY = "Write it as POMATO does: UTF-8, commas between cells, and decimal points."


@dataclass(frozen=True)
class Sheet:
    """Cells as text, indexed by their line. An absent file has no rows and lacks no column."""

    file: str
    cells: pd.DataFrame

    @classmethod
    def read(cls, file: str, content: bytes) -> Self:
        encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        try:
            rows = pd.read_csv(
                io.StringIO(content.decode(encoding)),
                header=None,
                dtype=object,
                na_filter=False,
                skip_blank_lines=False,
            ).fillna("")
        except ValueError as error:
            problem = f"This file cannot be read: {str(error).strip()}."
            raise InputError(problem, REMEDY, Place(file)) from None
        cells = rows.iloc[1:].set_axis(rows.iloc[0].str.strip(), axis=1)
        for name in cells.columns[cells.columns.duplicated() & (cells.columns != "")]:
            raise InputError("This column is repeated.", "Remove one.", Place(file, 1, name))
        return cls(file, cells.set_axis(cells.index + 1)[(cells.to_numpy() != "").any(axis=1)])

    def where(self, kept: pd.Series) -> Self:
        return replace(self, cells=self.cells[kept])

    def frame(self, **columns: object) -> pd.DataFrame:
        """Columns made from this sheet, with each row's origin."""
        origin = {FILE: self.file, LINE: self.cells.index}
        return pd.DataFrame(columns | origin, index=self.cells.index)

    @property
    def ids(self) -> pd.Series:
        return _cleaned(self.cells.iloc[:, 0]) if len(self.cells) else self.text("index")

    def text(self, *names: str, required: bool = True) -> pd.Series:
        """The first of the named columns that the sheet has."""
        for name in names:
            for column in self.cells.columns[self.cells.columns.astype(str).str.lower() == name]:
                return _cleaned(self.cells[column])
        if required and len(self.cells):
            raise InputError(f"There is no column {names[0]}.", REMEDY, Place(self.file, 1))
        return pd.Series(np.nan, self.cells.index, dtype="str")

    def number(self, *names: str, required: bool = True) -> pd.Series:
        text = self.text(*names, required=required)
        numbers = pd.to_numeric(text, errors="coerce").astype(float)
        for line in text.index[numbers.isna() & text.notna()]:
            self._refuse(line, str(text.name), text[line], "a number")
        return numbers

    def flag(self, name: str) -> pd.Series:
        text = self.text(name, required=False)
        for line in text.index[text.notna() & ~text.str.lower().isin(list(FLAGS))]:
            self._refuse(line, name, text[line], "True or False")
        return text.str.lower().map(FLAGS).astype("boolean")

    def stamps(self) -> pd.Series:
        text = self.text(*STAMPS, required=False)
        stamps = pd.to_datetime(text, utc=True, format="ISO8601", errors="coerce")
        for line in text.index[stamps.isna() & text.notna()]:
            self._refuse(line, str(text.name), text[line], "a time such as 2026-03-10 14:00")
        return stamps

    def series(self, subject: str) -> pd.DataFrame:
        """Rows of step, name and value, from one column per subject or one row per value."""
        steps = self._steps()
        wide = [c for c in self.cells if c.lower() not in ("", "index", "timestep", *STAMPS)]
        if subject in wide or not wide:
            value = [column.lower() for column in wide if column != subject][-1:] or ["value"]
            return self.frame(step=steps, name=self.text(subject), value=self.number(*value))
        long = {
            "step": np.repeat(steps.to_numpy(), len(wide)),
            "name": np.tile(wide, len(steps)),
            "value": self._numbers(wide).ravel(),
            FILE: self.file,
            LINE: np.repeat(self.cells.index, len(wide)),
        }
        return pd.DataFrame(long)

    def _steps(self) -> pd.Series:
        text = self.text("timestep").fillna("")
        numbers = text.str.extract(r"^\D*(\d{1,6})$")[0]
        for line in text.index[numbers.isna()]:
            self._refuse(line, "timestep", text[line], "a time step such as t0001")
        return numbers.astype(int)

    def _numbers(self, columns: list[str]) -> np.ndarray:
        """All at once; column by column only to find a cell that is empty or at fault."""
        try:
            return np.asarray(self.cells[columns].to_numpy(), float)
        except ValueError:
            return np.column_stack([self.number(column.lower()) for column in columns])

    def _refuse(self, line: int, column: str, cell: str, wanted: str) -> NoReturn:
        raise InputError(f'"{cell}" is not {wanted}.', REMEDY, Place(self.file, line, column))


def _cleaned(cells: pd.Series) -> pd.Series:
    text = cells.astype("str").str.strip()
    return text.where(text != "")
