"""An explanation: a tree of reasons, as text and as JSON."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from textwrap import wrap
from typing import Any

WIDTH = 100
MOST_RANGES = 4
GLUE = "\N{NO-BREAK SPACE}"

Value = str | float | int | bool | None


@dataclass(frozen=True)
class Source:
    """Where some rows came from."""

    table: str
    version: str
    stage: str
    """The stage that computed them, or `load`."""
    file: str | None = None
    """The file, or the name of whatever else supplied them."""
    lines: tuple[int, ...] = ()
    sha256: str | None = None
    """The file's hash when it was loaded."""

    def __str__(self) -> str:
        origin = self.file or f"the stage {self.stage}"
        return f"{self.table} from {origin}{_lines(self.lines)}, version {self.version}"


@dataclass(frozen=True)
class Step:
    """One statement, with its numbers, its evidence and the statements behind it."""

    text: str
    values: Mapping[str, Value] = field(default_factory=dict)
    sources: tuple[Source, ...] = ()
    because: tuple[Step, ...] = ()


@dataclass(frozen=True, repr=False)
class Explanation:
    """The reasons for one figure. Printing it gives them in words."""

    subject: str
    steps: tuple[Step, ...]
    inputs: tuple[Source, ...] = ()
    """Every supplied file behind it, through all the runs in between."""
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        plain: dict[str, Any] = json.loads(self.to_json())
        return plain

    def to_json(self) -> str:
        return json.dumps(asdict(self), indent=2, ensure_ascii=False, allow_nan=False)

    def __repr__(self) -> str:
        blocks = [[self.subject], *(list(_told(step, "")) for step in self.steps)]
        if self.inputs:
            blocks.append(["It rests on these inputs:", *_by_file(self.inputs)])
        blocks += [_wrapped(note, "Note: ", "  ") for note in self.notes]
        return "\n\n".join("\n".join(block) for block in blocks)


def _wrapped(text: str, first: str, further: str) -> list[str]:
    """No line begins with a minus or a dash of the text, which would look like a further step."""
    lines = wrap(
        text.replace(" - ", f"{GLUE}- "),
        WIDTH,
        initial_indent=first,
        subsequent_indent=further,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace(GLUE, " ") for line in lines]


def _told(step: Step, indent: str) -> Iterator[str]:
    yield from _wrapped(step.text, f"{indent}- ", f"{indent}  ")
    yield from (f"{indent}  [{source}]" for source in step.sources)
    for reason in step.because:
        yield from _told(reason, f"{indent}  ")


def _by_file(inputs: tuple[Source, ...]) -> Iterator[str]:
    files: dict[str | None, list[Source]] = {}
    for source in inputs:
        files.setdefault(source.file, []).append(source)
    for file, sources in files.items():
        *earlier, last = sorted({source.version for source in sources})
        which = f"{len(earlier) + 1} versions up to {last}" if earlier else f"version {last}"
        tables = ", ".join(sorted({source.table for source in sources}))
        yield from _wrapped(f"{file}, {which}: {tables}", "  ", "    ")


def _lines(lines: tuple[int, ...]) -> str:
    """`, line 4`, `, lines 4-9, 12`, or for many scattered ones their number and their ends."""
    if len(lines) < 2:
        return "".join(f", line {line}" for line in lines)
    present = set(lines)
    firsts = [line for line in lines if line - 1 not in present]
    lasts = [line for line in lines if line + 1 not in present]
    if len(firsts) > MOST_RANGES:
        return f", {len(lines):,} lines from {lines[0]} to {lines[-1]}"
    ranges = (f"{a}-{b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True))
    return f", lines {', '.join(ranges)}"
