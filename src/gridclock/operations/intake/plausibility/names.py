"""Names that the standing data do not know."""

from collections.abc import Collection, Iterator
from difflib import get_close_matches

import pandas as pd

from gridclock.operations.intake.plausibility.finding import Finding, Kind, Reference
from gridclock.tables.names import AREA, LISTS, Referent, referents
from gridclock.tables.spec import Table

MOST_NAMED = 10
"""In one column. Where there are more, the standing data are probably what is wrong."""
MOST_COMPARED = 2000


def unknown_names(table: Table, rows: pd.DataFrame, reference: Reference) -> Iterator[Finding]:
    for column, referent in referents(table).items():
        cells = rows[column].dropna().unique().tolist()
        used = set().union(*map(_listed, cells)) if column in LISTS else set(cells)
        if used:
            yield from _in_column(table, rows, column, used, referent, reference)


def _in_column(
    table: Table,
    rows: pd.DataFrame,
    column: str,
    used: set[str],
    referent: Referent,
    reference: Reference,
) -> Iterator[Finding]:
    own = f"{table.name}.{column}"
    lists = [path for path in referent.listed_in if path != own]
    listed = reference.names(*lists)
    if referent is AREA:
        used = used - {reference.settings.settlement.platform_account}
    if used <= listed:
        return
    known = listed | (used if own in referent.also_in else set())
    known |= reference.names(*(path for path in referent.also_in if path != own))
    for path in referent.also_in if listed else ():
        known |= reference.on_days_around(path, used - known)
    spelling = {_folded(name): name for names in (used, known, listed) for name in sorted(names)}
    unknown = {n for n in used - known if listed or spelling[_folded(n)] in known}
    respelt = {name for name in used - listed - unknown if spelling[_folded(name)] != name}
    where = " or ".join(dict.fromkeys(path.partition(".")[0] for path in lists))
    is_booked = referent.is_party and not table.keeps_defects
    kind: Kind = "unknown_party" if is_booked else "unknown_name"

    def finding(kind: Kind, names: list[str], problem: str, remedy: str) -> Finding:
        subject = f"{referent.noun} {', '.join(names)}"
        return Finding.of(kind, table, _naming(rows, column, names), subject, problem, remedy)

    for name in sorted(unknown)[:MOST_NAMED]:
        problem = f'The {referent.noun} "{name}" is not in {where}'
        remedy = f'The nearest known name is "{_nearest(name, known)}". Correct it, or add it.'
        yield finding(kind, [name], problem, remedy)
    if rest := sorted(unknown)[MOST_NAMED:]:
        problem = f"{len(rest):,} more names in `{column}` are not in {where}"
        yield finding(kind, rest, problem, f"Check that {where} is complete.")
    for name in sorted(respelt)[:MOST_NAMED]:
        problem = f'"{name}" and "{spelling[_folded(name)]}" count as two {referent.noun}s'
        yield finding("unknown_name", [name], problem, "If they are one, spell them alike.")


def _naming(rows: pd.DataFrame, column: str, names: list[str]) -> pd.DataFrame:
    if column in LISTS:
        cells = rows[column].dropna().unique()
        names = [cell for cell in cells if not _listed(cell).isdisjoint(names)]
    return rows[rows[column].isin(names)]


def _listed(cell: str) -> set[str]:
    return {name.strip() for name in cell.split("|")} - {""}


def _folded(name: str) -> str:
    return "".join(name.casefold().split())


def _nearest(name: str, known: Collection[str]) -> str:
    """Of a long list, only the names of the most similar length are compared."""
    candidates = sorted(known, key=lambda other: (abs(len(other) - len(name)), other))
    by_folded = {_folded(other): other for other in candidates}
    if _folded(name) in by_folded:
        return by_folded[_folded(name)]
    compared = list(by_folded)[:MOST_COMPARED]
    return by_folded[get_close_matches(_folded(name), compared, n=1, cutoff=0)[0]]
