import pytest

from gridclock.core.errors import InputError
from gridclock.settings import Settings
from gridclock.settings.loading import parse_changes, read_settings, with_changes


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_file_is_read_as_editors_save_it(tmp_path, encoding):
    (tmp_path / "gridclock.toml").write_text('label = "Liège"\r\n', encoding=encoding)
    assert read_settings(tmp_path).label == "Liège"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('\n[settlement]\nholiday = "BE"', r"(?s)line 3.*Did you mean `settlement.holidays`"),
        ("[replay]\nspeed = 1", r"(?s)line 2.*choose from: .*netting"),
        ("[setlement]", r"(?s)line 1.*Did you mean `settlement`"),
        ('time_zone = "Brussels"', "line 1.*must be a time zone"),
        ("\ntime_zone = UTC", "line 2.*not valid TOML"),
    ],
)
def test_a_fault_names_its_line(tmp_path, text, message):
    (tmp_path / "gridclock.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_settings(tmp_path)


def test_changes_keep_the_other_settings():
    changes = parse_changes(["settlement.holidays=BE", "settlement.calculation_working_day = 4"])
    changed = with_changes(Settings(time_zone="UTC"), changes)
    assert (changed.time_zone, changed.settlement.holidays) == ("UTC", "BE")
    assert changed.settlement.calculation_working_day == 4
