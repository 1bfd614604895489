"""One calculation between its two gates. No caller can skip them."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import pandas as pd

from gridclock.core.checks import Check
from gridclock.core.errors import InputError, Place, QualityError, RowError
from gridclock.expectations.basic import basic_suite
from gridclock.expectations.gate import Finding, validate
from gridclock.expectations.own import NO_RULES, OwnRules
from gridclock.expectations.suite import Suite
from gridclock.stages.stage import Context, Stage
from gridclock.tables import TABLES
from gridclock.tables.frames import FILE, LINE, Frames, conform, empty, in_key_order, without_origin

Gate = Callable[[Iterable[Suite], list[Check]], None]


def calculate(stage: Stage, context: Context, own: OwnRules = NO_RULES) -> dict[str, pd.DataFrame]:
    """The stage's results, typed and in key order. Checks and warnings collect in the context.

    The context's tables may carry their origin, which then places any error in its file.
    """
    inputs, settings = context.tables, context.settings
    findings = check_inputs(inputs, context.checks, own)
    plain = replace(context, tables={name: without_origin(f) for name, f in inputs.items()})
    try:
        _gate_inputs(stage.input_suites(plain.tables, settings), context.checks, inputs)
        results = _typed(stage, stage.calculate(plain))
    except RowError as error:
        place = _place(error.table, pd.Series(error.row), error.column, inputs)
        raise InputError(error.problem, error.remedy, place) from None
    _gate_results(_basic_suites(results), context.checks)
    _gate_results(stage.result_suites({**plain.tables, **results}, settings), context.checks)
    findings += _gate_own(_gate_results, results, own, context.checks)
    for finding in findings:
        context.warn(finding)
    return results


def calculate_if_possible(
    stage: Stage, context: Context, own: OwnRules = NO_RULES
) -> dict[str, pd.DataFrame]:
    """As `calculate`, but after a fault in the input it tries without the dispensable tables."""
    dispensable = [read.table for read in stage.reads if read.dispensable]
    try:
        return calculate(stage, context, own)
    except InputError as fault:
        if all(context[name].empty for name in dispensable):
            raise
        context.set_aside = fault
    broken = [c for c in context.checks if c.blocks and not c.passed]
    context.tables = {**context.tables, **{name: empty(TABLES[name]) for name in dispensable}}
    context.checks, context.warnings = [], []
    results = calculate(stage, context, own)
    context.checks += [check.model_copy(update={"blocks": False}) for check in broken]
    return results


def check_inputs(tables: Frames, checks: list[Check], own: OwnRules = NO_RULES) -> list[str]:
    """Hold tables to the registry's expectations and the user's own.

    Raises an `InputError` for the first fault, and returns what is only to be warned of.
    """
    _gate_inputs(_basic_suites(tables), checks, tables)
    return _gate_own(partial(_gate_inputs, inputs=tables), tables, own, checks)


def missing_input(stage: Stage, tables: Frames) -> InputError | None:
    absent = [read.table for read in stage.reads if read.required and tables[read.table].empty]
    if not absent:
        return None
    return InputError(
        f"The stage {stage.name} needs {' and '.join(absent)}, and found no rows.",
        f"Supply {'; '.join(map(layout_of, absent))}.",
    )


def layout_of(table: str) -> str:
    required = (column.name for column in TABLES[table].columns if column.required)
    return f"{table}.csv with the columns {', '.join(required)}"


def _basic_suites(tables: Frames) -> list[Suite]:
    return [
        basic_suite(TABLES[name], frame, tables) for name, frame in tables.items() if len(frame)
    ]


def _gate_own(gate: Gate, tables: Frames, own: OwnRules, checks: list[Check]) -> list[str]:
    """The warnings from those of the user's expectations that do not block."""
    before = len(checks)
    gate([Suite(t, tables[t], rules) for t, rules in own.items() if len(tables.get(t, ()))], checks)
    return [
        f"{check.table} does not meet an expectation of yours: {check.statement}."
        for check in checks[before:]
        if not check.passed
    ]


def _typed(stage: Stage, results: Frames) -> dict[str, pd.DataFrame]:
    if undeclared := set(results) - set(stage.writes):
        raise ValueError(f"The stage {stage.name} does not declare {sorted(undeclared)}")
    tables = [TABLES[name] for name in stage.writes]
    return {t.name: in_key_order(t, conform(t, results.get(t.name, empty(t)))) for t in tables}


def _first_fault(suites: Iterable[Suite], checks: list[Check]) -> Finding | None:
    findings = [finding for suite in suites for finding in validate(suite)]
    checks += [finding.check for finding in findings]
    return next((finding for finding in findings if finding.stops_the_run), None)


def _gate_inputs(suites: Iterable[Suite], checks: list[Check], inputs: Frames) -> None:
    if (fault := _first_fault(suites, checks)) is None:
        return
    rule, table = fault.rule, fault.check.table
    if fault.failing.empty:
        seen = "".join(f"; found {value}" for row in fault.check.sample for value in row.values())
        raise InputError(f"{rule.statement}{seen}.", rule.remedy, Place(table))
    row, column = fault.failing.iloc[0], rule.shown_column or rule.column
    found = f'; found "{_shown(row[column])}"' if pd.notna(row.get(column)) else ""
    more = f" ({len(fault.failing)} such rows)" if len(fault.failing) > 1 else ""
    raise InputError(
        f"{rule.statement}{found}{more}.", rule.remedy, _place(table, row, column, inputs)
    )


def _gate_results(suites: Iterable[Suite], checks: list[Check]) -> None:
    if fault := _first_fault(suites, checks):
        check = fault.check
        example = f" First failing row: {check.sample[0]}." if check.sample else ""
        raise QualityError(f"The result {check.table} failed a check: {check.statement}.{example}")


def _place(table: str, row: pd.Series, column: str | None, inputs: Frames) -> Place:
    """The file and line of a row, or else its table and key."""
    frame = inputs.get(table, pd.DataFrame())
    key = [name for name in TABLES[table].key if name in row] if table in TABLES else []
    if FILE not in row and FILE in frame:
        for name in key or [name for name in row.index if name in frame]:
            frame = frame[frame[name].isna() if pd.isna(row[name]) else frame[name] == row[name]]
        row = frame.iloc[0] if len(frame) else row
    if pd.notna(row.get(FILE)):
        return Place(row[FILE], int(row[LINE]) if pd.notna(row.get(LINE)) else None, column)
    values = ", ".join(f"{name} {_shown(row[name])}" for name in key if pd.notna(row[name]))
    return Place(f"{table} ({values})" if values else table, column=column)


def _shown(value: object) -> str:
    if isinstance(value, pd.Timestamp):
        return str(value.isoformat())
    return f"{value:.12g}" if isinstance(value, float) else str(value)
