"""The matrices of a MATPOWER case as frames, with their columns named as in its manual."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridclock.core.errors import InputError, Place
from gridclock.formats.grids.matlab import REMEDY, Script
from gridclock.tables.frames import LINE

COLUMNS = {
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN PC1 PC2 QC1MIN QC1MAX QC2MIN "
    "QC2MAX RAMP_AGC RAMP_10 RAMP_30",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX",
    "gencost": "MODEL STARTUP SHUTDOWN NCOST COST",
    "dcline": "F_BUS T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX QMINF QMAXF QMINT QMAXT "
    "LOSS0 LOSS1",
}
LEAST_WIDTH = {"bus": 7, "gen": 10, "branch": 11, "dcline": 11}
DC_GRID = {"busdc": "dcbus", "convdc": "dcconv", "branchdc": "dcbranch"}
"""The matrices of PowerModelsACDC, each with its other name."""
MATRICES = {*COLUMNS, *DC_GRID, *DC_GRID.values()}
BUS_NUMBERS = ("BUS_I", "BUS_AREA", "GEN_BUS", "F_BUS", "T_BUS")


def decode(content: bytes) -> str:
    """Only comments and names can be other than ASCII."""
    is_utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    try:
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    return re.sub(r"\r\n?", "\n", text)


def parse(name: str, content: bytes) -> Script:
    indices = {
        column: np.float64(number)
        for matrix in ("bus", "gen", "branch", "gencost")
        for number, column in enumerate(COLUMNS[matrix].split(), 1)
    }
    constants = {"pi": np.pi, "Inf": np.inf, "true": 1.0, "false": 0.0}
    return Script(name, MATRICES, indices | constants, ragged=["gencost"]).read(decode(content))


def frame_of(case: Script, matrix: str) -> pd.DataFrame:
    """With each row's number as `id`, and bus numbers as text. An absent column holds 0."""
    rows = named_columns(case, matrix, COLUMNS[matrix].split())
    if rows.empty and matrix != "dcline":
        remedy = "A case needs bus, gen and branch. Three-phase models are not read."
        raise InputError(f"The case has no rows of {matrix}.", remedy, Place(case.name))
    if len(rows) and (width := case.matrices[matrix].values.shape[1]) < LEAST_WIDTH[matrix]:
        problem = f"This row of {matrix} has {width} numbers, not {LEAST_WIDTH[matrix]}."
        raise InputError(problem, REMEDY, Place(case.name, int(rows[LINE].iloc[0])))
    rows = rows.reindex(columns=[*COLUMNS[matrix].split(), "id", LINE], fill_value=0.0)
    return rows.assign(**{name: as_names(rows[name]) for name in BUS_NUMBERS if name in rows})


def named_columns(case: Script, matrix: str, names: Sequence[str]) -> pd.DataFrame:
    found = case.matrices.get(matrix)
    values, lines = (found.values, found.lines) if found else (np.zeros((0, 0)), [])
    rows = pd.DataFrame(dict(zip(names, values.T, strict=False)), pd.RangeIndex(len(lines)))
    return rows.assign(id=(rows.index + 1).astype(str), **{LINE: lines})


def as_names(numbers: pd.Series) -> pd.Series:
    return pd.Series([f"{value:.15g}" for value in numbers], numbers.index, dtype="str")
