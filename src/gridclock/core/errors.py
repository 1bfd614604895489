"""Errors that a user can act on. The command line prints them without a traceback."""

from collections.abc import Mapping
from dataclasses import dataclass


class GridclockError(Exception):
    """A run could not finish, and running it again unchanged will not help."""

    exit_code = 1


@dataclass(frozen=True)
class Place:
    """Where in the user's input a problem lies."""

    file: str
    line: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        line = f", line {self.line}" if self.line is not None else ""
        column = f", column {self.column}" if self.column else ""
        return f"{self.file}{line}{column}"


class InputError(GridclockError):
    """Input that cannot be used: what is wrong, where, and what to do about it."""

    exit_code = 2

    def __init__(self, problem: str, remedy: str, place: Place | None = None) -> None:
        super().__init__(problem, remedy, place)
        self.problem = problem
        self.remedy = remedy
        self.place = place

    def __str__(self) -> str:
        where = f"{self.place}: " if self.place else ""
        return f"{where}{self.problem}\n{self.remedy}"


class RowError(InputError):
    """A fault in one row, raised by code that sees frames but no files.

    `row` holds enough of the row's values to find it; the engine then adds its file and line.
    """

    def __init__(
        self, problem: str, remedy: str, table: str, row: Mapping[str, object], column: str | None
    ) -> None:
        values = ", ".join(f"{name} {value}" for name, value in row.items())
        super().__init__(problem, remedy, Place(f"{table} ({values})", column=column))
        self.args = (problem, remedy, table, row, column)
        self.table = table
        self.row = row
        self.column = column


class QualityError(GridclockError):
    """A stage's own result failed an expectation or a dbt test."""


class StoreError(GridclockError):
    """A file of the workspace is missing or damaged."""


class WriteError(OSError):
    """A file could not be written. Unlike the others, this fault may pass."""

    exit_code = 1

    def __init__(self, path: object, cause: str) -> None:
        super().__init__()
        self.args = (path, cause)

    def __str__(self) -> str:
        path, cause = self.args
        return f"Could not write {path}: {cause}.\nCheck free space and permissions, then rerun."
