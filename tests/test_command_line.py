"""Mistakes that any command can meet."""

import gc
import io
import re
import sys

import pytest

from gridclock.cli import main
from gridclock.operations.outcome import grouped
from tests.support import ROOT, gridclock


def test_a_path_that_the_system_refuses_is_a_message(tmp_path):
    outcome = gridclock("init", "--workspace", tmp_path / ("x" * 300))
    assert outcome.code == 1
    assert "xxx" in outcome.err
    assert "Check the path" in outcome.err


def test_a_file_in_place_of_a_folder_is_named(tmp_path):
    (tmp_path / "notes").touch()
    outcome = gridclock("init", "--workspace", tmp_path / "notes" / "workspace")
    assert outcome.code == 1
    assert "notes: it is a file, where a folder is needed." in outcome.err


def test_from_inside_a_workspace_the_advice_is_not_to_make_another(tmp_path):
    gridclock("init", "--workspace", tmp_path)
    outcome = gridclock("verify", "--workspace", tmp_path / "workspace")
    assert f"inside the one in {tmp_path.resolve()}." in outcome.err


def test_a_letter_that_the_terminal_lacks_is_escaped(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    with pytest.raises(SystemExit, match="0"):
        main(["init", "--workspace", str(tmp_path / "Łódź")])
    sys.stdout.seek(0)
    assert r"\u0141ód\u017a" in sys.stdout.read()


def test_a_warning_for_every_quarter_hour_does_not_drown_the_others():
    repeated = [f"Bids for {hour}:00 went out unchecked." for hour in range(24)]
    assert grouped([*repeated, "No meters."]) == [f"{repeated[0]} (24 of this kind)", "No meters."]


def test_a_mistyped_stage_is_named_before_any_file_is_read(tmp_path):
    (tmp_path / "bids.csv").write_text("not,bids\n1,2\n")
    outcome = gridclock("compute", "replai", tmp_path, tmp_path / "results")
    assert outcome.code == 2
    assert outcome.err.startswith('There is no stage "replai".')


def test_a_command_that_is_called_as_a_function_leaves_the_process_as_it_is(tmp_path):
    before = gc.get_threshold()
    gridclock("init", "--workspace", tmp_path)
    assert (gc.get_threshold(), gc.get_freeze_count()) == (before, 0)


def test_init_does_not_replace_settings_that_cannot_be_reached(tmp_path):
    (tmp_path / "gridclock.toml").symlink_to("x" * 300)
    assert gridclock("init", "--workspace", tmp_path).code == 1
    assert (tmp_path / "gridclock.toml").is_symlink()


def test_no_source_takes_a_path_that_it_may_not_look_at_for_absent():
    """Only the members of an archive, each called `entry`, are asked directly."""
    files = [
        f for folder in ("src", "flows", "expectations") for f in (ROOT / folder).rglob("*.py")
    ]
    asks = re.compile(r"(?<!entry)\.(exists|is_file|is_dir)\(\)")
    assert [file.name for file in files if asks.search(file.read_text(encoding="utf-8"))] == []


def test_settings_that_cannot_be_reached_are_not_taken_for_absent(tmp_path):
    gridclock("init", "--workspace", tmp_path)
    (tmp_path / "gridclock.toml").unlink()
    (tmp_path / "gridclock.toml").symlink_to("x" * 300)
    outcome = gridclock("status", "--workspace", tmp_path)
    assert outcome.code == 1
    assert "gridclock.toml: File name too long" in outcome.err
