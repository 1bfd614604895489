"""The grid core against fresh power flows, and the faults that similar tools have shipped."""

import numpy as np
import pandas as pd
import pytest

from gridclock.core.errors import InputError, RowError
from gridclock.solvers.grid import Network, balance, bus_injections, held_values, topologies
from gridclock.solvers.grid.cases import overloaded_cases
from gridclock.solvers.grid.states import scheduled_starts, states
from tests.congestion.support import SlowGrid, at, everything, random_grid, two_zones, typed
from tests.support import PUBLIC, needs_public_files


def network(*branches):
    """From rows of branch, from_bus, to_bus, x_pu, limit_mw and perhaps shift_deg."""
    text = "\n".join(["branch,from_bus,to_bus,x_pu,limit_mw,shift_deg", *branches])
    frame = typed(branches=text)["branches"]
    buses = sorted({*frame["from_bus"], *frame["to_bus"]})
    return Network.from_frames(pd.DataFrame({"bus": buses}), frame)


def scheduled_states(tables):
    tables = everything(tables)
    grid, starts = (
        Network.from_frames(tables["buses"], tables["branches"]),
        scheduled_starts(tables),
    )
    return starts, list(states(grid, tables, bus_injections(grid, tables, starts), starts))


@pytest.mark.parametrize("seed", range(6))
def test_flows_agree_with_a_fresh_power_flow_for_every_outage(seed):
    tables = random_grid(seed)
    starts, found = scheduled_states(tables)
    assert len(found) == 2
    for state in found:
        grid, slow = state.network, SlowGrid(tables, starts[state.periods[0]])
        assert grid.branches[grid.outages].tolist() == slow.outages[1:]
        intact = state.flows[:, 0]
        after = intact[:, None] + grid.lodf(grid.outages) * intact[grid.outages]
        for outage, flows in zip(slow.outages, [intact, *after.T], strict=True):
            expected = pd.Series(slow.flows(outage)).reindex(grid.branches, fill_value=0)
            assert flows == pytest.approx(expected.to_numpy(), abs=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_the_ptdf_gives_the_same_flows_as_the_factorisation(seed):
    tables = random_grid(seed)
    grid = Network.from_frames(tables["buses"], tables["branches"])
    injections = np.random.default_rng(seed).normal(size=len(grid.buses))
    assert grid.ptdf() @ injections == pytest.approx(grid.flow_changes(injections))
    assert grid.ptdf(np.array([3, 1])) == pytest.approx(grid.ptdf()[[3, 1]])


def test_an_outage_that_splits_the_grid_is_skipped_and_leaves_no_nan():
    grid = network("ab,A,B,0.1,99", "bc,B,C,0.1,99", "ca,C,A,0.1,99", "cd,C,D,0.1,99")
    assert grid.branches[grid.splitting_outages].tolist() == ["cd"]
    assert np.isfinite(grid.lodf(grid.outages)).all()


def test_a_long_chain_needs_no_deep_recursion():
    grid = network(*(f"l{n},n{n},n{n + 1},0.1,9" for n in range(3000)))
    assert grid.bridges.all()


def test_an_open_line_keeps_its_place_and_may_leave_bridges():
    grid = network("ab,A,B,0.1,99", "bc,B,C,0.1,99", "ac,A,C,0.1,99").without(np.array([0]))
    assert grid.flows(np.array([30.0, -30, 0])) == pytest.approx([0, -30, 30])
    assert grid.branches[grid.splitting_outages].tolist() == ["bc", "ac"]


def test_parallel_lines_written_in_opposite_directions_back_each_other_up():
    grid = network("one,A,B,0.1,99", "two,B,A,0.3,99")
    assert grid.flows(np.array([80.0, -80])) == pytest.approx([60, -20])
    assert grid.lodf(grid.outages) == pytest.approx(np.array([[-1, -1], [-1, -1]]))


def test_a_phase_shift_drives_a_loop_flow():
    grid = network("pst,A,B,0.1,99,5", "line,A,B,0.1,99")
    loop = 100 / 0.2 * np.radians(5)
    assert grid.flows(np.zeros(2)) == pytest.approx([-loop, loop])


def test_a_scheduled_phase_shift_replaces_the_standing_one():
    turned = typed(shift_schedules=[{"time": at(15), "branch": "L1", "shift_deg": 2}])
    _, (state,) = scheduled_states(two_zones() | turned)
    assert state.flows[0] == pytest.approx([30, 30 - 100 / 0.2 * np.radians(2)])


def test_a_negative_reactance_gives_a_valid_ptdf_above_one():
    grid = network("line,A,B,0.1,99", "capacitor,A,B,-0.3,99")
    assert grid.ptdf()[:, 1] == pytest.approx([-1.5, 0.5])


@pytest.mark.parametrize("third", [(), ("third,A,B,0.2,99",)], ids=["intact", "under an outage"])
def test_reactances_that_cancel_are_bad_input(third):
    grid = network("line,A,B,0.1,99", "capacitor,A,B,-0.1,99", *third)
    with pytest.raises(InputError, match="reactances cancel"):
        grid.lodf(grid.outages)


def test_a_reactance_of_zero_names_its_row():
    with pytest.raises(RowError, match="branch coupler"):
        network("coupler,A,B,0,99")


def test_screening_keeps_a_large_line_tripping_onto_a_small_one():
    grid = network("big,A,B,0.001,3000", "twin,A,B,0.001,6000", "small,A,B,0.03,100")
    flows = grid.flows(np.array([[4000.0], [-4000]]))
    (cases,) = overloaded_cases(grid, flows)
    onto_small = cases[(cases.branch == 2) & (cases.outage == 0)]
    assert onto_small.factor < 0.05
    assert onto_small.flows(flows) == pytest.approx(4000 / 31)


def test_load_that_no_unit_can_reach_is_not_served():
    grid = network("ab,A,B,0.1,99", "cd,C,D,0.1,99")
    balanced = balance(grid, np.array([[5.0], [-20], [10], [-30]]), np.array([1.0, 0, 0, 0]))
    assert balanced.ravel() == pytest.approx([20, -20, 10, -10])


def test_hourly_and_quarter_hourly_series_mix_and_end_with_their_hour():
    given = [(0, "hourly", 7), (0, "fine", 1), (30, "fine", 2)]
    loads = typed(loads=[{"time": at(m), "bus": bus, "mw": mw} for m, bus, mw in given])["loads"]
    times = pd.DatetimeIndex([at(0), at(45), at(60)])
    values = held_values(loads, "bus", pd.Index(["hourly", "fine"]), times)
    np.testing.assert_array_equal(values, [[7, 7, np.nan], [1, 2, np.nan]])


def test_an_outage_within_a_period_counts_for_it_only_when_asked():
    outages = typed(outages=[{"branch": "ab", "start": at(20), "end": at(25)}])["outages"]
    grid, starts = network("ab,A,B,0.1,9"), pd.DatetimeIndex([at(0), at(15)])
    assert len(list(topologies(grid, outages, starts))) == 1
    touched = topologies(grid, outages, starts, starts + pd.Timedelta(minutes=15))
    assert [(g.in_service.tolist(), p.tolist()) for g, p in touched] == [
        ([True], [0]),
        ([False], [1]),
    ]


@needs_public_files
def test_flows_agree_with_pypowsybl_on_a_public_grid():
    pytest.importorskip("pypowsybl")
    from benchmarks.powsybl_peer import build_network, outage_flows

    files = (PUBLIC / "cases" / "cri" / "nrel118" / "input").glob("*.csv")
    tables = typed(**{path.stem: path.read_text() for path in files})
    tables["branches"].loc[30, "shift_deg"] = 3.0
    _, (state,) = scheduled_states(tables)
    grid, intact = state.network, state.flows[:, 12]
    peer = build_network(tables, grid.incidence.T @ intact)
    expected = outage_flows(peer, grid.branches[grid.outages], grid.branches).to_numpy()
    after = intact[:, None] + grid.lodf(grid.outages) * intact[grid.outages]
    np.testing.assert_allclose(np.column_stack([intact, after]), expected, atol=1e-5)
