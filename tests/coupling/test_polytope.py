import numpy as np
import pytest
from scipy.spatial import ConvexHull

from gridclock.solvers.capacity.polytope import EmptyError, Polytope
from tests.coupling.direct import furthest


def polytope(rows, bounds):
    rows = np.array(rows, float)
    return Polytope(rows, np.array(bounds, float), np.ones(rows.shape[1], bool))


@pytest.mark.parametrize(("zones", "count"), [(3, 40), (4, 600), (6, 900), (8, 70)])
def test_the_bounding_rows_are_the_corners_of_the_dual_hull(zones, count):
    random = np.random.default_rng(zones)
    rows, bounds = random.normal(size=(count, zones)), random.uniform(100, 900, count)
    dual = (rows[:, 1:] - rows[:, :1]) / bounds[:, None]
    assert set(np.flatnonzero(polytope(rows, bounds).bounding)) == set(ConvexHull(dual).vertices)


@pytest.mark.parametrize("seed", range(8))
def test_degenerate_rows_leave_the_same_domain_with_none_to_spare(seed):
    """Small whole numbers give twins, rows through a corner, open sides and flat domains."""
    random = np.random.default_rng(seed)
    rows = random.integers(-1, 2, (6 + 5 * seed, 4)) * 1.0
    bounds = random.integers(0, 3 + seed, len(rows)) * 100.0
    kept = polytope(rows, bounds).bounding
    for n, (row, bound) in enumerate(zip(rows, bounds, strict=True)):
        others = kept & (np.arange(len(rows)) != n)
        assert (furthest(row, rows[others], bounds[others]) > bound + 1e-4) == kept[n]


def test_of_two_equal_rows_the_first_is_kept():
    assert polytope([[1, 0], [2, 0], [0, -1], [-1, 0]], [5, 10, 5, 3]).bounding.tolist() == [
        True,
        False,
        False,
        True,
    ]


def test_an_open_side_has_no_range():
    reach = polytope([[1, 0, 0], [-1, 0, 0], [0, 1, 0]], [5, 3, 7]).ranges(np.arange(3))
    np.testing.assert_allclose(reach, [[-3, np.nan, -12], [5, 7, np.nan]])


def test_a_domain_may_be_one_point():
    point = polytope([[1, 0], [-1, 0], [1, 0]], [4, -4, 9])
    assert point.ranges(np.arange(2)) == pytest.approx(np.array([[4, -4], [4, -4]]))
    assert point.bounding.tolist() == [True, True, False]


def test_a_row_that_trade_cannot_move_may_still_empty_the_domain():
    with pytest.raises(EmptyError) as empty:
        polytope([[1, 0], [0.3, 0.3]], [5, -1])
    assert empty.value.rows.tolist() == [1]
