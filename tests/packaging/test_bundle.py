"""The bundle's recipe, without PyInstaller."""

import runpy
import subprocess
import sys
import textwrap
from pathlib import Path
from unittest.mock import MagicMock

import pytest

import rxgui

PACKAGING = Path(__file__).parents[2] / "packaging"


@pytest.fixture
def recipe(monkeypatch):
    """The recipe's names, once it has run as on macOS."""
    for module in ("PyInstaller", "PyInstaller.utils", "PyInstaller.utils.hooks"):
        monkeypatch.setitem(sys.modules, module, MagicMock())
    steps = {name: MagicMock() for name in ("Analysis", "EXE", "PYZ", "COLLECT", "BUNDLE")}
    with monkeypatch.context() as patch:
        patch.setattr(sys, "path", sys.path.copy())
        patch.setattr(sys, "platform", "darwin")
        return runpy.run_path(PACKAGING / "rxgui.spec", {**steps, "SPECPATH": PACKAGING})


def test_the_mac_bundle_has_a_window(recipe):
    properties = recipe["BUNDLE"].call_args.kwargs["info_plist"]
    assert (properties["LSBackgroundOnly"], properties["NSHighResolutionCapable"]) == (False, True)


@pytest.mark.parametrize(
    "plugin",
    [
        "PySide6/Qt/plugins/{}/lib{}.so",
        "PySide6/Qt/plugins/{}/lib{}.dylib",
        "PySide6/plugins/{}/{}.dll",
    ],
)
def test_the_same_plugins_go_on_every_system(recipe, plugin):
    def is_kept(name):
        return bool(recipe["used"]([(plugin.format(*name.split("/")), "", "BINARY")]))

    needed = "platforms/qcocoa platforms/qwindows platforms/qxcb platforms/qwayland"
    assert all(map(is_kept, [*needed.split(), "iconengines/qsvgicon", "imageformats/qsvg"]))
    # Each of these needs a library that is left out.
    unused = "generic/qtuiotouchplugin imageformats/qpdf platforms/qvnc"
    assert not any(map(is_kept, [*unused.split(), "platforminputcontexts/qtvirtualkeyboardplugin"]))


@pytest.mark.parametrize("name", ["ffmpeg-linux-x86_64-v7.0.2", "ffmpeg-win-x86_64-v7.1.exe"])
def test_nothing_under_the_gpl_is_shipped(recipe, name):
    assert "readline" in recipe["Analysis"].call_args.kwargs["excludes"]
    package = ("imageio_ffmpeg/binaries/__init__.py", "", "DATA")  # which looks for the system's
    assert recipe["used"]([(f"imageio_ffmpeg/binaries/{name}", "", "DATA"), package]) == [package]


def test_mp4_without_any_ffmpeg_says_what_to_install(folder, monkeypatch):
    monkeypatch.setattr("imageio_ffmpeg.get_ffmpeg_exe", MagicMock(side_effect=RuntimeError))
    with pytest.raises(rxgui.InputError, match=r"a\.mp4: .* Install FFmpeg"):
        rxgui.render(rxgui.load("fig6"), "a.mp4")


def test_scenes_need_nothing_that_is_left_out(recipe):
    """Of VTK, the recipe takes only what the first example loads before it is drawn."""
    script = """
        import sys
        sys.modules.update(dict.fromkeys(sys.argv[1:]))  # so that they cannot be imported
        import numpy as np
        import rxgui.cli, rxgui.gui.window, rxgui.scene.export.filming
        from rxgui.scene.export.shot import Shot
        from rxgui.scene.export.studio import Studio, first_moment
        from rxgui.scene.look import Look

        rxgui.plotter(rxgui.load("welcome"))
        first = set(sys.modules)
        look = Look(trails=True, cut_away=True, concentration=True, surface_map=True)
        for name in ("welcome", "rivals"):
            shot = Shot(rxgui.load(name), np.array([0, 0.1]), 1, look=look)
            moment = first_moment(shot)
            Studio(shot, moment, (300, 220)).picture(moment)
        assert rxgui.cli.main(["examples", "fig6"]) == 0
        later = [name for name in {*sys.modules} - first if name.startswith(("pyvista", "vtk"))]
        assert not later, later
    """
    command = [sys.executable, "-c", textwrap.dedent(script), *recipe["UNUSED_MODULES"]]
    subprocess.run(command, cwd=PACKAGING.parent, check=True)
