"""The menu bar and the tool bar."""

from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar, QToolButton

from rxgui.gui.actions import Actions
from rxgui.gui.file_commands import FileCommands
from rxgui.gui.state.gallery import example_groups
from rxgui.gui.theme import THEMES
from rxgui.scenario.loading import example_path
from rxgui.scene.look import CAMERAS

_TOOLS = (
    "gallery open save | undo redo | run pause stop | physical | "
    "trails cut_away surface_map camera | figure csv shot | guide"
)
_WITH_TEXT = ("run", "pause", "stop", "physical", "trails", "cut_away", "surface_map", "camera")
_SHORT_NAMES = {"figure": "Figure", "csv": "CSV", "shot": "3D"}


def _fill(target: QMenu | QToolBar, actions: Actions, names: str) -> None:
    for name in names.split():
        if name == "|":
            target.addSeparator()
        else:
            target.addAction(actions[name])


def _entry(menu: QMenu, text: str, handler: Callable[[], object]) -> QAction:
    action = menu.addAction(text)
    action.triggered.connect(lambda _=False: handler())
    return action


def add_file_menus(window: QMainWindow, actions: Actions, file_commands: FileCommands) -> None:
    menu = window.menuBar().addMenu("&File")
    _fill(menu, actions, "open open_data")
    recent = menu.addMenu("Open r&ecent")
    _fill(menu, actions, "| save save_as save_run | figure csv shot | quit")

    def list_recent() -> None:
        recent.clear()
        for path in file_commands.recent:
            _entry(recent, path.replace("&", "&&"), partial(file_commands.open, path))
        recent.setEnabled(bool(file_commands.recent))

    menu.aboutToShow.connect(list_recent)
    _fill(window.menuBar().addMenu("&Edit"), actions, "undo redo | command script | paste_data")
    menu = window.menuBar().addMenu("E&xamples")
    _fill(menu, actions, "gallery |")
    for group, members in example_groups().items():
        submenu = menu.addMenu(group)
        for example in members:
            _entry(submenu, example.title, partial(file_commands.open, example_path(example.name)))


def add_run_menu(window: QMainWindow, actions: Actions) -> None:
    names = "run toggle stop restart | play back forward next loop | workers"
    _fill(window.menuBar().addMenu("&Run"), actions, names)


def add_view_menus(
    window: QMainWindow,
    actions: Actions,
    aim: Callable[[str], None],
    themes: tuple[str, Callable[[str], None]],
    panels: Iterable[QAction],
) -> None:
    """`themes` is the present one and the way to set another."""
    menu = window.menuBar().addMenu("&View")
    _fill(menu, actions, "physical | trails follow cut_away concentration surface_map")
    cameras = QMenu(window)
    for number, name in enumerate(CAMERAS, start=1):
        _entry(cameras, name, partial(aim, name)).setShortcut(f"Ctrl+{number}")
    _fill(cameras, actions, "| turning parallel")
    actions["camera"].setMenu(cameras)
    _fill(menu, actions, "camera | pin unpin spread log_x log_y fit |")
    theme_menu, group = menu.addMenu("T&heme"), QActionGroup(window)
    for name in THEMES:
        action = group.addAction(_entry(theme_menu, name, partial(themes[1], name)))
        action.setCheckable(True)
        action.setChecked(name == themes[0])
    menu.addActions(list(panels))
    _fill(menu, actions, "next_part reset_layout minimise")
    _fill(window.menuBar().addMenu("&Help"), actions, "guide about")


def add_tool_bar(window: QMainWindow, actions: Actions) -> QToolBar:
    bar = window.addToolBar("Tool bar")
    bar.setObjectName("tools")
    bar.setMovable(False)
    _fill(bar, actions, _TOOLS)
    for name, text in _SHORT_NAMES.items():
        actions[name].setIconText(text)
    for name in (*_WITH_TEXT, *_SHORT_NAMES):
        button = bar.widgetForAction(actions[name])
        assert isinstance(button, QToolButton)
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return bar
