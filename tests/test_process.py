import sys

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
