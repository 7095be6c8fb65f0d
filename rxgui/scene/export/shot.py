"""Stills and movies, made in a child process: without any OpenGL, VTK crashes its process."""

import importlib.util
from collections.abc import Generator, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from rxgui.scenario.scenario import Scenario
from rxgui.scene.look import Look, Viewpoint
from rxgui.system.arrays import Floats
from rxgui.system.errors import InputError, SetupError, no_opengl, printable
from rxgui.system.files import PathLike, check_not_held, check_output, replacing
from rxgui.system.processes import Child, Crashed

MOVIE_TYPES = (".gif", ".mp4")
# The types of file, and the `ShotOptions` that count for each.
OPTIONS_OF = {
    ".png": ("size", "plot", "transparent"),
    **dict.fromkeys(MOVIE_TYPES, ("size", "plot", "frames", "turn")),
    ".vtp": (),
}
SHOWN = ("auto", "release", "theory")  # auto: theory if the release proves too slow
FRAMES_PER_SECOND = 25
PIXEL_RANGE = (64, 8192)
FRAME_RANGE = (2, 3000)
_MOST_GIF_PIXELS = 10**9  # in all frames, which Pillow holds at once


@dataclass(frozen=True)
class ShotOptions:
    size: tuple[int, int] = (1280, 720)
    transparent: bool = False
    plot: bool = False
    frames: int = 120
    turn: bool = False

    def for_type(self, suffix: str) -> "ShotOptions":
        return ShotOptions(**{name: getattr(self, name) for name in OPTIONS_OF[suffix]})


@dataclass(frozen=True, eq=False)
class Shot:
    """One moment of a release. A movie shows the whole of that release."""

    scenario: Scenario
    times: Floats  # of the release's frames
    index: int  # of the frame that a still shows
    options: ShotOptions = field(default_factory=ShotOptions)
    release: int = 0
    look: Look = field(default_factory=Look)
    viewpoint: Viewpoint | str = "Overview"
    densities: Floats | None = None
    captioned: bool = True
    show: str = "auto"  # one of `SHOWN`


def check_shot_path(options: ShotOptions, path: PathLike, inputs: Iterable[PathLike] = ()) -> Path:
    checked = check_output(path, list(OPTIONS_OF), inputs)
    check_not_held(checked)
    if obstacle := why_not(options, checked.suffix.lower()):
        raise InputError(f"{printable(path)}: {obstacle}")
    return checked


def why_not(options: ShotOptions, suffix: str) -> str | None:
    """What keeps a shot from becoming a file of this type."""
    width, height = options.size
    most_frames = _MOST_GIF_PIXELS // (width * height)
    if suffix == ".gif" and options.frames > most_frames:
        return (
            f"A GIF is made in memory, so at {width}x{height} it can have {most_frames} frames at "
            "most. Choose fewer frames, a smaller size, or MP4."
        )
    return _why_no_mp4() if suffix == ".mp4" else None


def _why_no_mp4() -> str | None:
    if importlib.util.find_spec("imageio_ffmpeg") is None:
        return 'MP4 needs an extra: pip install ".[movie]". GIF needs none.'
    import imageio_ffmpeg

    try:
        imageio_ffmpeg.get_ffmpeg_exe()
    except RuntimeError:  # the self-contained application brings none
        return (
            "MP4 needs the program ffmpeg. Install FFmpeg, put it on the PATH or name it in "
            "IMAGEIO_FFMPEG_EXE, and start rxgui again. GIF needs none."
        )
    return None


def take(shot: Shot, path: Path) -> Generator[int, None, None]:
    """Yields the number of frames done, ten times a second. Closing it early cancels the shot."""
    with replacing(path) as draft, Child("rxgui.scene.export.filming:film", shot, draft) as child:
        while not child.ends_within(0.1):
            yield child.bytes_printed
        try:
            child.result()
        except Crashed as crash:
            raise SetupError(f"rendering crashed ({crash}). Most likely {no_opengl()}") from None
