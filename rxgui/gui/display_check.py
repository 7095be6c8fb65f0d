"""Finding out why no window can open, before Qt aborts and blames the wrong library."""

import ctypes
import os
import re
import sys
from pathlib import Path
from typing import Any

from rxgui.system.errors import SetupError, no_opengl

_WITHOUT_WINDOW = "`rxgui simulate` and `rxgui render` need no window."
_LOWEST_VERSION = (3, 2)  # of OpenGL
_ODD_PACKAGES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
}


def check_display() -> str:
    """Gives the display's name."""
    try:
        from PySide6 import QtWidgets  # noqa: F401
    except ImportError as error:
        raise _missing_library(error) from None
    if sys.platform != "linux":
        return sys.platform
    default = "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    platform = os.environ.get("QT_QPA_PLATFORM") or default
    if platform == "wayland":
        try:
            _load_plugin("wayland-graphics-integration-client", "libqt-plugin-wayland-egl.so")
        except SetupError:
            if not os.environ.get("DISPLAY"):
                raise
            platform = os.environ["QT_QPA_PLATFORM"] = "xcb"  # through XWayland
    if platform != "xcb":
        return platform
    display = os.environ.get("DISPLAY")
    if not display:
        raise SetupError(
            "there is no display (DISPLAY is not set). Run rxgui on a desktop, or connect with "
            f"`ssh -X`. {_WITHOUT_WINDOW}"
        )
    _load_plugin("platforms", "libqxcb.so")
    if not _answers():
        raise SetupError(
            f"the display {display} does not answer. Check DISPLAY, or connect again with "
            f"`ssh -X`. {_WITHOUT_WINDOW}"
        )
    return display


def _load_plugin(*parts: str) -> None:
    from PySide6.QtCore import QLibraryInfo

    try:
        ctypes.CDLL(str(Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath), *parts)))
    except OSError as error:
        raise _missing_library(error) from None


def _missing_library(error: Exception) -> SetupError:
    match = re.search(r"(lib[\w.+-]+?)\.so\.(\d+)(?=: cannot open)", str(error))
    if match is None:
        return SetupError(f"Qt cannot be loaded ({error}). Install rxgui again.")
    joint = "-" if match[1][-1].isdigit() else ""
    package = _ODD_PACKAGES.get(match[0], f"{match[1]}{joint}{match[2]}".lower())
    return SetupError(
        f"the system library {match[0]} is missing. "
        f"On Debian and Ubuntu: sudo apt install {package}"
    )


def _answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    failed = xcb.xcb_connection_has_error(connection)
    xcb.xcb_disconnect(connection)
    return not failed


def explain_qt_aborts() -> None:
    """What the checks cannot foresee still ends with words and status 1."""
    from PySide6.QtCore import QtMsgType, qInstallMessageHandler

    def handle(kind: QtMsgType, _context: Any, text: str) -> None:
        if kind == QtMsgType.QtFatalMsg:
            remedy = no_opengl() if "GL" in text else "`rxgui doctor` may name the cause."
            print(f"rxgui: Qt cannot go on: {text.strip()}\n{remedy}", file=sys.stderr, flush=True)
            os._exit(1)
        if kind != QtMsgType.QtDebugMsg:
            print(text, file=sys.stderr)

    qInstallMessageHandler(handle)


def ask_for_opengl() -> None:
    """The contexts that VTK needs. On macOS, Qt must know before the application exists."""
    from PySide6.QtCore import QCoreApplication, Qt
    from PySide6.QtGui import QSurfaceFormat

    # On Windows without a driver, Qt would take a software OpenGL of its own, and pass the check.
    # VTK takes the system's, and would then crash.
    QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_UseDesktopOpenGL)
    wanted = QSurfaceFormat()
    wanted.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)
    wanted.setVersion(*_LOWEST_VERSION)
    wanted.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    wanted.setSwapBehavior(QSurfaceFormat.SwapBehavior.DoubleBuffer)
    for set_bits in (
        wanted.setRedBufferSize,
        wanted.setGreenBufferSize,
        wanted.setBlueBufferSize,
        wanted.setAlphaBufferSize,
        wanted.setDepthBufferSize,
    ):
        set_bits(8)
    wanted.setStencilBufferSize(0)
    wanted.setSamples(0)  # VTK smooths in buffers of its own
    QSurfaceFormat.setDefaultFormat(wanted)


def check_opengl() -> str:
    """Gives the renderer's name. Needs `ask_for_opengl`, and then the application to exist."""
    from PySide6.QtGui import QOffscreenSurface, QOpenGLContext

    context, surface = QOpenGLContext(), QOffscreenSurface()
    if not context.create() or _version_of(context.format()) < _LOWEST_VERSION:
        raise SetupError(no_opengl())
    surface.setFormat(context.format())
    surface.create()
    if not context.makeCurrent(surface):
        raise SetupError(no_opengl())
    renderer = str(context.functions().glGetString(0x1F01))  # GL_RENDERER
    context.doneCurrent()
    return renderer


def _version_of(surface_format: Any) -> tuple[int, int]:
    return surface_format.majorVersion(), surface_format.minorVersion()


def is_software(renderer: str) -> bool:
    return bool(re.search("llvmpipe|softpipe|swrast|software|basic render", renderer.lower()))


def try_opengl() -> str:
    """In a child of `rxgui doctor`, which must outlive a crash here."""
    from PySide6.QtGui import QGuiApplication

    explain_qt_aborts()
    ask_for_opengl()
    _application = QGuiApplication([])
    return check_opengl()
