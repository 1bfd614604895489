"""Mistakes that any command can meet."""

from tests.support import gridclock


def test_a_path_that_the_system_refuses_is_a_message(tmp_path):
    outcome = gridclock("init", "--workspace", tmp_path / ("x" * 300))
    assert outcome.code == 1
    assert "xxx" in outcome.err
    assert "Check the path" in outcome.err


def test_a_mistyped_stage_is_named_before_any_file_is_read(tmp_path):
    (tmp_path / "bids.csv").write_text("not,bids\n1,2\n")
    outcome = gridclock("compute", "replai", tmp_path, tmp_path / "results")
    assert outcome.code == 2
    assert outcome.err.startswith('There is no stage "replai".')
