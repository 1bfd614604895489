import highspy
import numpy as np
import pyomo.environ as pyo
import pytest

from gridclock.solvers.highs import InfeasibleError, SolverError, UnboundedError, new_highs, solve


@pytest.fixture
def model():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), bounds=(0, 4))
    model.total = pyo.Constraint(expr=model.x[0] + model.x[1] == 5)
    model.band = pyo.Constraint(expr=(1, model.x[0], 3))
    model.cost = pyo.Objective(expr=model.x[0] + 3 * model.x[1] + 7)
    return model


def test_values_and_duals_and_a_row_added_later(model):
    programme = solve(model, "The test")
    assert [x.value for x in model.x.values()] == [3, 2, 0]
    assert programme.duals([model.total, model.band]).tolist() == [3, -2]
    programme.add_rows(np.eye(2)[programme.columns([model.x[0]])], np.zeros(1), np.full(1, 2.0))
    assert programme.solve() == 18


def test_an_integer_problem_has_no_duals(model):
    model.x[0].domain = pyo.Integers
    with pytest.raises(ValueError, match="no duals"):
        solve(model, "The test").duals([model.total])


def test_failures_name_the_problem(model):
    model.free = pyo.Var()
    model.cost.expr += model.free
    with pytest.raises(UnboundedError, match="The test has no optimum"):
        solve(model, "The test")
    model.x[1].setub(1)
    with pytest.raises(InfeasibleError, match="The test has no solution"):
        solve(model, "The test")


def test_the_thread_count_cannot_be_changed():
    assert new_highs(threads=4).getOptionValue("threads")[1] == 1


@pytest.mark.parametrize("coefficient", [1e16, np.nan])
def test_a_row_that_highs_cannot_take_is_an_error(model, coefficient):
    programme = solve(model, "The test")
    with pytest.raises(SolverError, match=r"too large|not a number"):
        programme.add_rows(np.array([[coefficient, 1]]), np.zeros(1), np.ones(1))


def test_a_refused_bound_is_an_error(model):
    with pytest.raises(SolverError, match="changeColBounds"):
        solve(model, "The test").highs.changeColBounds(0, np.nan, 1)


def test_a_refused_hessian_is_an_error(model):
    triangular, starts = highspy.HessianFormat.kTriangular, np.arange(3)
    with pytest.raises(SolverError, match="passHessian"):
        solve(model, "The test").highs.passHessian(2, 2, triangular, starts, starts[:2], [1e20, 1])


def test_a_cost_that_is_no_number_gives_no_optimum(model):
    programme = solve(model, "The test")
    programme.highs.changeColCost(0, np.nan)
    with pytest.raises(SolverError, match="The test"):
        programme.solve()


def test_a_solve_stops_at_its_time_limit(model):
    with pytest.raises(SolverError, match="The test was not solved within 0 s"):
        solve(model, "The test", time_limit=0, presolve="off")


def test_a_caller_s_threaded_solves_and_ours_may_alternate(model):
    def theirs():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 2)
        x = highs.addVariable(1, 4)
        highs.addConstr(x >= 2)
        highs.minimize(x)
        return highs.getObjectiveValue()

    assert [theirs(), solve(model, "The test").solve(), theirs()] == [2, 16, 2]
