"""Say whose rows a load replaces, removes or hides."""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from operator import or_

import numpy as np
import pandas as pd

from gridclock.core.wording import counted, first_few
from gridclock.formats.reading import Reading
from gridclock.operations.intake.differences import PROVENANCE, Difference, differs, whose
from gridclock.operations.intake.loaded_files import from_file, source_of
from gridclock.store.manifest import Version
from gridclock.tables.frames import FILE, VERSION, concat
from gridclock.tables.spec import Timing

UNDO = "`gridclock unload` takes a load back."
MOST_FILES = 3
OTHER_SCALE = 50.0


def replacement_warnings(difference: Difference, readings: Sequence[Reading]) -> Iterator[str]:
    table, supplied = difference.table, _supplied(difference)
    if table.timing is not Timing.STANDING:
        others = difference.changed[_are_among(difference.changed, supplied)]
        others = others[~_are_own(others, readings, difference)]
        if len(others):
            first = difference.changed.index.get_loc(others.index[0])
            yield (
                f"This gives other values to {_rows(difference, others)} from "
                f"{_origins(others, supplied)}{_example(difference, first)}. {UNDO}"
            )
    removed = difference.removed[_are_among(difference.removed, supplied)]
    if len(removed) and not all(reading.edition for reading in readings):
        yield (
            f"This removes {_rows(difference, removed)}, which came from "
            f"{_origins(removed, supplied)}, and gives none in their place. {UNDO}"
        )
    yield from _hidden_results(difference)
    yield from _other_scale(difference)
    yield from _emptied(difference)


def whole_table(difference: Difference, readings: Sequence[Reading]) -> Iterator[str]:
    if difference.table.timing is not Timing.STANDING:
        return
    lost = concat(difference.table, [difference.changed, difference.removed])
    if len(others := lost[~_are_own(lost, readings, difference)]):
        origins = _origins(others, difference.versions)
        example = f" and changes rows{_example(difference, 0)}" if len(difference.changed) else ""
        yield f"This replaces the whole of {difference.table.name}, from {origins}{example}."


def files_partly_replaced(difference: Difference, readings: Sequence[Reading]) -> Iterator[str]:
    """A correction under a new name leaves the old file's other rows in place."""
    table, supplied = difference.table, _supplied(difference)
    met = concat(table, [difference.changed, difference.restated])
    if table.timing is Timing.STANDING or FILE not in met:
        return
    met = met[_are_among(met, supplied) & ~_are_own(met, readings, difference)]
    counts = met.groupby([VERSION, FILE], observed=True).size()
    for (name, file), count in counts.head(MOST_FILES).items():
        parts = (p for p in supplied[name].parts if (p.table, p.source) == (table.name, file))
        if (rest := sum(part.rows for part in parts) - count) > 0:
            yield (
                f"This leaves {counted(rest, 'other row')} of {file} alone; they still count "
                f"unless replaced. `gridclock unload {name} --file FILE` withdraws that file."
            )


def _hidden_results(difference: Difference) -> Iterator[str]:
    computed = {name: v for name, v in difference.versions.items() if not v.is_supplied}
    if not computed or difference.table.timing is Timing.STANDING:
        return
    met = concat(difference.table, [difference.changed, difference.removed, difference.restated])
    if len(hidden := met[_are_among(met, computed)]):
        stages = sorted({computed[name].stage for name in hidden[VERSION].unique()})
        yield (
            f"This hides {_rows(difference, hidden)} that {' and '.join(stages)} calculated. "
            f"Supplied rows win, also over a rerun. {UNDO}"
        )


def _other_scale(difference: Difference) -> Iterator[str]:
    """New values that are the old ones in another unit, or with the other sign."""
    table = difference.table
    for column in (c.name for c in table.columns if c.unit and c.kind == "number"):
        ratios = difference.changed_to[column].to_numpy() / _nonzero(difference.changed[column])
        if not len(ratios := ratios[np.isfinite(ratios) & (ratios != 0) & (ratios != 1)]):
            continue
        ratio = float(np.median(ratios))
        if not 1 / OTHER_SCALE < abs(ratio) < OTHER_SCALE:
            what = f"about {ratio:,.3g} times those that they replace. Check the unit"
            yield f"The new values of `{column}` in {table.name} are {what}."
        elif np.allclose(ratios, -1):
            what = "those that they replace with the other sign. Check the sign"
            yield f"The new values of `{column}` in {table.name} are {what}."


def _emptied(difference: Difference) -> Iterator[str]:
    """A column that an export left out, or blank, takes away the figures that were there."""
    for column in (c.name for c in difference.table.columns if c.unit):
        was, now = (rows[column].notna() for rows in (difference.changed, difference.changed_to))
        if len(rows := difference.changed[was.to_numpy() & ~now.to_numpy()]):
            yield f"This empties `{column}` in {_rows(difference, rows)}. {UNDO}"


def _nonzero(values: pd.Series) -> np.ndarray:
    return np.asarray(values.where(values != 0))


def _supplied(difference: Difference) -> dict[str, Version]:
    return {name: version for name, version in difference.versions.items() if version.is_supplied}


def _are_among(rows: pd.DataFrame, versions: Mapping[str, Version]) -> pd.Series:
    return rows[VERSION].isin(list(versions)) if len(rows) else pd.Series(False, rows.index)


def _are_own(rows: pd.DataFrame, readings: Sequence[Reading], difference: Difference) -> pd.Series:
    """Which rows came from the paths, or from revisions of the documents, that are loaded now."""
    sources = set(map(source_of, readings))
    files = (file for version in difference.versions.values() for file in version.files)
    paths = {file.path for file in files if file.source in sources}
    return reduce(or_, (from_file(rows, path) for path in paths), pd.Series(False, rows.index))


def _rows(difference: Difference, rows: pd.DataFrame) -> str:
    names = whose(difference.table, rows)
    return f"{counted(len(rows), 'row')} of {difference.table.name}{f' ({names})' * bool(names)}"


def _origins(rows: pd.DataFrame, versions: Mapping[str, Version]) -> str:
    pairs = rows.reindex(columns=[FILE, VERSION]).drop_duplicates().itertuples(index=False)
    named = [
        f"{file if pd.notna(file) else versions[name].parts[0].source} (version {name})"
        for file, name in pairs
    ]
    return first_few(named, MOST_FILES)


def _example(difference: Difference, position: int) -> str:
    was, now = (rows.iloc[[position]] for rows in (difference.changed, difference.changed_to))
    for name in difference.table.names:
        if name not in PROVENANCE and differs(was[[name]], now[[name]])[0]:
            old, new = (
                "empty" if pd.isna(v) else v for v in (was[name].iloc[0], now[name].iloc[0])
            )
            return f": `{name}` goes from {old} to {new} in the first"
    return ""
