"""Run stages on frames alone, with no workspace: what `gridclock compute` does."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from gridclock.core.calendar import ALWAYS, Period, floor
from gridclock.core.checks import Check
from gridclock.core.errors import InputError
from gridclock.engine.gates import calculate, layout_of, missing_input
from gridclock.settings import Settings
from gridclock.stages import STAGE_NAMES, stage_named
from gridclock.stages.stage import Context, Document, Stage
from gridclock.store.layers import not_supplied
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames, concat, conform, empty, in_key_order, without_origin
from gridclock.tables.spec import Timing

COMPUTE_STEPS: dict[str, tuple[str, ...]] = {name: (name,) for name in STAGE_NAMES} | {
    "afrr_borders": ("border_limits", "afrr_borders"),
    "redispatch": ("qualify", "flex", "redispatch"),
    "reserve": ("qualify", "reserve"),
    "flex": ("qualify", "reserve", "flex"),
    "flex_verify": ("baseline", "flex_verify"),
    "flex_settle": ("baseline", "flex_verify", "flex_settle"),
    "filter": ("filter", "security", "exposure"),
    "mari": ("border_limits", "mari"),
    "replay": ("security", "mari", "replay", "control"),
    "settle": ("imbalance", "settle", "mfrr_settle", "flex_settle"),
}
"""The stages behind each name. All but the named one are passed over if their input is absent."""


@dataclass
class Computed:
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    documents: list[Document] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)


def steps_of(name: str) -> Sequence[str]:
    """Look up a stage that a user typed: it comes with the stages that prepare it."""
    if name not in COMPUTE_STEPS:
        raise InputError(
            f'There is no stage "{name}".', f"Choose from: {', '.join(COMPUTE_STEPS)}."
        )
    return COMPUTE_STEPS[name]


def compute(name: str, supplied: Frames, settings: Settings) -> Computed:
    """Run a stage for exactly the periods in its input, after the stages that prepare it."""
    given = {
        table: in_key_order(TABLES[table], conform(TABLES[table], frame))
        for table, frame in supplied.items()
        if len(frame)
    }
    computed = Computed()
    for stage in map(stage_named, steps_of(name)):
        if stage.is_on(settings):
            _run(stage.under(settings), given, settings, computed, is_main=stage.name == name)
        elif stage.name == name:
            raise InputError(
                f"The stage {name} is off until `{stage.switched_on_by}` is set.",
                "Set it in the input folder's gridclock.toml, or with --set.",
            )
    return computed


def _run(
    stage: Stage, given: Frames, settings: Settings, computed: Computed, is_main: bool
) -> None:
    known = _overlaid(computed.tables, given)
    tables = {
        read.table: (given if read.supplied_only else known).get(
            read.table, empty(TABLES[read.table])
        )
        for read in stage.reads
    }
    period = span_of({name: tables[name] for name in stage.subject})
    fault = missing_input(stage, tables) if period else _no_subject(stage)
    if fault and is_main:
        raise fault
    if fault or period is None:
        return
    context = Context(period, settings, tables, frozenset(given) & frozenset(tables))
    context.prepares = not is_main
    results = calculate(stage, context)
    plain = {name: without_origin(frame) for name, frame in tables.items()}
    computed.documents += stage.documents(replace(context, tables=plain | results))
    computed.tables |= {
        name: f for name, f in results.items() if len(f) or name not in computed.tables
    }
    computed.warnings += dict.fromkeys(message for message, _ in context.warnings)
    computed.checks += context.checks


def _overlaid(computed: Frames, given: Frames) -> Frames:
    """Supplied rows win. Where they cover only some periods, the computed ones fill the rest."""
    known = {**computed, **given}
    for table in (TABLES[name] for name in computed.keys() & given.keys()):
        if table.timing is Timing.PERIODIC and len(ours := computed[table.name]):
            theirs = given[table.name]
            if len(rest := not_supplied(table, ours, theirs)):
                known[table.name] = in_key_order(table, concat(table, [rest, theirs]))
    return known


def span_of(tables: Frames) -> Period | None:
    """From the first row's period to the end of the last; None when there are no rows."""
    filled = [(TABLES[name], frame) for name, frame in tables.items() if len(frame)]
    spans = []
    for table, frame in filled:
        if table.timing is Timing.INTERVAL and len(dated := frame.dropna(subset=["start", "end"])):
            spans.append((dated["start"].min(), dated["end"].max()))
        elif table.timing is Timing.PERIODIC and pd.notna(last := frame["time"].max()):
            spans.append((frame["time"].min(), floor(last, table.step) + table.step))
    if not spans:
        return ALWAYS if filled else None
    return Period(min(start for start, _ in spans), max(end for _, end in spans))


def _no_subject(stage: Stage) -> InputError:
    return InputError(
        f"The input has no rows of {' or '.join(stage.subject)}, which {stage.name} works on.",
        f"Supply {layout_of(stage.subject[0])}.",
    )
