"""Cells under a header, as every kind of file yields them, and what can be wrong with them."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any
from unicodedata import normalize
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from gridclock.core.errors import InputError, Place
from gridclock.core.wording import counted
from gridclock.tables.frames import filled_with

Rows = NDArray[np.intp]
LONGEST_QUOTE = 60


@dataclass(frozen=True)
class Dialect:
    """What decides where the cells do not."""

    zone: ZoneInfo
    decimal: str | None = None
    day_first: bool | None = None


@dataclass(frozen=True)
class Sheet:
    """A column of `cells` holds trimmed text, or typed values, or from a workbook a mix of both.

    Text from Parquet stays a `Categorical`, so that each distinct value is read only once.
    """

    name: str
    cells: pd.DataFrame
    lines: Rows
    """The line of each row in its file."""
    header_line: int | None = None
    delimiter: str | None = None
    flaws: Mapping[int, str] = field(default_factory=dict)
    """What is wrong with whole rows, by position."""
    labels: Mapping[str, str | pd.Series] = field(default_factory=dict)
    """The user's name for a column that has been renamed; for each row, if it stacks several."""
    notes: tuple[str, ...] = ()
    above: Mapping[str, str] = field(default_factory=dict)
    """For each column, what stands in the row above the header."""
    decimal: str | None = None
    """The decimal mark that the format prescribes."""
    unsure_lines: Sequence[int] = ()
    """Lines in which an empty cell may stand for one that was lost."""

    def __len__(self) -> int:
        return len(self.lines)

    def find(self, *names: str) -> str | None:
        """The column that has one of these names, whatever its case, spaces and punctuation."""
        if exact := [name for name in names[:1] if name in self.cells]:
            return exact[0]
        columns = {plain(column): str(column) for column in self.cells}
        return next((columns[plain(name)] for name in names if plain(name) in columns), None)

    def has(self, *names: str) -> bool:
        return all(self.find(name) for name in names)

    def __getitem__(self, name: str) -> pd.Series:
        return self.cells[name if name in self.cells else self.find(name)]

    def place(self, row: int | None = None, column: str | None = None) -> Place:
        line = self.header_line if row is None else int(self.lines[row])
        label = column and self.labels.get(column, column)
        return Place(self.name, line, label.iloc[row] if isinstance(label, pd.Series) else label)

    def take(self, rows: Rows) -> Sheet:
        """Some of the rows, each any number of times."""
        flawed = np.flatnonzero(np.isin(rows, list(self.flaws)))
        return replace(
            self,
            cells=self.cells.take(rows).reset_index(drop=True),
            lines=self.lines[rows],
            flaws={int(new): self.flaws[rows[new]] for new in flawed},
            labels={n: x if isinstance(x, str) else x.take(rows) for n, x in self.labels.items()},
        )

    def recast(self, columns: Mapping[str, Any], **renamed: str | None) -> Sheet:
        """The same rows with other columns: new values or constants, and ours = the file's."""
        found = {ours: self.find(theirs) for ours, theirs in renamed.items() if theirs}
        labels = {ours: theirs for ours, theirs in found.items() if theirs}
        cells = {ours: self.cells[theirs] for ours, theirs in labels.items()} | dict(columns)
        return replace(self, cells=pd.DataFrame(cells, index=self.cells.index), labels=labels)

    def labelled(self, labels: Mapping[str, str | pd.Series]) -> Sheet:
        return replace(self, labels={**self.labels, **labels})

    def noting(self, *notes: str) -> Sheet:
        return replace(self, notes=(*self.notes, *notes))

    def flawed(self, is_flawed: Any, problem: str) -> Sheet:
        found = dict.fromkeys(np.flatnonzero(is_flawed).tolist(), problem)
        return replace(self, flaws=found | dict(self.flaws))


@dataclass(frozen=True)
class Fault:
    """Cells of one column that cannot be used, for one reason."""

    rows: Rows
    problem: str
    """`{}` stands for the cell."""
    remedy: str
    stops_the_file: bool = False
    """The cause lies in the file as a whole, so even a table that keeps defects is refused."""
    spares_empty_rows: bool = False
    """A row that has this fault and no values is a placeholder, and is left out."""

    def describe(self, sheet: Sheet, row: int, column: str | None) -> str:
        if column is None:
            return self.problem
        return self.problem.replace("{}", quoted(sheet.cells[column].iloc[row]))

    def error(self, sheet: Sheet, column: str | None) -> InputError:
        row, others = int(self.rows[0]), len(np.unique(sheet.lines[self.rows])) - 1
        more = f" The same holds for {counted(others, 'more line')}." if others else ""
        problem = self.describe(sheet, row, column) + more
        return InputError(problem, self.remedy, sheet.place(row, column))


@dataclass(frozen=True)
class Parsed:
    """One column's values, empty where a cell is at fault."""

    values: pd.Series
    faults: Sequence[Fault] = ()
    note: str | None = None

    def or_raise(self, sheet: Sheet, column: str) -> pd.Series:
        if self.faults:
            raise self.faults[0].error(sheet, sheet.find(column))
        return self.values


def faults(is_bad: Any, problem: str, remedy: str, **flags: bool) -> list[Fault]:
    rows = np.flatnonzero(is_bad)
    return [Fault(rows, problem, remedy, **flags)] if len(rows) else []


def quoted(cell: object) -> str:
    text = re.sub(r"[\x00-\x1f\x7f]", lambda found: repr(found[0])[1:-1], str(cell))
    return f'"{text[:LONGEST_QUOTE]}{"..." if len(text) > LONGEST_QUOTE else ""}"'


@lru_cache(maxsize=4096)
def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", normalize("NFKC", name).replace("€", "eur").casefold())


def plain(name: object) -> str:
    """A name without what people vary: `Price [EUR/MWh]` is `price_eur_mwh`."""
    return _plain(str(name))


def folded(word: str) -> str:
    """A word whatever its case, and however its accents are encoded."""
    return normalize("NFKC", word).casefold()


def split_text(cells: pd.Series) -> tuple[pd.Series, pd.Series]:
    """A column's text cells and its typed cells, each empty where the other is filled."""
    if isinstance(cells.dtype, pd.StringDtype | pd.CategoricalDtype):
        return expanded(cells), pd.Series(np.nan, cells.index)
    if cells.dtype != object:
        return filled_with(None, "text", len(cells)).set_axis(cells.index), cells
    is_text = cells.map(type) == str  # noqa: E721 (element by element)
    return cells.where(is_text).astype("str"), cells.where(~is_text)


def expanded(text: pd.Series) -> pd.Series:
    """Text as plain strings, also where it is a `Categorical`."""
    if not is_categorical(text):
        return text
    codes = text.cat.codes.to_numpy()
    cells = pa.array(text.cat.categories.array).take(pa.array(codes, mask=codes < 0))
    return pd.Series(cells, text.index, dtype="str")


def is_categorical(cells: pd.Series) -> bool:
    return isinstance(cells.dtype, pd.CategoricalDtype)


def by_distinct(text: pd.Series, read: Callable[[pd.Series], Any]) -> Any:
    """Read each distinct text once. `read` gives a series or a frame, and sees one empty cell."""
    codes, distinct = (
        (text.cat.codes.to_numpy(), text.cat.categories)
        if is_categorical(text)
        else pd.factorize(text)
    )
    values = distinct.array.take(np.r_[: len(distinct), -1], allow_fill=True)
    found = read(pd.Series(values, dtype="str"))
    if isinstance(found, pd.DataFrame):
        return found.take(codes).set_axis(text.index)
    return pd.Series(found.array.take(codes), text.index, copy=False)
