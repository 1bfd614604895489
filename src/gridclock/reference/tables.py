"""The pages on tables: an index, and for each subject what you supply and what you get."""

from collections.abc import Collection, Iterator
from importlib import import_module
from pkgutil import iter_modules

from gridclock import stages
from gridclock.core.calendar import CYCLE, HOUR, MINUTE
from gridclock.reference.markdown import bounds, codes, document, table
from gridclock.stages.stage import Stage
from gridclock.tables import SUBJECTS
from gridclock.tables.spec import Column, Table, Timing

INTRODUCTION = """\
Any table but the ledger's can be supplied as a [file](../files.md), and any can be exported or
[queried](../python.md#sql). A result that you have already, such as your own `schedules`, `cri` or
`borders`, can be supplied too: supplied rows win over computed ones.

- Times are stored in UTC and written as ISO 8601. Identifiers are text, kept as given.
- A column's unit is the end of its name. Money is exact, in whole cents.
- `time` is the start of the row's period, a quarter-hour unless the table says otherwise.
- The key is in bold. A file may leave out a column marked optional."""

STEPS = {
    CYCLE: "A row covers a 4-second cycle.",
    MINUTE: "A row covers a minute.",
    HOUR: "A row covers an hour at most.",
}


SUBJECTS_BY_PAGE = {
    "grid": ("Grid", ("grid",)),
    "market": ("Capacity, coupling and redispatch", ("capacity", "coupling", "redispatch")),
    "congestion": ("Congestion and filtering", ("congestion", "filtering", "security")),
    "flexibility": ("Flexibility", ("flex",)),
    "balancing": ("Bids, mFRR and aFRR", ("bids", "mfrr", "replay", "control")),
    "settlement": ("Matching, imbalance and settlement", ("settlement", "imbalance")),
    "documents": ("Market documents and published data", ()),
}
"""Each page's title, and how the names of its modules in `tables` start. The last has the rest."""
SIDES = {"inputs": "What you supply", "results": "What you get"}


def pages() -> dict[str, str]:
    """By their path below the reference's folder."""
    modules = (import_module(f"{stages.__name__}.{m.name}") for m in iter_modules(stages.__path__))
    every_stage = [module.STAGE for module in modules if hasattr(module, "STAGE")]
    written = {name for stage in every_stage for name in stage.writes}
    found, index = {}, [INTRODUCTION]
    for side, heading in SIDES.items():
        rows = []
        for name, (title, _) in SUBJECTS_BY_PAGE.items():
            path = f"{side}/{name}.md"
            if specs := [spec for spec in _tables_on(name) if _side(spec, written) == side]:
                entries = (block for spec in specs for block in _entry(spec, every_stage))
                back = "[All tables, and how to read this page](../tables.md)."
                found[path] = document(f"{title}: {heading.lower()}", [back, *entries])
                links = (f"[{spec.name}]({path}#{spec.name})" for spec in specs)
                rows.append((f"[{title}]({path})", ", ".join(links)))
        index += [f"## {heading}", table(("Subject", "Tables"), rows)]
    return {"tables.md": document("Tables", index), **found}


def _tables_on(page: str) -> list[Table]:
    def page_of(module: str) -> str:
        pages = (
            name for name, (_, starts) in SUBJECTS_BY_PAGE.items() if module.startswith(starts)
        )
        return next(pages, [*SUBJECTS_BY_PAGE][-1])

    return [spec for module, specs in SUBJECTS.items() if page_of(module) == page for spec in specs]


def _side(spec: Table, written: Collection[str]) -> str:
    return "results" if spec.name in written or spec.kept_by else "inputs"


def _entry(spec: Table, every_stage: list[Stage]) -> Iterator[str]:
    yield f"## {spec.name}"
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
