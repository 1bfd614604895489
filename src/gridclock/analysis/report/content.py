"""What a report is made of. All text in here is plain: the page escapes it, and nothing else."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

Json = dict[str, Any]


class Urgency(StrEnum):
    ACT = "act"
    """Somebody has to do something."""
    LOOK = "look"
    """Worth knowing, and perhaps in order."""


@dataclass(frozen=True)
class Finding:
    """One thing that needs attention, in plain words."""

    urgency: Urgency
    headline: str
    detail: str = ""
    command: str = ""
    """What to run next."""


@dataclass(frozen=True)
class Fact:
    """A headline figure."""

    value: str
    meaning: str


@dataclass(frozen=True)
class Choice:
    """A menu above a chart."""

    label: str
    options: Sequence[str]
    chosen: int = 0


@dataclass(frozen=True)
class View:
    """Plotly traces, with the parts of a layout that go with them."""

    traces: Sequence[Json] = ()
    layout: Json = field(default_factory=dict)


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    common: View
    """What is drawn whatever is chosen."""
    choices: Sequence[Choice] = ()
    views: Sequence[View] = ()
    """One for each combination of options, those of the last choice varying fastest."""
    height: int = 320
    key: Sequence[tuple[str, str]] = ()
    """A legend of labels and colours, for charts whose traces do not give one."""


@dataclass(frozen=True)
class Heading:
    text: str
    unit: str = ""
    is_number: bool = False


@dataclass(frozen=True)
class Listing:
    title: str
    headings: Sequence[Heading]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    total: Sequence[str] = ()
    is_whole: bool = False
    """Whether all its rows show at once, however many they are."""


@dataclass(frozen=True)
class Folder:
    """Listings that stay shut until they are asked for."""

    title: str
    listings: Sequence[Listing]


Block = Chart | Listing | Folder


@dataclass(frozen=True)
class Content:
    """What a section found."""

    summary: str
    blocks: Iterable[Block | None] = ()
    """None stands for a block that has nothing to show."""
    findings: Iterable[Finding] = ()
    facts: Sequence[Fact] = ()
