"""Every command of the window, with its text, keys and icon, and its place in a menu."""

import sys
from collections.abc import Callable
from dataclasses import dataclass

import qtawesome
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence, QPalette
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QToolBar, QToolButton, QWidget


@dataclass(frozen=True)
class _Command:
    text: str
    keys: str = ""
    icon: str = ""
    tip: str = ""
    checkable: bool = False
    mac_keys: str = ""  # in place of `keys`. Qt's Ctrl is Cmd there.


_COMMANDS = {
    "open": _Command("&Open…", "Ctrl+O", "folder-open-outline", "Open a scenario or a saved run"),
    "recent": _Command("Open r&ecent"),
    "gallery": _Command("&Gallery…", "Ctrl+G", "view-grid-outline", "Choose an example"),
    "open_data": _Command(
        "Open &data…", "Ctrl+D", tip="Lay a measurement over the plot, and fit it"
    ),
    "paste_data": _Command("Paste &data", "Ctrl+V", tip="Lay copied cells over the plot"),
    "add_data": _Command("Add data…", tip="Add the curves of further files"),
    "preview_data": _Command("Columns and times…", tip="See and correct how the data were read"),
    "remove_data": _Command("Remove the data"),
    "curves_csv": _Command("Export the fitted curves…", tip="Each point with its fit, as CSV"),
    "save": _Command("&Save scenario", "Ctrl+S", "content-save-outline"),
    "save_as": _Command("Save scenario &as…", "Ctrl+Shift+S"),
    "save_run": _Command("Save &run…", tip="Save the counts, and keep saving while they grow"),
    "csv": _Command("Export &CSV…", "Ctrl+Shift+E", "table", "Export the plot's numbers"),
    "samples": _Command("Export single re&leases…", tip="Each release apart, or each binding"),
    "figure": _Command("Export &figure…", "Ctrl+E", "chart-line", "Export the plot as a figure"),
    "shot": _Command(
        "Export &3D…",
        "Ctrl+M",
        "movie-open-outline",
        "Export a still or a movie",
        mac_keys="Ctrl+Shift+M",
    ),
    "quit": _Command("&Quit", "Ctrl+Q"),
    "undo": _Command("&Undo", "Ctrl+Z", "undo", "Undo, which brings back the earlier run"),
    "redo": _Command("&Redo", "Ctrl+Shift+Z; Ctrl+Y", "redo"),
    "command": _Command("Copy as &command line"),
    "script": _Command("Copy as &Python script"),
    "run": _Command("&Run", "F5", "play", "Accumulate releases, and play one"),
    "pause": _Command("&Pause", "", "pause", "Pause everything (Space)"),
    "toggle": _Command("Pause or &go on", "Space"),
    "stop": _Command("&Stop", "Shift+F5", "stop", "Stop and rewind. The counts are kept"),
    "restart": _Command("Res&tart", "Ctrl+R", "restart", "Start again from no releases"),
    "workers": _Command("&Workers…", tip="Choose the number of threads, or a Dask scheduler"),
    "play": _Command("Pla&y or pause this release", "K", "play"),
    "back": _Command("Step &back", ",", "step-backward"),
    "forward": _Command("Step &forward", ".", "step-forward"),
    "next": _Command("&Next release", "N", "skip-next"),
    "loop": _Command("&Keep playing new releases", checkable=True),
    "physical": _Command(
        "&Physical units", "Ctrl+U", "ruler", "Show physical or dimensionless units", True
    ),
    "trails": _Command(
        "&Trails", "T", "vector-polyline", "Show the paths of a few molecules", True
    ),
    "cut_away": _Command("&Cut-away", "C", "box-cutter", "Show a slice of the cloud", True),
    "surface_map": _Command(
        "Binding &map", "M", "earth", "Colour the sphere by where molecules have bound", True
    ),
    "concentration": _Command("Co&ncentration slice", "S", checkable=True),
    "follow": _Command("Follow a m&olecule", "F", tip="From its release to its end"),
    "camera": _Command("C&amera", "", "camera-outline", "Camera presets"),
    "turning": _Command("Slow &turn", "R", checkable=True),
    "parallel": _Command("&Parallel projection", checkable=True),
    "pin": _Command(
        "Pin", "Ctrl+P", "pin-outline", "Keep this curve, to compare with the next run"
    ),
    "unpin": _Command("Clear pins", "Ctrl+Shift+P", "pin-off-outline"),
    "spread": _Command(
        "Theory's &spread",
        "",
        "plus-minus",
        "Show how far theory expects one release to stray",
        True,
    ),
    "log_x": _Command("log x", tip="Logarithmic horizontal axis", checkable=True),
    "log_y": _Command("log y", tip="Logarithmic vertical axis", checkable=True),
    "fit": _Command("Fit the plot", "Ctrl+0", "fit-to-screen-outline"),
    "theme": _Command("T&heme"),
    "next_part": _Command("Go to the &next part", "F6"),
    "minimise": _Command("M&inimise", mac_keys="Ctrl+M"),
    "reset_layout": _Command("&Reset layout"),
    "guide": _Command("&Guide", "F1", "help-circle-outline", "What the model and the colours mean"),
    "about": _Command("&About rxgui"),
}
# A bar stands for a separator.
_MENUS = {
    "&File": "open open_data recent | save save_as save_run | figure csv shot samples | quit",
    "&Edit": "undo redo | command script | paste_data",
    "E&xamples": "gallery |",
    "&Run": "run toggle stop restart | play back forward next loop | workers",
    "&View": "physical | trails follow cut_away concentration surface_map camera | "
    "pin unpin spread log_x log_y fit | theme next_part reset_layout minimise",
    "&Help": "guide about",
}
_TOOLS = (
    "gallery open save | undo redo | run pause stop | physical | "
    "trails cut_away surface_map camera | figure csv shot | guide"
)
_TOOLS_WITH_TEXT = "run pause stop physical trails cut_away surface_map camera figure csv shot"
_SHORT_NAMES = {"figure": "Figure", "csv": "CSV", "shot": "3D"}


class Actions:
    def __init__(self, window: QWidget) -> None:
        self._actions: dict[str, QAction] = {}
        self._icons = {name: command.icon for name, command in _COMMANDS.items() if command.icon}
        for name, command in _COMMANDS.items():
            action = self._actions[name] = QAction(
                command.text, window, checkable=command.checkable
            )
            keys = command.mac_keys if sys.platform == "darwin" else ""
            if keys := keys or command.keys:
                action.setShortcuts(QKeySequence.listFromString(keys))
            tip = command.tip or command.text.replace("&", "").rstrip("…")
            shown = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            action.setToolTip(f"{tip} ({shown})" if shown else tip)
            window.addAction(action)

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def connect(self, **handlers: Callable[[], object]) -> None:
        for name, handler in handlers.items():
            self[name].triggered.connect(lambda _=False, handler=handler: handler())

    def set_icon(self, name: str, icon: str) -> None:
        self._icons[name] = icon
        palette, text = QApplication.palette(), QPalette.ColorRole.WindowText
        muted = palette.color(QPalette.ColorGroup.Disabled, text)
        self[name].setIcon(
            qtawesome.icon(f"mdi6.{icon}", color=palette.color(text), color_disabled=muted)
        )

    def recolour(self) -> None:
        for name, icon in self._icons.items():
            self.set_icon(name, icon)


def fill(target: QMenu | QToolBar, actions: Actions, names: str) -> None:
    for name in names.split():
        if name == "|":
            target.addSeparator()
        else:
            target.addAction(actions[name])


def add_entry(menu: QMenu, text: str, handler: Callable[[], object]) -> QAction:
    action = menu.addAction(text)
    action.triggered.connect(lambda _=False: handler())
    return action


def add_menus(window: QMainWindow, actions: Actions) -> dict[str, QMenu]:
    """Gives them by their titles, with the empty submenus of `recent`, `camera` and `theme`."""
    menus = {name: QMenu(window) for name in ("recent", "camera", "theme")}
    for name, menu in menus.items():
        actions[name].setMenu(menu)
    for title, names in _MENUS.items():
        menu = menus[title.replace("&", "")] = window.menuBar().addMenu(title)
        fill(menu, actions, names)
    return menus


def add_tool_bar(window: QMainWindow, actions: Actions) -> QToolBar:
    bar = window.addToolBar("Tool bar")
    bar.setObjectName("tools")
    bar.setMovable(False)
    fill(bar, actions, _TOOLS)
    for name, text in _SHORT_NAMES.items():
        actions[name].setIconText(text)
    for name in _TOOLS_WITH_TEXT.split():
        button = bar.widgetForAction(actions[name])
        assert isinstance(button, QToolButton)
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return bar
