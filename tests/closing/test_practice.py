"""The manual's practice month, with its commands as they are printed."""

import re
import shlex

import pytest

from gridclock.store.workspace import Workspace
from tests.support import ROOT, gridclock


@pytest.mark.slow
def test_the_practice_month_gives_what_its_page_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "practice-month.md").read_text(encoding="utf-8")
    commands = re.findall(r"^gridclock (.*)$", page, re.MULTILINE)
    outcomes = [gridclock(*shlex.split(command)) for command in commands]
    assert [outcome.code for outcome in outcomes] == [0, 0, 0, 1] + [0] * 9
    assert "20,000 MW" in outcomes[3].err
    lines = Workspace.open(tmp_path / "workspace").snapshot().read("booked_lines")
    paid = lines.query("role == 'provider'").groupby(["run", "party"])["amount_eur"].sum()
    assert paid.to_dict() == {(0, "Alder"): 1800, (0, "Birch"): 2400, (1, "Alder"): 625}
