"""The page on tables."""

import re
from collections.abc import Iterator
from importlib import import_module
from pkgutil import iter_modules

from gridclock import stages
from gridclock.core.calendar import CYCLE, HOUR, MINUTE
from gridclock.reference.markdown import bounds, codes, document, one_line, table
from gridclock.stages.stage import Stage
from gridclock.tables import SUBJECTS
from gridclock.tables.spec import Column, Table, Timing

INTRODUCTION = """\
Any table can be supplied as a [file](../files.md), and any can be exported or
[queried](../python.md#sql). Supplied rows win over computed ones.

- Times are stored in UTC and written as ISO 8601. Identifiers are text, kept as given.
- A column's unit is the end of its name. Money is exact, in whole cents.
- `time` is the start of the row's period, a quarter-hour unless the table says otherwise.
- The key is in bold. A file may leave out a column marked optional."""

STEPS = {
    CYCLE: "A row covers a 4-second cycle.",
    MINUTE: "A row covers a minute.",
    HOUR: "A row covers an hour at most.",
}


def page() -> str:
    modules = (import_module(f"{stages.__name__}.{m.name}") for m in iter_modules(stages.__path__))
    every_stage = [module.STAGE for module in modules if hasattr(module, "STAGE")]
    subjects = {_title(name): group for name, group in SUBJECTS.items() if group}
    contents = table(
        ("Subject", "Tables"),
        (
            (title, ", ".join(f"[{spec.name}](#{spec.name})" for spec in group))
            for title, group in subjects.items()
        ),
    )
    blocks = [INTRODUCTION, contents]
    for title, group in subjects.items():
        blocks += [f"## {title}", *(b for spec in group for b in _entry(spec, every_stage))]
    return document("Tables", blocks)


def _title(subject: str) -> str:
    summary = import_module(f"gridclock.tables.{subject}").__doc__ or subject
    return re.split("[.:]", one_line(summary))[0]


def _entry(spec: Table, every_stage: list[Stage]) -> Iterator[str]:
    yield f"### {spec.name}"
    yield f"{spec.meaning} {_timing(spec)}".strip()
    users = {
        "Written": [s.name for s in every_stage if spec.name in s.writes],
        "Read": [s.name for s in every_stage if any(r.table == spec.name for r in s.reads)],
    }
    yield " ".join(f"{verb} by {codes(names)}." for verb, names in users.items() if names)
    rows = [_row(column, column.name, column.name in spec.key) for column in spec.columns]
    rows += [_row(spec.family, f"{spec.family.name}*", False)] if spec.family else []
    yield table(("Column", "Values", "Meaning"), rows)


def _timing(spec: Table) -> str:
    if spec.timing is not Timing.PERIODIC:
        return str(spec.timing.value)
    return STEPS.get(spec.step, "")


def _row(column: Column, name: str, is_key: bool) -> tuple[str, str, str]:
    default = str(column.default).lower() if isinstance(column.default, bool) else column.default
    kind = codes(column.choices) or f"{column.kind} {bounds(column.minimum, column.maximum)}"
    facts = (
        kind.strip(),
        column.unit if column.kind in ("number", "integer", "money") else None,
        column.refers_to and f"in `{column.refers_to}`",
        "optional" if not column.required else "may be empty" if column.nullable else None,
        None if default is None else f"default `{default}`",
    )
    return (
        f"**`{name}`**" if is_key else f"`{name}`",
        "; ".join(filter(None, facts)),
        column.meaning,
    )
