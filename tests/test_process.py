import os
import subprocess
import sys

import pytest

from gridclock.core.process import deferred


def test_a_deferred_module_is_imported_when_it_is_first_used(tmp_path, monkeypatch):
    (tmp_path / "made_up_package").mkdir()
    (tmp_path / "made_up_package" / "heavy.py").write_text("ANSWER = 42")
    monkeypatch.syspath_prepend(tmp_path)
    with deferred("made_up_package.heavy"):
        from made_up_package import heavy
    assert "made_up_package.heavy" not in sys.modules
    assert heavy.ANSWER == 42
    assert sys.modules["made_up_package.heavy"].__file__.endswith("heavy.py")


@pytest.mark.slow
def test_a_script_sees_the_warnings_of_a_run():
    """Great Expectations sends all warnings to a silent logger as it is imported."""
    script = """
import gridclock, pandas as pd
areas = pd.DataFrame({"area": ["A", "B"], "picasso": True, "igcc": True})
demand = areas[["area"]].assign(time="2026-03-10T10:00Z", mw=1)
gridclock.compute("replay", {"areas": areas, "demand": demand})
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    told = [line for line in done.stderr.splitlines() if "Warning" in line]
    assert any("There are no borders" in line for line in told)
    assert all("GridclockWarning" in line for line in told)


@pytest.mark.parametrize(("start", "found"), [("own_the_process()", "False"), ("", "True")])
def test_a_module_is_left_out_only_meanwhile_and_never_in_a_user_s_script(start, found):
    script = f"""
from importlib.util import find_spec
from gridclock.core.process import left_out, own_the_process
{start}
with left_out("colorsys"):
    print(bool(find_spec("colorsys")))
import colorsys
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == found


@pytest.mark.parametrize(("start", "frozen"), [("own_the_process()", "True"), ("", "False")])
def test_the_collector_works_again_after_a_lasting_import_that_fails(start, frozen):
    script = f"""
import gc
from contextlib import suppress
from gridclock.core.process import lasting, own_the_process
{start}
with suppress(ImportError), lasting():
    import made_up_package
print(gc.isenabled(), gc.get_freeze_count() > 0)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == f"True {frozen}\n"


@pytest.mark.parametrize(("start", "ran"), [("own_the_process()", "False"), ("", "True")])
def test_a_module_is_hollow_only_meanwhile_and_never_in_a_user_s_script(start, ran):
    script = f"""
from gridclock.core.process import hollow, own_the_process
{start}
with hollow(["colorsys"]):
    from colorsys import ONE_THIRD as meanwhile
from colorsys import ONE_THIRD as later
print(meanwhile == later, round(later, 3))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == f"{ran} 0.333\n"


@pytest.mark.parametrize(("end", "code"), [("sys.exit(0)", 0), ("sys.exit(2)", 2), ("1 / 0", 1)])
def test_a_command_leaves_after_its_threads_and_exit_handlers_with_all_its_output(end, code):
    script = f"""
import atexit, sys, threading
from gridclock.core.process import run_and_leave

def main():
    atexit.register(print, "handler", end="")
    threading.Timer(0.1, print, ["thread"]).start()
    print("main")
    {end}

run_and_leave(main)
"""
    buffered = {**os.environ, "PYTHONUNBUFFERED": ""}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, env=buffered)
    assert (done.returncode, done.stdout) == (code, b"main\nthread\nhandler")
