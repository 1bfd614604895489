"""Solve Pyomo models with HiGHS.

Every instance comes from `new_highs`. It runs on one thread, so that results repeat to the byte,
and it raises where HiGHS only returns a status.
"""

import math
import re
from collections.abc import Callable, Iterable
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from gridclock.core.errors import GridclockError
from gridclock.solvers.arrays import Floats, Ints

Status = highspy.HighsModelStatus

TIME_LIMIT_S = 600.0
"""For one solve. Reaching it is an error, so that no result depends on the machine's speed."""
_CHANGES = re.compile(r"(add|delete)(Col|Row|Var)s?|change\w+|pass\w+|setBasis|setSolution")


class SolverError(GridclockError):
    """HiGHS found no optimum."""


class InfeasibleError(SolverError):
    """The constraints contradict each other. Callers that know why should say so instead."""


class UnboundedError(SolverError):
    """The objective has no limit."""


class _CheckedHighs(highspy.Highs):  # type: ignore[misc]
    """Each change to the model is checked; see `_checked` below."""

    time_limit_s = TIME_LIMIT_S

    def run(self) -> Any:
        """Solve within the time limit, whatever thread count other solves in this thread use.

        HiGHS refuses a solve whose thread count differs from that of its scheduler, and its clock
        adds up all the solves of an instance.
        """
        self.setOptionValue("time_limit", self.getRunTime() + self.time_limit_s)
        self.resetGlobalScheduler(True)
        try:
            return super().run()
        finally:
            self.resetGlobalScheduler(True)


def _checked(name: str) -> Callable[..., Any]:
    change = getattr(highspy.Highs, name)

    def call(highs: Any, *arguments: object) -> Any:
        if (status := change(highs, *arguments)) == highspy.HighsStatus.kError:
            raise SolverError(
                f"HiGHS refused part of a problem ({name}): a number is too large or is missing.\n"
                "Check the size and the units of the inputs."
            )
        return status

    return call


for _name in filter(_CHANGES.fullmatch, dir(highspy.Highs)):
    setattr(_CheckedHighs, _name, _checked(_name))


def new_highs(**options: Any) -> Any:
    """A silent instance on one thread, which solves integer problems to a gap of 0."""
    highs = _CheckedHighs()
    highs.time_limit_s = options.pop("time_limit", TIME_LIMIT_S)
    for name, value in {"output_flag": False, "mip_rel_gap": 0.0, **options, "threads": 1}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name} = {value!r}")
    return highs


def run(highs: Any, what: str) -> None:
    """Solve to optimality or raise. `what` names the problem: "The dispatch of 14:00"."""
    highs.run()
    status = highs.getModelStatus()
    if status not in (Status.kOptimal, Status.kModelEmpty, Status.kUnbounded, Status.kTimeLimit):
        status = _run_afresh(highs)
    if status == Status.kTimeLimit:
        raise SolverError(f"{what} was not solved within {highs.time_limit_s:g} s.")
    if status == Status.kInfeasible:
        raise _infeasible(what)
    if status == Status.kUnbounded:
        raise UnboundedError(f"{what} has no optimum: nothing limits it.")
    if status not in (Status.kOptimal, Status.kModelEmpty):
        raise SolverError(f"{what} was not solved: {highs.modelStatusToString(status)}.")
    if math.isnan(highs.getObjectiveValue()):  # HiGHS takes such a cost, and calls this optimal.
        raise SolverError(f"{what} has a cost that is not a number.")


def _infeasible(what: str) -> InfeasibleError:
    return InfeasibleError(f"{what} has no solution: its limits contradict each other.")


def _run_afresh(highs: Any) -> Any:
    """A second opinion, as a stale basis or presolve can misjudge a badly scaled problem."""
    _, presolve = highs.getOptionValue("presolve")
    highs.clearSolver()
    highs.setOptionValue("presolve", "off")
    highs.run()
    highs.setOptionValue("presolve", presolve)
    return highs.getModelStatus()


def add_rows(highs: Any, matrix: Any, lower: Floats, upper: Floats) -> None:
    """Append `lower <= matrix @ x <= upper`, from a dense or sparse matrix."""
    rows = sparse.csr_array(matrix)
    if np.isnan(rows.data).any():  # HiGHS would take it without complaint.
        raise SolverError("A constraint has a coefficient that is not a number.")
    highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)


def solve(model: Any, what: str, **options: object) -> Programme:
    """Solve a linear or integer Pyomo model, and load the optimum into its variables."""
    programme = Programme(model, what, **options)
    programme.solve()
    programme.load()
    return programme


class Programme:
    """A Pyomo model compiled for HiGHS once. Rows may be added; a new solve starts from the last.

    Later changes to the Pyomo model are not seen. A variable that is fixed, or that appears in
    no constraint and not in the objective, has no column.
    """

    def __init__(self, model: Any, what: str, **options: object) -> None:
        self.what = what
        self.highs = new_highs(**options)
        self._model = model
        try:
            form = LinearStandardFormCompiler().write(
                model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None
            )
        except InfeasibleConstraintException:
            raise _infeasible(what) from None
        self._variables = form.columns
        self._column = {id(variable): n for n, variable in enumerate(form.columns)}
        self._rows: dict[int, list[int]] = {}
        for n, row in enumerate(form.rows):
            self._rows.setdefault(id(row.constraint), []).append(n)
        self._pass_columns(form)
        side, bound = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, float)
        lower, upper = np.where(side > 0, -np.inf, bound), np.where(side < 0, np.inf, bound)
        add_rows(self.highs, form.A, lower, upper)
        self.solution: Floats = np.zeros(0)
        """The value of each column at the last optimum."""

    def _pass_columns(self, form: Any) -> None:
        count = len(form.columns)
        bounds = np.array([variable.bounds for variable in form.columns], float).reshape(count, 2)
        lower, upper = np.where(np.isnan(bounds), [-np.inf, np.inf], bounds).T
        self.highs.addVars(count, lower.copy(), upper.copy())
        if form.objectives:
            self.highs.changeColsCost(count, np.arange(count), form.c.toarray()[0])
            self.highs.changeObjectiveOffset(float(form.c_offset[0]))
            if form.objectives[0].sense == pyo.maximize:
                self.highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        whole = np.flatnonzero([not variable.is_continuous() for variable in form.columns])
        self.highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))

    def solve(self) -> float:
        """The optimal objective."""
        run(self.highs, self.what)
        self.solution = np.array(self.highs.getSolution().col_value)
        return float(self.highs.getObjectiveValue())

    def load(self) -> None:
        """Write the optimum into the Pyomo variables."""
        variables = list(self._model.component_data_objects(pyo.Var))
        for variable, value in zip(variables, self.values(variables).tolist(), strict=True):
            variable.set_value(value, skip_validation=True)

    def columns(self, variables: Iterable[Any]) -> Ints:
        """Each variable's column; -1 if it has none."""
        return np.array([self._column.get(id(variable), -1) for variable in variables], np.int64)

    def values(self, variables: Iterable[Any]) -> Floats:
        """The optimum. A variable with no column is at its fixed value, or as near 0 as it may."""
        variables = list(variables)
        columns = self.columns(variables)
        values = np.append(self.solution, 0.0)[columns]
        for n in np.flatnonzero(columns < 0):
            values[n] = _resting_value(variables[n])
        return values

    def add_rows(self, matrix: Any, lower: Floats, upper: Floats) -> Ints:
        """Append rows over the columns, and return their positions in `row_duals`."""
        first = self.highs.getNumRow()
        add_rows(self.highs, matrix, lower, upper)
        return np.arange(first, self.highs.getNumRow())

    def row_duals(self) -> Floats:
        """The change of the objective per unit added to each row's bound."""
        return np.array(self._dual_solution().row_dual)

    def duals(self, constraints: Iterable[Any]) -> Floats:
        """The same for Pyomo constraints, written with their constant on the right."""
        duals = self.row_duals().tolist()
        rows = (self._rows.get(id(constraint), ()) for constraint in constraints)
        return np.array([sum(duals[n] for n in own) for own in rows], float)

    def reduced_costs(self, variables: Iterable[Any]) -> Floats:
        """The change of the objective per unit added to the bound at which a variable lies."""
        return np.append(self._dual_solution().col_dual, 0.0)[self.columns(variables)]

    def _dual_solution(self) -> Any:
        solution = self.highs.getSolution()
        if len(self._variables) and not solution.dual_valid:
            raise ValueError(f"{self.what} has no duals: it is unsolved, or has integers")
        return solution


def _resting_value(variable: Any) -> float:
    if variable.fixed:
        return float(variable.value)
    lower, upper = variable.bounds
    return float(min(max(0.0, lower or 0.0), np.inf if upper is None else upper))
