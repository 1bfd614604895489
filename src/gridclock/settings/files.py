"""Settings for reading and writing files."""

from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gridclock.settings.section import Section, TimeZone


def _known_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except LookupError, ValueError:
        raise ValueError("it must be an encoding such as cp1250") from None
    return name


def _as_words(value: object) -> tuple[str, ...]:
    """One word or several. TOML's numbers and flags stand for their spelling."""
    return tuple(map(str, value if isinstance(value, list | tuple) else [value]))


Words = Annotated[tuple[str, ...], BeforeValidator(_as_words)]


class Spelling(Section):
    """What decides where a file does not show how it is meant."""

    decimal: Literal[".", ","] | None = None
    """The decimal mark of files whose numbers, like 1.250, do not show it."""
    day_first: bool | None = None
    """Whether 01/02/2026 is 1 February, in files whose dates do not show it."""
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    """The code page of text that is not Unicode. Windows-1252 is assumed, with a warning."""


class SourceMapping(Spelling):
    """How to read the files of one source that has a layout of its own."""

    match: str
    """The file names to which it applies, with wildcards: `meter_*.csv`."""
    table: str | None = None
    """The table that they fill. Without it they are recognised as usual."""
    sheet: str | None = None
    """The only sheet of a workbook to read, or the key of the only list in JSON."""
    skip_rows: int = Field(0, ge=0)
    """How many lines at the top are passed over, before the header is looked for or given."""
    header: tuple[str, ...] = ()
    """Names for the columns of a file that has no header."""
    columns: dict[str, str | tuple[str, ...]] = Field(default_factory=dict)
    """Our column = the file's. Several, such as a date and an hour, are joined by a space."""
    keep: dict[str, Words] = Field(default_factory=dict)
    """The file's column = the values of the only rows to read."""
    drop: dict[str, Words] = Field(default_factory=dict)
    """The file's column = the values of rows to leave out; "" is an empty cell."""
    constants: dict[str, str | bool | int | float] = Field(default_factory=dict)
    """Our column = the value that it has in every row."""
    values: dict[str, dict[str, str]] = Field(default_factory=dict)
    """For each of our columns, the file's word = ours."""
    scale: dict[str, float] = Field(default_factory=dict)
    """Our column = the factor that turns the file's unit or sign into ours."""
    scale_by: dict[str, dict[str, dict[str, float]]] = Field(default_factory=dict)
    """Our column = the file's column = each of its words with a factor, such as 1 or -1."""
    add_up: Words = ()
    """The file's columns, such as a register, over which rows with the same key are added up."""
    headers_are: str | None = None
    """In a wide file, our column whose values head the columns that are not otherwise used."""
    cells_are: str | None = None
    """In a wide file, our column whose values fill those columns."""
    time_zone: TimeZone | None = None
    """The zone of its times that have no offset, if not the workspace's."""
    resolution_s: int | None = Field(None, ge=1, le=86_400)
    """How long each row lasts. The series is resampled if that is not the table's period."""
    stamps: Literal["start", "end", "end_same_date"] = "start"
    """What `time` marks. With `end_same_date`, a day's last row is 00:00 of the same date."""

    @property
    def their_columns(self) -> dict[str, tuple[str, ...]]:
        return {ours: _as_words(theirs) for ours, theirs in self.columns.items()}

    @property
    def row_columns(self) -> list[str]:
        """The file's columns by which rows are picked, scaled or added up."""
        scaling = (name for columns in self.scale_by.values() for name in columns)
        return [*self.keep, *self.drop, *scaling, *self.add_up]

    @property
    def their_names(self) -> list[str]:
        return [*(n for names in self.their_columns.values() for n in names), *self.row_columns]

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.headers_are is None) != (self.cells_are is None):
            raise ValueError("`headers_are` and `cells_are` go together")
        if self.stamps != "start" and self.resolution_s is None:
            raise ValueError("stamps that mark the end need `resolution_s`")
        reshapes = self.columns or self.values or self.scale or self.cells_are or self.resolution_s
        if (reshapes or self.scale_by or self.add_up) and self.table is None:
            raise ValueError("a source that maps columns or values needs `table`")
        return self


NO_MAPPING = SourceMapping(match="")


class FileSettings(Spelling):
    """How files are read and written."""

    sources: dict[str, SourceMapping] = Field(default_factory=dict)
    """Mappings for layouts that are not built in, each under `[files.sources.<name>]`."""
    max_file_mb: int = Field(1024, ge=1)
    """The largest file that is read."""
    max_expanded_mb: int = Field(2048, ge=1)
    """The most that an archive, workbook or Parquet file may expand to."""
    inbox_quiet_s: float = Field(2, ge=0, le=60)
    """How long a file in the inbox must have been unchanged before it is taken in."""
    case_start: datetime | None = None
    """The time of the first step of a grid model or case; by default its own."""
    planned_lines: bool = True
    """Whether a POMATO case's planned lines are part of the grid."""
    party: str = "TSO"
    """Our EIC code, as the sender of ENTSO-E documents."""
    platform: str = "PLATFORM"
    """The EIC code of the receiver of merit order lists."""
    eic_codes: dict[str, str] = Field(default_factory=dict)
    """Our name of an area or provider = its EIC code. Documents are translated both ways."""
