"""Run the examples of a page of the manual, in the current folder.

| Block | Is |
|---|---|
| `csv`, after a line with only its path in backticks | written to that file |
| `python` | run |
| `console` | run, command by command, and held against the output shown |
| `pycon` | a doctest |

Spacing is ignored, and `...` stands for any text.
"""

import contextlib
import doctest
import os
import re
import shlex
import shutil
import warnings
from pathlib import Path

import pytest
from filelock import FileLock

from gridclock import GridclockWarning
from tests.support import ROOT, gridclock

BLOCK = re.compile(r"(?:^`([^`\n]+)`\n\n)?^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
RULE = re.compile("─+")


@pytest.fixture(scope="session")
def finished_tutorial(tmp_path_factory):
    """The folder that the tutorial leaves, made once for all workers."""
    common = tmp_path_factory.getbasetemp()
    common = common.parent if "PYTEST_XDIST_WORKER" in os.environ else common
    folder, done = common / "tutorial", common / "tutorial.txt"
    with FileLock(common / "tutorial.lock"), pytest.MonkeyPatch.context() as patch:
        patch.delenv("GRIDCLOCK_WORKSPACE", raising=False)
        if not done.exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            with contextlib.chdir(folder):
                done.write_text(str(run_page(ROOT / "docs" / "tutorial.md")))
    return folder


@pytest.fixture
def tutorial(finished_tutorial, tmp_path, monkeypatch):
    """A copy of that folder, as the current one."""
    folder = shutil.copytree(finished_tutorial, tmp_path / "tutorial")
    monkeypatch.chdir(folder)
    return folder


def run_page(page):
    """Returns the number of examples that were checked."""
    names, count = {}, 0
    for path, kind, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if kind == "csv":
            Path(path).parent.mkdir(exist_ok=True)
            Path(path).write_text(text, encoding="utf-8")
        elif kind == "python":
            exec(text, names)
        elif kind == "console":
            count += _run_commands(text)
        elif kind == "pycon":
            count += _run_doctest(text, names, page)
    return count


def _run_commands(text):
    examples = re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]
    for example in examples:
        command, _, shown = example.partition("\n")
        program, *arguments = shlex.split(command)
        assert program == "gridclock"
        outcome = gridclock(*arguments)
        printed = outcome.err + outcome.out
        assert outcome.code == 0 or "..." not in shown, f"{command}\n{printed}"
        wanted, got = (RULE.sub("─", words) for words in (shown, printed))
        assert doctest.OutputChecker().check_output(wanted, got, LOOSELY), f"{command}\n{printed}"
    return len(examples)


def _run_doctest(text, names, page):
    test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
    report = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", GridclockWarning)
        runner = doctest.DocTestRunner(optionflags=LOOSELY, verbose=False)
        outcome = runner.run(test, out=report.append, clear_globs=False)
    assert not outcome.failed, "".join(report)
    names.update(test.globs)
    return outcome.attempted
