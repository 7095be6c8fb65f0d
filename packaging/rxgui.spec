# PyInstaller's recipe. Only Linux has been tried.
import re
import sys
from pathlib import Path

from PyInstaller import isolated
from PyInstaller.utils.hooks import collect_submodules, copy_metadata

root = Path(SPECPATH).parent
sys.path.insert(0, str(root))

# Libraries import these only for features that rxgui does not use. readline is also GPL.
UNUSED_MODULES = """
    IPython cyclopts dask distributed hypothesis mypy pandas pkg_resources pydoc_data pytest
    readline requests setuptools tkinter trame vtk vtkmodules.all
    PIL.AvifImagePlugin PIL.ImageCms PIL.WebPImagePlugin PIL._avif PIL._imagingcms PIL._webp
    PySide6.QtDBus PySide6.QtNetwork PySide6.QtQml PySide6.QtQuick PySide6.QtSql
    pyqtgraph.examples pyqtgraph.opengl pyvista.demos pyvista.examples
""".split()
UNUSED_FILES = re.compile(
    # PyInstaller takes all of Qt's plugins, and with them the libraries that they need.
    r"PySide6/(Qt/)?translations/|plugins/(generic|egldeviceintegrations)/"
    r"|plugins/.*q(eglfs|gtk3|jpeg|linuxfb|minimal|pdf|tiff|tvirtualkeyboard|vkkhr|vnc|webp)"
    r"|Qt6?(EglF|Network|Pdf|Qml|Quick|VirtualKeyboard)"
    r"|^lib(atk|cairo|gdk|gio-|gssapi|gtk|krb5|pango|pixman)|mpl-data/sample_data"
    # FFmpeg is under the GPL. The system's own makes the movies.
    r"|imageio_ffmpeg/binaries/ffmpeg"
    # The system's own OpenGL driver needs the system's own copies of these.
    r"|^lib(stdc\+\+|gcc_s|gbm|wayland-[a-z]+)\.so"
)
REPORTED = "numpy scipy numba PySide6_Essentials pyvista pyvistaqt vtk pyqtgraph matplotlib h5py"


@isolated.decorate
def scene_modules() -> list[str]:
    """PyVista imports VTK's parts by name, out of sight. So make a scene, and see what it loads."""
    import sys

    import rxgui.gui.window
    import rxgui.scene.export.filming

    rxgui.plotter(rxgui.load("welcome"))
    return [name for name in sys.modules if name.startswith(("pyvista.", "vtkmodules."))]


analysis = Analysis(
    [str(root / "packaging" / "bundle_main.py")],
    pathex=[str(root)],
    datas=[
        (str(root / "resources"), "rxgui/resources"),
        *(item for name in [*REPORTED.split(), "imageio-ffmpeg"] for item in copy_metadata(name)),
    ],
    hiddenimports=[
        *collect_submodules("rxgui"),
        *scene_modules(),
        *(f"matplotlib.backends.backend_{name}" for name in ("agg", "pdf", "svg")),
    ],
    excludes=UNUSED_MODULES,
    hooksconfig={"matplotlib": {"backends": ["Agg"]}},
    # numba caches only kernels whose source it can see.
    module_collection_mode={"rxgui": "py"},
)


def used(entries: list[tuple[str, str, str]]) -> list[tuple[str, str, str]]:
    return [entry for entry in entries if not UNUSED_FILES.search(Path(entry[0]).as_posix())]


icon = str(root / "resources" / "icons" / "rxgui.png")
program = EXE(
    PYZ(analysis.pure),
    analysis.scripts,
    exclude_binaries=True,
    name="rxgui",
    icon=None if sys.platform == "linux" else icon,
    hide_console="hide-early" if sys.platform == "win32" else None,
)
folder = COLLECT(program, used(analysis.binaries), used(analysis.datas), name="rxgui")
if sys.platform == "darwin":
    # With a console, PyInstaller would mark the application as one that has no window.
    properties = {"LSBackgroundOnly": False, "NSHighResolutionCapable": True}
    BUNDLE(folder, name="rxgui.app", icon=icon, info_plist=properties)
