"""What the registry knows about a table and its columns."""

from dataclasses import dataclass, replace
from datetime import timedelta
from enum import Enum
from functools import cached_property
from typing import Literal

from gridclock.core.calendar import QUARTER_HOUR

Kind = Literal["text", "number", "integer", "money", "flag", "time"]

UNITS = {
    "_eur_mwh": "EUR/MWh",
    "_eur_mw": "EUR/MW",
    "_eur": "EUR",
    "_mwh": "MWh",
    "_mvar": "Mvar",
    "_mw": "MW",
    "_deg": "degrees",
    "_pu": "per unit",
    "_pct": "%",
    "_mw_min": "MW/min",
    "_min": "minutes",
    "_s": "seconds",
}


@dataclass(frozen=True)
class Column:
    """One column. Its unit is the end of its name."""

    name: str
    kind: Kind
    meaning: str
    required: bool = True
    """Whether a file must have the column."""
    nullable: bool = False
    """Whether a cell may be empty."""
    default: object = None
    """What an empty cell or an absent column stands for."""
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    refers_to: str | None = None
    """The `table.column` in which every value must appear, when a stage reads both tables.

    A load also warns of unknown names in the columns that `tables.names` lists.
    """
    empty_is_unlimited: bool = False
    """Whether an empty cell lifts a limit, so that a dash or `n/a` must not pass for one."""

    @property
    def unit(self) -> str | None:
        return next((unit for end, unit in UNITS.items() if f"_{self.name}".endswith(end)), None)

    def optional(self, default: object = None) -> Column:
        """The same column, which a file may leave out."""
        return replace(self, required=False, nullable=default is None, default=default)

    def or_empty(self) -> Column:
        """The same column, which a file must have but whose cells may be empty."""
        return replace(self, nullable=True)

    def or_unlimited(self) -> Column:
        """The same column, in which an empty cell means that there is no limit."""
        return replace(self, nullable=True, empty_is_unlimited=True)


class Timing(Enum):
    """How a table's rows lie on the timeline."""

    STANDING = "Standing data: a new version replaces the whole table."
    PERIODIC = "`time` is the start of the row's period."
    HELD = (
        "A row holds from `time` until the next row of its series; with no `time`, from the start."
    )
    INTERVAL = "A row holds from `start` up to `end`."


@dataclass(frozen=True)
class Sum:
    """Rows of one file that differ only in `column` are added up, unless they fill `unless`."""

    column: str
    unless: str
    noun: str
    """What a row is, for the warning."""


@dataclass(frozen=True)
class Table:
    """One table: the contract between files, stages, dbt and the reference manual."""

    name: str
    meaning: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    timing: Timing = Timing.PERIODIC
    step: timedelta = QUARTER_HOUR
    """The longest period that one row of a periodic table covers."""
    family: Column | None = None
    """Any number of further columns that start with this one's name, such as `ptdf_`."""
    supplied_by: tuple[str, ...] | None = None
    """Supplied rows hide the computed ones that share these columns. Default: the series."""
    sums: Sum | None = None
    has_fixed_step: bool = False
    """Whether each row lasts exactly `step`, so that closer rows can only be a finer series."""
    versioned_by: str | None = None
    """The column of the key that tells the versions of one row apart."""
    kept_by: str | None = None
    """The command that alone may write it. Such a table cannot be loaded."""

    @cached_property
    def time_column(self) -> str | None:
        return {Timing.STANDING: None, Timing.INTERVAL: "start"}.get(self.timing, "time")

    @property
    def series(self) -> tuple[str, ...]:
        """The key without its time."""
        return tuple(name for name in self.key if name != self.time_column)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def keeps_defects(self) -> bool:
        """Whether a bad row is kept, with its reason in `defect`, instead of refusing the file."""
        return DEFECT in self.columns

    def find(self, name: str) -> Column | None:
        """The column of that name, which may be a member of the family."""
        if self.family and name.startswith(self.family.name):
            return replace(self.family, name=name)
        return next((column for column in self.columns if column.name == name), None)


def text(name: str, meaning: str, refers_to: str | None = None) -> Column:
    return Column(name, "text", meaning, refers_to=refers_to)


def choice(name: str, meaning: str, *choices: str) -> Column:
    return Column(name, "text", meaning, choices=choices)


def number(
    name: str, meaning: str, minimum: float | None = None, maximum: float | None = None
) -> Column:
    return Column(name, "number", meaning, minimum=minimum, maximum=maximum)


def magnitude(name: str, meaning: str) -> Column:
    return number(name, meaning, minimum=0)


def integer(name: str, meaning: str) -> Column:
    return Column(name, "integer", meaning)


def money(name: str, meaning: str) -> Column:
    """An exact amount in whole cents, positive when paid to the party that the row names."""
    return Column(name, "money", meaning)


def flag(name: str, meaning: str) -> Column:
    return Column(name, "flag", meaning)


def moment(name: str, meaning: str) -> Column:
    return Column(name, "time", meaning)


TIME = moment("time", "Start of the period.")
START = moment("start", "First moment.")
END = moment("end", "First moment after it.")
DIRECTION = choice("direction", "Up is more injection, down is less.", "up", "down")
DEFECT = text("defect", "Why the row could not be read. Set by the reader.").optional()
