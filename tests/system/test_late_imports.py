import sys

from rxgui.system.late_imports import put_off_import


def test_a_package_runs_only_when_it_is_used(tmp_path, monkeypatch):
    (tmp_path / "slow_package").mkdir()
    (tmp_path / "slow_package" / "__init__.py").write_text("ANSWER = 42")
    (tmp_path / "slow_package" / "_part.py").write_text("PART = 1")
    monkeypatch.syspath_prepend(tmp_path)
    put_off_import("slow_package")
    from slow_package import _part

    assert (_part.PART, "ANSWER" in vars(sys.modules["slow_package"])) == (1, False)
    from slow_package import ANSWER

    assert ANSWER == 42
