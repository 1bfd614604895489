"""What a mapping does by the file's own cells: pick rows, and sign, scale and add them up."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from gridclock.core.errors import InputError
from gridclock.formats.tabular.identifiers import as_text
from gridclock.formats.tabular.sheet import Sheet, by_distinct, faults, folded, plain, quoted
from gridclock.settings.files import SourceMapping


def their_column(sheet: Sheet, name: str) -> str:
    """The column of that name; else the one that it names with, or by, the header above it."""
    if header := sheet.find(name):
        return header
    under = [
        header
        for header, upper in sheet.above.items()
        if plain(name) in (plain(upper), plain(upper + header))
    ]
    if len(under) == 1:
        return under[0]
    raise InputError(
        f"There is no column {quoted(name)}. Found: {', '.join(map(quoted, sheet.cells))}.",
        "Correct the file, or its `columns` under [files.sources] in gridclock.toml.",
        sheet.place(),
    )


def selected(sheet: Sheet, mapping: SourceMapping) -> Sheet:
    """The rows that meet all of `keep` and none of `drop`. A damaged row stays, to be reported."""
    if not (mapping.keep or mapping.drop):
        return sheet
    is_kept = np.ones(len(sheet), bool)
    for name, words in mapping.keep.items():
        is_kept &= _is_one_of(sheet, name, words)
    for name, words in mapping.drop.items():
        is_kept &= ~_is_one_of(sheet, name, words)
    is_kept[list(sheet.flaws)] = True
    if len(sheet) and not is_kept.any():
        sheet = sheet.noting(f"{sheet.name}: `keep` and `drop` under [files.sources] leave no row.")
    return sheet.take(np.flatnonzero(is_kept))


def factors_by_line(sheet: Sheet, mapping: SourceMapping) -> dict[str, pd.Series]:
    """For each of our columns that is scaled, the factor of each line of the file."""
    factors = {
        ours: pd.Series(mapping.scale.get(ours, 1.0), sheet.lines, dtype="float64")
        for ours in (*mapping.scale, *mapping.scale_by)
    }
    for ours, columns in mapping.scale_by.items():
        for name, by_word in columns.items():
            own = _words(sheet, name).map({folded(word): x for word, x in by_word.items()})
            problem = f"{{}} is not one of {', '.join(by_word)}."
            remedy = "Add it to `scale_by`, or `drop` such rows, under [files.sources]."
            for fault in faults(own.isna(), problem, remedy):
                raise fault.error(sheet, their_column(sheet, name))
            factors[ours] *= own.to_numpy(float)
    return factors


def parts_by_line(sheet: Sheet, mapping: SourceMapping) -> pd.Series | None:
    """A number for each line that tells apart the rows which `add_up` makes one."""
    if not mapping.add_up:
        return None
    words = pd.DataFrame({name: _words(sheet, name) for name in mapping.add_up})
    return words.groupby(list(words)).ngroup().set_axis(sheet.lines)


def _words(sheet: Sheet, name: str) -> pd.Series:
    text = as_text(sheet.cells[their_column(sheet, name)])
    return by_distinct(text, lambda distinct: distinct.fillna("").map(folded))


def _is_one_of(sheet: Sheet, name: str, words: Collection[str]) -> np.ndarray:
    return np.asarray(_words(sheet, name).isin(list(map(folded, words))))
